// The answer to "fix", "clean up" and "rotate key": what is wrong, and the buttons that show the steps before they start.

import type { DeviceDetail } from '../services/queries/types.js';
import { checksSection, fixCheckButton } from './checks.js';
import { cleanUpButtons, goalButton, whyNoJob } from './device-buttons.js';
import { type Card, card, clip, headline, SMALL, text } from './elements.js';
import { findingLines } from './findings.js';
import { freeSpace, volumeName } from './volume.js';
import { formatPlace } from './words.js';

const WORDS = {
  fix: { title: 'Fix', nothing: 'There is nothing that a job could fix on it.' },
  'clean-up': { title: 'Free up space on', nothing: 'It has no watched volume.' },
  'secure-boot-certificates': {
    title: 'Update the Secure Boot certificates of',
    nothing: 'It has none that need an update.',
  },
  rotate: { title: 'Rotate the recovery key of', nothing: 'It has no recovery key that can be rotated now.' },
};

export function offerCard(kind: keyof typeof WORDS, detail: DeviceDetail): Card {
  const { device, state, goals, cures, volumes } = detail;
  const wanted = goals.filter((goal) =>
    kind === 'fix' ? goal.kind === 'comply' || cures.includes(goal.kind) : goal.kind === kind,
  );
  const spaces = volumes.filter(({ status }) => kind === 'clean-up' || (kind === 'fix' && status.warning)).slice(0, 3);
  const checks = (detail.checks ?? [])
    .filter(({ outcome, hasFix }) => kind === 'fix' && outcome === 'failed' && hasFix)
    .slice(0, 3);
  const obstacle = whyNoJob(detail);
  const buttons = obstacle
    ? []
    : [
        ...wanted.slice(0, 3).map((goal) => goalButton(device.id, goal)),
        ...cleanUpButtons(device.id, spaces),
        ...checks.map(({ name }) => fixCheckButton(device.id, name)),
      ];
  const title = `${WORDS[kind].title} ${clip(device.hostname, 64)}`;
  return card(
    title,
    [
      headline('accent', 'Job', title, formatPlace(device)),
      ...(kind === 'fix' ? findingLines(state?.findings ?? [], 3) : []),
      ...spaces.map((volume) => text(`${clip(volumeName(volume), 40)} ${freeSpace(volume)}`)),
      checksSection(checks),
      buttons.length > 0
        ? text(['Nothing has started. The button shows the steps first.', SMALL])
        : text(obstacle ?? WORDS[kind].nothing),
    ],
    buttons,
  );
}
