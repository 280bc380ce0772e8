// The parts of cards that say what fills a volume.
import { causes } from '../services/diagnosis/causes.js';
import { chiefConsumer } from '../services/diagnosis/diagnose.js';
import type { Consumer, Diagnosis } from '../services/diagnosis/types.js';
import type { SpaceStatus } from '../services/forecast/types.js';
import { formatBytes, GB } from '../services/model/bytes.js';
import { plural } from '../services/model/text.js';
import { DAY, SECOND } from '../services/model/time.js';
import {
  BOLD,
  clip,
  type Element,
  type Elements,
  type Moment,
  near,
  type Run,
  SMALL,
  SUBTLE,
  section,
  tally,
  text,
} from './elements.js';
import { duration, timeOf } from './words.js';

const PATH_LENGTH = 140;

/** A long path loses its middle, since its end says the most. */
const shortPath = (path: string): string =>
  path.length > PATH_LENGTH ? `${clip(path, 50)}${[...path].slice(50 - PATH_LENGTH).join('')}` : path;

export const causeName = (cause: string): string => causes[cause]?.name ?? cause;
export const capitalize = (words: string): string => words.charAt(0).toUpperCase() + words.slice(1);

const describePath = ({ path, others }: Consumer): string =>
  shortPath(path) + (others > 0 ? ` and ${plural(others, 'other place')}` : '');

function describeConsumer(consumer: Consumer): string {
  const [{ cause, kind }, where] = [consumer, describePath(consumer)];
  if (cause) return `${causeName(cause)} in ${where}`;
  return `${{ folder: 'files in', file: 'the file', within: 'a file in' }[kind]} ${where}`;
}

/** Growth is put as a share of the forecast's rate only where the two agree, so that no part exceeds its whole. */
function growthWords(chief: Consumer, { basis, seconds }: Diagnosis, bytesPerDay: number): Run[] {
  const [what, span] = [describeConsumer(chief), seconds * SECOND];
  const rate: Run = [`Growing ${formatBytes(bytesPerDay)} a day. `, BOLD];
  const daily = (chief.bytes * DAY) / span;
  if (basis === 'written')
    return [rate, `${formatBytes(chief.bytes)} written in the last ${duration(span)} is ${what}.`];
  if (daily > 1.15 * bytesPerDay)
    return [rate, `${formatBytes(chief.bytes)} added in the last ${duration(span)} is ${what}.`];
  return [rate, `${formatBytes(Math.min(daily, bytesPerDay))} of that is ${what}.`];
}

/** The chief cause in a sentence, and what to do about it. */
export function causeLines(diagnosis: Diagnosis, { outlook, warning }: SpaceStatus): Elements {
  const isFilling = outlook.trend === 'filling' && warning?.kind !== 'threshold';
  const chief = chiefConsumer(diagnosis, isFilling);
  if (!chief) return [isFilling && text('The last scan found no folder or file that grew.')];
  const lead: Run[] = isFilling
    ? growthWords(chief, diagnosis, outlook.bytesPerDay)
    : [['Largest: ', BOLD], `${formatBytes(chief.bytes)} is ${describeConsumer(chief)}.`];
  const isMuchOld = chief.kind === 'folder' && chief.oldBytes >= chief.bytes / 10;
  const advice = causes[chief.cause ?? '']?.advice;
  return [
    text(...lead, isMuchOld && ` ${formatBytes(chief.oldBytes)} of them are older than 30 days.`),
    advice && near(text([advice, SUBTLE])),
  ];
}

function consumerRow(consumer: Consumer): Element {
  const { cause, path, kind, bytes } = consumer;
  const name = cause && !path.toLowerCase().includes(causeName(cause).toLowerCase()) ? ` (${causeName(cause)})` : '';
  return tally(`${kind === 'within' ? 'A file in ' : ''}${describePath(consumer)}${name}`, [formatBytes(bytes), BOLD]);
}

export const consumerList = (title: string, consumers: Consumer[], most: number): Elements[number] =>
  section(title, consumers.slice(0, most).map(consumerRow));

export const growthList = ({ basis, seconds, growth }: Diagnosis, most: number): Elements[number] =>
  consumerList(`${basis === 'written' ? 'Written' : 'Added'} in the last ${duration(seconds * SECOND)}`, growth, most);

/** When the scan was made, and what it could not see. */
export function scanRemark({ at, unaccounted, unreadable, scaled }: Diagnosis, moment: Moment): Element {
  const sentences = [
    `Scanned ${timeOf(at, moment)}.`,
    unaccounted >= GB / 10 &&
      `${formatBytes(unaccounted)} of the used space is not accounted for, such as shadow copies and the file system's own data.`,
    unreadable > 0 && `${plural(unreadable, 'folder')} could not be read.`,
    scaled && 'Linked or compressed files take less than their length, so sizes are scaled to the used space.',
  ];
  return text([sentences.filter(Boolean).join(' '), SMALL]);
}
