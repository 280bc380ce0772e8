// An admin's change to a device, before and after it is confirmed.
import type { DeviceView } from '../services/fleet/types.js';
import { execute } from './actions.js';
import { type Card, card, clip, dotted, headline, SMALL, text } from './elements.js';
import { formatPlace } from './words.js';

export type Change = { change: 'retire' | 'revoke' | 'unexempt' } | { change: 'assign'; owner: string | null };

const WORDS = {
  retire: {
    verb: 'Retire',
    follows:
      'It leaves all counts, its alerts are closed and its job is cancelled. Its keys are kept. If it reports again, it comes back.',
    outcome: 'is retired. Its keys are kept.',
  },
  revoke: {
    verb: 'Revoke',
    follows:
      'Its machine can then neither report nor enroll, so no new recovery key of it is stored, until an admin readmits it from its card. Its keys are kept.',
    outcome: 'is revoked, and can neither report nor enroll. Its keys are kept.',
  },
  unexempt: {
    verb: 'End the exemption of',
    follows:
      'The BitLocker policy applies to it again from its next report. It may then raise an alert, and be fixed automatically where policy says so.',
    outcome: 'is no longer exempt, and will be judged at its next report.',
  },
};

function wordsOf(change: Change): (typeof WORDS)['retire'] {
  if (change.change !== 'assign') return WORDS[change.change];
  return {
    verb: 'Assign',
    follows: change.owner
      ? `${change.owner} becomes its owner. Where policy allows self-service, its owner can reveal its recovery keys.`
      : 'It will have no owner, so nobody can get its keys by self-service.',
    outcome: `now belongs to ${change.owner ?? 'nobody'}.`,
  };
}

export function changeCard(device: DeviceView, change: Change, pass: string): Card {
  const { verb, follows } = wordsOf(change);
  const title = `${verb} ${clip(device.hostname, 64)}?`;
  const about = dotted(formatPlace(device), device.serial?.toUpperCase(), device.owner && `Owner ${device.owner}`);
  return card(
    title,
    [
      headline('warning', 'Please confirm', title, about),
      text(follows),
      text(['Nothing happens unless you press the button within 15 minutes.', SMALL]),
    ],
    [execute(change.change === 'unexempt' ? 'End the exemption' : verb, 'device.change', { id: device.id, pass })],
  );
}

export const changeOutcome = (hostname: string, change: Change): string => `${hostname} ${wordsOf(change).outcome}`;
