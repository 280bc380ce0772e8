// Keys by their IDs. No password is on these cards.

import type { Page } from '../services/model/page.js';
import type { CallerCheck } from '../services/queries/types.js';
import type { KeyView } from '../services/vault/types.js';
import { exportButton, openDialog, pager } from './actions.js';
import {
  actionSet,
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  type Element,
  type Elements,
  fact,
  GAP,
  headline,
  type Moment,
  near,
  SMALL,
  stack,
  text,
  tight,
} from './elements.js';
import { dateOf, formatHardware, formatPlace, timeOf } from './words.js';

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

const machineOf = (check: CallerCheck | undefined): string => (check ? formatHardware(check.make, check.model) : '');

/** `checks` say who uses each device, by its ID. `near` is the ID that was asked for, when no key has exactly that. */
export function keysCard(
  page: Page<KeyView>,
  terms: string[],
  moment: Moment,
  { checks = {}, near: asked }: { checks?: Record<string, CallerCheck>; near?: string } = {},
): Card {
  const [only] = page.items;
  if (only && page.total === 1 && !asked) {
    const check = checks[only.deviceId ?? ''];
    const top = headline('default', 'Recovery key', keyOwner(only), whereabouts(only));
    return card(
      `Recovery key ${only.keyId.slice(0, 8)} of ${keyOwner(only)}`,
      [
        top,
        ...keyLines(only, moment),
        check?.user && fact('User', check.user),
        check?.owner && fact('Owner', check.owner),
        machineOf(check) && fact('Model', machineOf(check)),
      ],
      [revealButton(only)],
    );
  }
  const { position, actions } = pager(page, 'key.find', { terms, near: asked });
  const caller = ({ deviceId }: KeyView): string => {
    const check = checks[deviceId ?? ''];
    return clip(dotted(check?.user ?? check?.owner, machineOf(check)), 120);
  };
  const rows = page.items.map((key) =>
    stack(
      [
        text([`${keyOwner(key)}${GAP}`, BOLD], [whereabouts(key), SMALL]),
        caller(key) && tight(text([caller(key), SMALL])),
        tight(stack(keyLines(key, moment))),
        actionSet([revealButton(key)]),
      ],
      { separator: true },
    ),
  );
  const title = asked ? `No key has exactly the ID ${clip(asked, 40)}` : `${page.total} keys match`;
  const question = asked
    ? 'These are close. Have the caller read the ID again, and check the user and model.'
    : 'Which key ID does the recovery screen show?';
  return card(
    title,
    [headline(asked ? 'warning' : 'default', 'Recovery keys', title, question), ...rows, ...position],
    [...actions, !asked && exportButton({ terms })],
  );
}
