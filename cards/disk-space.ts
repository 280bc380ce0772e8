// The chat's answers about what fills a device, and the digest's sections about space.
import { formatBytes } from '../services/model/bytes.js';
import { plural } from '../services/model/text.js';
import type { DiskUsage, SpaceDigest } from '../services/queries/types.js';
import { openDialog } from './actions.js';
import { capitalize, causeLines, causeName, consumerList, growthList, scanRemark } from './diagnosis.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  type Elements,
  headline,
  type Moment,
  SMALL,
  SUBTLE,
  section,
  tally,
  text,
  tight,
} from './elements.js';
import { volumeRow } from './rows.js';
import { freeSpace, outlookOf, volumeName, volumeTone } from './volume.js';
import { count, formatPlace } from './words.js';

export type UsageQuestion = 'why' | 'biggest';

/** More would not fit a card. The others are named, and can be asked for by their letter. */
const SHOWN_VOLUMES = 2;
const SCAN_STATES = {
  fresh: '',
  requested: 'The agent has been asked for a fresh scan. Ask again in a few minutes.',
  'agent-too-old': "This device's agent is too old to scan. Upgrade it, or open Details for its largest folders.",
  'no-agent': 'This device has no agent that reports, so it cannot be scanned.',
};

function volumePart(
  volume: DiskUsage['volumes'][number],
  question: UsageQuestion,
  most: number,
  moment: Moment,
): Elements {
  const { diagnosis, status } = volume;
  const heading = [
    {
      ...text(
        [`${clip(volumeName(volume), 60)} `, { ...BOLD, size: 'Medium', color: volumeTone(volume) }],
        freeSpace(volume),
      ),
      separator: true,
      spacing: 'Medium',
    },
    tight(text([outlookOf(volume, moment).when, SUBTLE])),
  ];
  if (!diagnosis) return [...heading, text('It has not been scanned yet.')];
  const lists =
    question === 'why'
      ? [...causeLines(diagnosis, status), growthList(diagnosis, 5)]
      : [consumerList('Largest folders', diagnosis.folders, most)];
  return [...heading, ...lists, consumerList('Largest files', diagnosis.files, 3), scanRemark(diagnosis, moment)];
}

export function diskUsageAnswer({ device, volumes, scan }: DiskUsage, question: UsageQuestion, moment: Moment): Card {
  const title = `${question === 'why' ? 'What is filling' : 'Largest folders on'} ${device.hostname}`;
  const [shown, others] = [volumes.slice(0, SHOWN_VOLUMES), volumes.slice(SHOWN_VOLUMES)];
  return card(
    title,
    [
      headline('accent', 'Disk space', title, dotted(formatPlace(device))),
      ...shown.flatMap((volume) => volumePart(volume, question, 10 / shown.length, moment)),
      others.length > 0 &&
        text([`Also watched: ${clip(others.map(volumeName).join(', '), 200)}. Name a drive to see it.`, SMALL]),
      SCAN_STATES[scan] && text(SCAN_STATES[scan]),
    ],
    shown.map(({ id, mountPoint }) => {
      const letter = /^[A-Z]:$/i.test(mountPoint ?? '') ? ` of ${mountPoint}` : '';
      return scan !== 'no-agent' && openDialog(`Details${letter}`, 'cleanup.open', { id: device.id, volumeId: id });
    }),
  );
}

export const spaceSections = ({ low, causes, freed }: SpaceDigest, moment: Moment): Elements => [
  section('Low on space', [
    ...low.items.map((volume) => volumeRow(volume, moment)),
    low.total > low.items.length && text([`And ${count(low.total - low.items.length)} more.`, SMALL]),
  ]),
  section(
    'Commonest causes of space alerts',
    causes.map(({ cause, volumes }) => tally(capitalize(causeName(cause)), [plural(volumes, 'volume'), BOLD])),
  ),
  freed.cleanUps > 0 &&
    text(`${plural(freed.cleanUps, 'automatic clean-up')} freed `, [formatBytes(freed.bytes), BOLD], '.'),
];
