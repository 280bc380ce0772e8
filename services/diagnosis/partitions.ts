import { formatBytes, MB } from '../model/bytes.js';
import type { Volume } from '../model/report.js';

/** A Windows update has failed with 10 MB free on the EFI partition. Microsoft asks for 200 MB for WinRE's. */
const NEEDS = [
  { code: 'system-partition-full', name: 'system', free: 15 * MB },
  { code: 'recovery-partition-full', name: 'recovery', free: 200 * MB },
] as const;

export interface FullPartition {
  code: (typeof NEEDS)[number]['code'];
  message: string;
}

/** The EFI and recovery partitions that are too full for updates. Of several, Windows may be using the roomiest. */
export function fullPartitions(volumes: Volume[]): FullPartition[] {
  const full: FullPartition[] = [];
  for (const { code, name, free: needed } of NEEDS) {
    const own = volumes.filter(({ purpose }) => purpose === name);
    const free = Math.max(...own.map((one) => (one.size ? (one.free ?? Infinity) : Infinity)));
    if (own.length === 0 || free >= needed) continue;
    const message = `The ${name} partition has ${formatBytes(free)} free, and updates need ${formatBytes(needed)}.`;
    full.push({ code, message });
  }
  return full;
}
