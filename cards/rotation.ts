// A bulk rotation, before it starts and while it runs.
import type { RotationPreview, RotationProgress } from '../services/jobs/types.js';
import { plural } from '../services/model/text.js';
import { execute } from './actions.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  type Element,
  headline,
  type Moment,
  near,
  SMALL,
  stack,
  text,
} from './elements.js';
import { count, timeOf } from './words.js';

export function rotationCard(
  { about, devices, keys, leftOut, atOnce, needsApproval }: RotationPreview,
  id: string,
  pass: string,
  pending = 0,
): Card {
  const title = `Rotate ${plural(keys, 'recovery key')} on ${plural(devices, 'device')}?`;
  return card(
    title,
    [
      headline('warning', 'Please confirm', title, clip(`For: ${about}`, 300)),
      text(
        `Each device adds a new key, and removes the old one only once the new one is stored. No device restarts. At most ${atOnce} work at a time, and one that is switched off does it when it is back.`,
      ),
      pending > 0 &&
        text([
          `An earlier rotation has ${plural(pending, 'key')} to go ("rotation progress"). This one would also replace keys that it has just made.`,
          { color: 'warning' },
        ]),
      leftOut > 0 &&
        text([
          `Left out: ${plural(leftOut, 'key')} on devices that have no agent or are revoked.`,
          { color: 'warning' },
        ]),
      text(['Nothing happens unless you press the button within 15 minutes.', SMALL]),
    ],
    [execute(needsApproval ? 'Ask for approval' : 'Rotate the keys', 'rotation.start', { id, pass })],
  );
}

const progressLines = (
  { askedAt, askedBy, keys, replaced, waiting, stopped }: RotationProgress,
  moment: Moment,
): Element =>
  stack([
    text([`${count(replaced)} of ${plural(keys, 'key')} replaced`, BOLD]),
    { type: 'ProgressBar', value: replaced, max: keys, spacing: 'Small', fallback: 'drop' },
    waiting > 0 && near(text(`Under way, or waiting for their turn or their drive: ${count(waiting)}`)),
    stopped > 0 &&
      near(
        text([
          `Still valid, because their jobs failed, their devices were retired or it was cancelled: ${count(stopped)}`,
          { color: 'attention' },
        ]),
      ),
    near(text([`${clip(askedBy, 100)} asked for it on ${timeOf(askedAt, moment)}.`, SMALL])),
  ]);

export function rotationProgressCard(rotations: RotationProgress[], halted: boolean, moment: Moment): Card {
  const isRunning = rotations.some(({ waiting }) => waiting > 0);
  const title = !isRunning ? 'No rotation is running' : halted ? 'The rollout is halted' : 'Keys are being rotated';
  return card(
    title,
    [
      headline(isRunning && halted ? 'attention' : 'accent', 'Bulk rotation', title),
      isRunning && halted && text('Nothing more starts until an admin says "rollout resume".'),
      ...rotations.slice(0, 5).map((rotation) => progressLines(rotation, moment)),
    ],
    [isRunning && execute('Refresh', 'rotation.progress', {})],
  );
}
