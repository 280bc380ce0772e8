import { formatBytes, MB } from '../model/bytes.js';
import type { Volume } from '../model/report.js';

/** A Windows update has failed with 10 MB free on the EFI partition. Microsoft asks for 200 MB for WinRE's. */
const NEEDS = {
  system: { code: 'system-partition-full', name: 'system', free: 15 * MB },
  recovery: { code: 'recovery-partition-full', name: 'recovery', free: 200 * MB },
} as const;

export interface FullPartition {
  code: (typeof NEEDS)[keyof typeof NEEDS]['code'];
  message: string;
}

/** The EFI and recovery partitions that are too full for updates. Of several, Windows may be using the roomiest. */
export const fullPartitions = (volumes: Volume[]): FullPartition[] =>
  Object.entries(NEEDS).flatMap(([purpose, { code, name, free: needed }]) => {
    const free = Math.max(
      ...volumes.flatMap((one) => (one.purpose === purpose ? (one.size ? (one.free ?? Infinity) : Infinity) : [])),
    );
    if (!(free >= 0 && free < needed)) return [];
    return {
      code,
      message: `The ${name} partition has ${formatBytes(free)} free, and updates need ${formatBytes(needed)}.`,
    };
  });
