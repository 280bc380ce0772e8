// Most readings cannot change what a volume's forecast warns of, and are only noted until a few hours have passed.
import { DAY, HOUR } from '../model/time.js';
import { limitsFor } from './thresholds.js';
import type { Sample, SpaceStatus } from './types.js';
import type { WatchInput } from './watch.js';

const JUDGE_EVERY = 6 * HOUR;
const MOST_WAITING = 24;
/** A fill that is further off than this, and than four times `daysToLead`, is in no list and no warning. */
const FAR_OFF = 60 * DAY;

/** In bytes a millisecond: half the pace that would call for a warning. Negative near the thresholds. */
function harmlessPace(
  free: number,
  size: number,
  { mountPoint, policy }: Pick<WatchInput, 'mountPoint' | 'policy'>,
): number {
  const room = free - 2 * limitsFor(policy.space, mountPoint, size).warning;
  return room / Math.max(2 * policy.forecast.daysToLead * DAY, 14 * DAY);
}

/** Whether the last day took little space. The forecast may recognize a burst only hours after it has slowed down. */
export function hasSettled(input: WatchInput): boolean {
  const { history, latest, size } = input;
  if (size === null) return false;
  const lastDay = history.free.subarray(history.at.findLastIndex((at) => at <= latest.at - DAY) + 1);
  return Math.max(...lastDay) - latest.free < harmlessPace(latest.free, size, input) * DAY;
}

/**
 * Whether the volume's status may stand. `recent` is the reading at which it was worked out, and then all since, oldest
 * first. They must be far above the thresholds, and move at less than half the pace that would call for a warning.
 */
export function isCalm(
  { outlook, warning, confirmed }: SpaceStatus,
  recent: Sample[],
  { size, mountPoint, policy }: Pick<WatchInput, 'size' | 'mountPoint' | 'policy'>,
): boolean {
  const { method, force, daysToLead } = policy.forecast;
  const [judged, latest] = [recent[0], recent.at(-1)];
  if (!judged || !latest || size === null || method !== 'auto' || force) return false;
  if (warning || confirmed || outlook.trend === 'too-little-history') return false;
  if (latest.at - judged.at >= JUDGE_EVERY || recent.length > MOST_WAITING) return false;
  const farOff = Math.max(FAR_OFF, 4 * daysToLead * DAY);
  if (outlook.trend === 'filling' && outlook.fullAt - latest.at < farOff) return false;
  const pace = harmlessPace(judged.free, size, { mountPoint, policy });
  // The least time allows for the noise of a working disk.
  return recent.every(({ at, free }) => Math.abs(free - judged.free) < pace * Math.max(at - judged.at, HOUR));
}
