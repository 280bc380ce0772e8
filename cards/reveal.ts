// The two dialogs of a reveal. Neither may ever be posted as a message.

import { plural } from '../services/model/text.js';
import { type RevealedKey, type RevealTerms, revealReasons } from '../services/vault/types.js';
import { submit } from './actions.js';
import { barcode } from './barcode.js';
import {
  BOLD,
  type Card,
  card,
  columns,
  type Element,
  type Elements,
  GAP,
  type Moment,
  near,
  SMALL,
  SUBTLE,
  stack,
  text,
  tight,
} from './elements.js';
import { keyIdLine, keyLines, keyOwner } from './keys.js';
import { timeOf } from './words.js';

/** `retry` is what was typed before, with what was wrong with it. */
export function revealDialog(
  { key, ticketPattern, needsApproval, otherHomes }: RevealTerms,
  pass: string,
  moment: Moment,
  retry?: { problem: string; reason: string; note: string },
): Card {
  const choices = Object.entries(revealReasons).map(([value, title]) => ({ title, value }));
  const reason = choices.find(({ value }) => value === retry?.reason) ?? choices[0];
  const required = ticketPattern !== null && { isRequired: true, errorMessage: 'Enter the ticket number.' };
  const audited = needsApproval
    ? 'A second person must approve before this key is shown.'
    : 'Your name, the reason and the time go into the audit log.';
  return card(
    'Reveal recovery key',
    [
      text([keyOwner(key), { ...BOLD, size: 'Medium' }]),
      near(stack(keyLines(key, moment))),
      otherHomes > 0 &&
        text([
          `This password was also seen on ${plural(otherHomes, 'other device')}. The strictest policy applies.`,
          { color: 'warning' },
        ]),
      retry && text([retry.problem, { ...BOLD, color: 'attention' }]),
      { type: 'Input.ChoiceSet', id: 'reason', label: 'Reason', choices, value: reason?.value },
      {
        type: 'Input.Text',
        id: 'note',
        label: required ? 'Ticket and note' : 'Note or ticket',
        maxLength: 300,
        value: retry?.note,
        ...required,
      },
      text([audited, SMALL]),
    ],
    [submit(needsApproval ? 'Ask for approval' : 'Reveal', 'key.reveal', { id: key.id, pass })],
  );
}

function rotationWords({ rotateAt, rotatedBy }: RevealedKey, moment: Moment): string {
  const counted = 'The summary counts it until it has been replaced.';
  if (rotateAt === null) return `This key is not replaced automatically. ${counted}`;
  if (rotatedBy === 'intune-refused')
    return `Drivewarden is not permitted to rotate keys through Intune, so rotate this one there. ${counted}`;
  return rotatedBy === 'intune'
    ? `Intune will be asked to replace this key after ${timeOf(rotateAt, moment)}. If it refuses, the admins are told.`
    : `The device replaces this key at its first check-in after ${timeOf(rotateAt, moment)}.`;
}

export function passwordDialog(revealed: RevealedKey, moment: Moment): Card {
  const { key, password } = revealed;
  const group = (digits: string, index: number): [string, Elements] => [
    'stretch',
    [
      text(
        [`${index + 1}${GAP}`, { ...SUBTLE, color: 'accent' }],
        [digits, { ...BOLD, size: 'ExtraLarge', fontType: 'Monospace' }],
      ),
    ],
  ];
  const groups = password.split('-').map(group);
  const rows = [0, 2, 4, 6].map((first): Element => near(columns(...groups.slice(first, first + 2))));
  return card(
    'Recovery key',
    [
      text([keyOwner(key), { ...BOLD, size: 'Medium' }]),
      near(text(['Check that the recovery screen shows this key ID:', SUBTLE])),
      tight(keyIdLine(key)),
      stack(rows, { style: 'emphasis' }),
      text([password, { ...SMALL, fontType: 'Monospace' }]),
      stack(
        [
          barcode(password.replaceAll('-', ''), 'The recovery password as a barcode'),
          near(text(['Plug a USB scanner that can read screens into the locked device, and scan this.', SMALL])),
        ],
        { id: 'barcode', isVisible: false },
      ),
      text([`Only you see this, and it is not kept in the conversation. ${rotationWords(revealed, moment)}`, SMALL]),
    ],
    [{ type: 'Action.ToggleVisibility', title: 'Show as barcode', targetElements: ['barcode'] }],
  );
}
