// Keys by their IDs. No password is on these cards.
import type { Page } from '../services/model/page.js';
import type { KeyView } from '../services/vault/types.js';
import { openDialog, pager } from './actions.js';
import {
  actionSet,
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  type Element,
  type Elements,
  GAP,
  headline,
  type Moment,
  near,
  SMALL,
  stack,
  text,
  tight,
} from './elements.js';
import { dateOf, formatPlace, timeOf } from './words.js';

export const formatKeysHeldIn = ({ keysHeldIn }: KeyView): string =>
  ({ vault: 'in the vault', entra: 'only in Entra ID', both: 'in the vault and Entra ID' })[keysHeldIn];

/** The first eight characters are what a recovery screen shows. */
export const keyIdLine = ({ keyId }: KeyView): Element =>
  text(
    [keyId.slice(0, 8), { ...BOLD, size: 'Medium', fontType: 'Monospace' }],
    [keyId.slice(8), { ...SMALL, fontType: 'Monospace' }],
  );

export const keyOwner = (key: KeyView): string =>
  [clip(key.hostname || 'Unnamed device', 64), clip(key.mountPoint ?? '', 40)].join(' ').trim();

const UNWATCHED = {
  retired: 'Last known key of a retired device',
  twin: 'Last known key of a device that seems to be replaced',
};

export function keyLines(key: KeyView, moment: Moment): Elements {
  const states = {
    current: 'Current key',
    earlier: `Earlier key, replaced ${dateOf(key.replacedAt ?? 0, moment)}`,
    unconfirmed: key.unwatched ? UNWATCHED[key.unwatched] : 'Not confirmed by an agent',
  };
  const revealed = key.revealedAt !== null && `revealed ${timeOf(key.revealedAt, moment)}`;
  const warning = (words: string): Element => near(text([words, { color: 'attention' }]));
  return [
    keyIdLine(key),
    tight(
      text(
        [states[key.state], { color: key.state === 'current' ? 'good' : 'warning' }],
        [` · ${dotted(`stored ${dateOf(key.createdAt, moment)} ${formatKeysHeldIn(key)}`, revealed)}`, SMALL],
      ),
    ),
    key.conflict && warning('Another password is stored under this ID. If this one fails, try the other.'),
    key.damaged && warning('This stored key did not open when it was last checked.'),
  ];
}

const revealButton = ({ id }: KeyView): Element => openDialog('Reveal key', 'key.open', { id });
const whereabouts = (key: KeyView): string =>
  dotted(formatPlace(key), key.serial && `Serial ${clip(key.serial.toUpperCase(), 40)}`);

export function keysCard(page: Page<KeyView>, terms: string[], moment: Moment): Card {
  const [only] = page.items;
  if (only && page.total === 1) {
    const top = headline('default', 'Recovery key', keyOwner(only), whereabouts(only));
    return card(
      `Recovery key ${only.keyId.slice(0, 8)} of ${keyOwner(only)}`,
      [top, ...keyLines(only, moment)],
      [revealButton(only)],
    );
  }
  const { position, actions } = pager(page, 'key.find', { terms });
  const rows = page.items.map((key) =>
    stack(
      [
        text([`${keyOwner(key)}${GAP}`, BOLD], [whereabouts(key), SMALL]),
        tight(stack(keyLines(key, moment))),
        actionSet([revealButton(key)]),
      ],
      { separator: true },
    ),
  );
  const title = `${page.total} keys match`;
  return card(
    title,
    [headline('default', 'Recovery keys', title, 'Which key ID does the recovery screen show?'), ...rows, ...position],
    actions,
  );
}
