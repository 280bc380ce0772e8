import { GB, MB } from '../model/bytes.js';
import type { SpacePolicy, Threshold } from '../settings/policy.js';

/** The free bytes under which a volume has each severity. */
export interface Limits {
  warning: number;
  critical: number;
  /** Nobody chose the warning level. */
  automatic: boolean;
}

/** The letter of a mount point like "c:\", as policy writes it. A volume mounted in a folder has none. */
export const letterOf = (mountPoint: string | null | undefined): string | undefined =>
  mountPoint && /^[a-z]:?\\?$/i.test(mountPoint) ? `${mountPoint.charAt(0).toUpperCase()}:` : undefined;

function bytesOf(threshold: Threshold, size: number, auto: number): number {
  if (threshold === 'auto') return auto;
  return 'bytes' in threshold ? threshold.bytes : (size * threshold.percent) / 100;
}

export function limitsFor(space: SpacePolicy, mountPoint: string | null, size: number): Limits {
  const own = space.volumes[letterOf(mountPoint) ?? ''];
  // A tenth suits a small disk, but would be 2 TB of a 20 TB one.
  const autoWarning = Math.min(size / 10, 25 * GB + size / 100);
  const warnBelow = own?.warnBelow ?? space.warnBelow;
  const warning = bytesOf(warnBelow, size, autoWarning);
  const autoCritical = Math.min(warning, autoWarning) / 3;
  // A full disk is critical whatever the policy says, or its flat line would pass for a recovery.
  const full = Math.max(1, Math.min(size / 100, 100 * MB));
  const critical = Math.max(full, bytesOf(own?.criticalBelow ?? space.criticalBelow, size, autoCritical));
  return { warning: Math.max(warning, critical), critical, automatic: warnBelow === 'auto' };
}
