import type { Permission } from '../services/access/types.js';
import { execute } from './actions.js';
import { type Card, card, type Element, GAP, headline, near, SUBTLE, section, text } from './elements.js';

export interface Usage {
  example: string;
  does: string;
  needs?: Permission;
}

const line = ({ example, does }: Usage): Element =>
  near(text([example, { weight: 'Bolder', color: 'accent' }], [`${GAP}${does}`, SUBTLE]));

export const helpCard = (usages: Usage[], helpdesk: string | null = null): Card =>
  card('What Drivewarden understands', [
    headline(
      'accent',
      'Help',
      'Ask me about your drives',
      'In your own words, or like this. In a channel, mention me.',
    ),
    ...usages.filter(({ needs }) => needs !== 'fix' && needs !== 'manage').map(line),
    section('For whoever is on call', usages.filter(({ needs }) => needs === 'fix').map(line)),
    section('For admins', usages.filter(({ needs }) => needs === 'manage').map(line)),
    helpdesk && section('Helpdesk', [text(helpdesk)]),
  ]);

export const welcomeCard = (personal: boolean): Card =>
  card(
    'Welcome to Drivewarden',
    [
      headline(
        'accent',
        'Welcome',
        'Drivewarden is here',
        'I warn before a drive fills up, and keep an eye on BitLocker.',
      ),
      !personal &&
        text('An admin can send alerts to this channel with the button below, or choose which by saying "subscribe".'),
      line({ example: 'whoami', does: 'Shows what you may do.' }),
      line({ example: 'help', does: 'Lists what you can ask.' }),
    ],
    [!personal && execute('Send alerts here', 'channel.subscribe', {})],
  );
