// From what a scan found to what a card says of it.
import type { ScanPart } from '../model/report.js';
import { causeOf } from './causes.js';
import { publicPath } from './privacy.js';
import type { Audience, Consumer, Diagnosis, StoredScan } from './types.js';

const total = (parts: { bytes: number }[]): number => parts.reduce((sum, { bytes }) => sum + bytes, 0);
const largestFirst = (consumers: Consumer[]): Consumer[] => consumers.toSorted((a, b) => b.bytes - a.bytes);

function consumerOf(part: ScanPart, mountPoint: string | null, audience: Audience): Consumer {
  // A profile's own disk is mounted inside Users, so the folders above the volume's root count too.
  const above = (mountPoint ?? '').replace(/\\$/, '').split('\\');
  const path = [...above, part.path].join('\\');
  const profileDepth = part.profileDepth && above.length + part.profileDepth;
  const shown = audience === 'operator' ? path : publicPath({ path, profileDepth });
  return {
    cause: causeOf(part.path),
    path: shown,
    kind: part.file ? (shown === path ? 'file' : 'within') : 'folder',
    bytes: part.bytes,
    oldBytes: part.oldBytes ?? 0,
    others: 0,
  };
}

/** Adds up the consumers that have the same key, under the path of the largest. */
function merged(consumers: Consumer[], keyOf: (consumer: Consumer) => string): Consumer[] {
  const groups = new Map<string, Consumer[]>();
  for (const one of largestFirst(consumers)) groups.set(keyOf(one), [...(groups.get(keyOf(one)) ?? []), one]);
  const sums = [...groups.values()].map((group) => ({
    ...(group[0] as Consumer),
    bytes: total(group),
    oldBytes: group.reduce((sum, { oldBytes }) => sum + oldBytes, 0),
    others: new Set(group.map(({ path }) => path)).size - 1,
  }));
  return largestFirst(sums);
}

/** Hard links, sparse files and compression make lengths exceed the space that they take. */
function within(consumers: Consumer[], whole: number, counted = 0): Consumer[] {
  const factor = Math.min(1, whole / Math.max(1, counted, total(consumers)));
  return consumers.map((one) => ({
    ...one,
    bytes: Math.floor(one.bytes * factor),
    oldBytes: Math.floor(Math.min(whole, one.oldBytes * factor)),
  }));
}

export function diagnose(scan: StoredScan, mountPoint: string | null, audience: Audience): Diagnosis {
  const { at, basis, seconds, unreadable, used, counted } = scan;
  const read = (parts: ScanPart[]): Consumer[] => parts.map((part) => consumerOf(part, mountPoint, audience));
  const growth = merged(read(scan.growth), ({ cause, path }) => cause ?? path);
  const folders = merged(read(scan.folders), ({ cause, path }) => `${cause} ${path}`);
  return {
    at,
    basis,
    seconds,
    unreadable,
    growth: within(growth, used),
    folders: within(folders, used, counted),
    files: within(largestFirst(read(scan.files)), used, counted),
    unaccounted: Math.max(0, used - counted),
    scaled: counted > used,
  };
}

/** What is most to blame: what grows on a volume that is filling, and else what is largest. */
export const chiefConsumer = ({ growth, folders }: Diagnosis, isFilling: boolean): Consumer | undefined =>
  isFilling ? growth[0] : folders[0];
