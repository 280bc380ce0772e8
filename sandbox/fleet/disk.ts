// The free space of a simulated volume, as a function of time.
import { GB, MB } from '../../services/model/bytes.js';
import type { Measurement, Scan, ScanPart } from '../../services/model/report.js';
import { type CleanUpTarget, cleanUpTargets } from '../../services/model/step.js';
import { DAY, HOUR, isoTime, SECOND } from '../../services/model/time.js';

export interface Disk {
  size: number;
  /** Free bytes at `at`, before the daily rhythm. */
  free: number;
  at: number;
  bytesPerDay: number;
  /** What each clean-up would free at `at`. The one that `grows` names gains all that the disk loses. */
  junk: Partial<Record<CleanUpTarget, number>>;
  /** Where most of the growth is. Without it, temporary files grow. */
  grows?: { path: string; target?: CleanUpTarget };
  /** The largest files, with their bytes. */
  files?: Record<string, number>;
  /** The largest folders, each with its share of the used space. */
  folders: Record<string, number>;
  /** From 0 up to 1; keeps the disks out of step with each other. */
  phase: number;
}

const NEARLY_FULL = 50 * MB;

const grownBy = (disk: Disk, at: number): number => Math.min(disk.free, (disk.bytesPerDay * (at - disk.at)) / DAY);

export function freeAt(disk: Disk, at: number): number {
  const workingDay = Math.sin(2 * Math.PI * (at / DAY + disk.phase));
  const jitter = (Math.sin(Math.floor(at / HOUR) * 12.9898 + disk.phase * 78.233) * 43_758.5453) % 1;
  const free = disk.free - grownBy(disk, at) + 0.3 * GB * workingDay + 0.12 * GB * jitter;
  return Math.round(Math.min(disk.size, Math.max(NEARLY_FULL, free)));
}

/** A sample for each full hour between the two times. */
export function samplesOf(disk: Disk, after: number, before: number): { at: string; free: number }[] {
  const samples = [];
  for (let at = (Math.floor(after / HOUR) + 1) * HOUR; at < before; at += HOUR) {
    samples.push({ at: isoTime(at), free: freeAt(disk, at) });
  }
  return samples;
}

function movedTo(disk: Disk, at: number): Disk {
  const grown = grownBy(disk, at);
  const target = disk.grows?.target ?? 'temp-files';
  const had = disk.junk[target];
  const junk = had === undefined ? disk.junk : { ...disk.junk, [target]: Math.max(0, Math.round(had + grown)) };
  return { ...disk, at, free: disk.free - grown, junk };
}

export function measure(disk: Disk, volumeId: string, at: number): Measurement {
  const { junk, free } = movedTo(disk, at);
  const used = disk.size - free;
  return {
    volumeId,
    targets: cleanUpTargets.flatMap((target) => (target in junk ? { target, bytes: junk[target] ?? 0 } : [])),
    largestFolders: Object.entries(disk.folders).map(([path, share]) => ({ path, bytes: Math.round(used * share) })),
  };
}

export function scan(disk: Disk, volumeId: string, at: number): Scan {
  const { junk, free } = movedTo(disk, at);
  const used = Math.round(disk.size - free);
  const { path, target } = disk.grows ?? { path: 'C:\\Windows\\Temp' };
  const partOf = (full: string, bytes: number): ScanPart => ({
    path: full.slice('C:\\'.length),
    bytes: Math.round(bytes),
    oldBytes: target && full === path ? Math.min(used, junk[target] ?? 0) : 0,
  });
  const growth = [partOf(path, 0.8875 * disk.bytesPerDay)];
  return {
    ...{ volumeId, basis: 'compared', seconds: DAY / SECOND, used, counted: Math.round(0.97 * used), unreadable: 0 },
    growth: growth.filter(({ bytes }) => bytes >= MB),
    folders: Object.entries(disk.folders).map(([folder, share]) => partOf(folder, used * share)),
    files: Object.entries(disk.files ?? {}).map(([file, bytes]) => ({ ...partOf(file, bytes), file: true })),
  };
}

export function cleanUp(disk: Disk, target: CleanUpTarget, at: number): { disk: Disk; freedBytes: number } {
  const moved = movedTo(disk, at);
  const freedBytes = moved.junk[target] ?? 0;
  const junk = target in moved.junk ? { ...moved.junk, [target]: 0 } : moved.junk;
  return { disk: { ...moved, free: moved.free + freedBytes, junk }, freedBytes };
}
