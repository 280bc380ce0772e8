// Readings of how fast the low-water mark has fallen lately.
import { DAY, HOUR } from '../model/time.js';
import type { LowWater } from './low-water.js';
import type { Growth } from './types.js';

/** Growth that is over within a day is one event, like a copy. A young history can spare less, down to this. */
const SHORTEST_BURST = 4.5 * HOUR;
/** A run counts once it is this many days of usual growth ahead, which a busy afternoon is not. */
const RUN_EXCESS = 2;
/** A run is trusted this many times its own length ahead. */
const RUN_REACH = 14;

export interface Run extends Growth {
  /** The space that it has used so far. */
  taken: number;
  /** Its last three periods took about a day or less, so the volume is filling hour by hour. */
  continuous: boolean;
}

export const rateBetween = ({ at, low }: LowWater, from: number, to: number): number =>
  to > from ? (((low[from] as number) - (low[to] as number)) * DAY) / ((at[to] as number) - (at[from] as number)) : 0;

/** The index at about `period` before another, allowing for jitter, or -1 if the samples do not go back so far. */
function stepBack({ at }: LowWater, from: number, period: number): number {
  const time = (at[from] as number) - period + Math.min(period / 8, HOUR / 4);
  let n = from;
  while (n >= 0 && (at[n] as number) > time) n--;
  return n;
}

/** The average growth, without the largest burst. `shortest` keeps a few busy hours from passing for a whole day. */
export function trendOf(water: LowWater, tight: boolean, shortest: number): Growth {
  const { at, low } = water;
  const last = at.length - 1;
  const since = at[0] as number;
  const span = Math.max((at[last] as number) - since, shortest);
  const longestBurst = Math.max(SHORTEST_BURST, Math.min(DAY, span / 7));
  let burst = 0;
  let burstTime = 0;
  for (let n = 1, from = 0; n <= last; n++) {
    if (low[n] === low[n - 1]) continue;
    while (from < n - 1 && (at[n] as number) - (at[from] as number) > longestBurst) from++;
    if ((low[from] as number) - (low[n] as number) <= burst) continue;
    burst = (low[from] as number) - (low[n] as number);
    burstTime = (at[n] as number) - (at[from] as number);
  }
  const rest = (low[0] as number) - (low[last] as number) - burst;
  if (rest <= 0) return { bytesPerDay: 0, since };
  const steady = (rest * DAY) / Math.max(span - burstTime, shortest - SHORTEST_BURST);
  // With room to spare, the growth must also have gone on in the newer half of the samples.
  if (!tight) return { bytesPerDay: Math.min(steady, rateBetween(water, last >> 1, last)), since };
  // When tight, the burst counts too, but for no more than all other growth.
  return { bytesPerDay: ((rest + Math.min(burst, rest)) * DAY) / span, since };
}

/** Growth that is going on now, at the pace of the slowest of its three periods. It must be faster than `usual`. */
export function runOf(water: LowWater, period: number, usual: number): Run | null {
  const { at, room } = water;
  let bytesPerDay = Infinity;
  let start = at.length - 1;
  for (let n = 0; n < 3; n++) {
    const from = stepBack(water, start, period);
    if (from < 0) return null;
    bytesPerDay = Math.min(bytesPerDay, rateBetween(water, from, start));
    if (bytesPerDay <= usual) return null;
    start = from;
  }
  // A long install touches three short periods too, but unevenly.
  const span = (at.at(-1) as number) - (at[start] as number);
  const brief = span < DAY / 2 + HOUR;
  if (brief && bytesPerDay < (2 / 3) * rateBetween(water, start, at.length - 1)) return null;
  for (let from = stepBack(water, start, period); from >= 0; from = stepBack(water, start, period)) {
    if (rateBetween(water, from, start) < bytesPerDay / 2) break;
    start = from;
  }
  const since = at[start] as number;
  const days = ((at.at(-1) as number) - since) / DAY;
  const standsOut = (bytesPerDay - usual) * days >= RUN_EXCESS * usual;
  const taken = bytesPerDay * days;
  if (!standsOut || room > taken * RUN_REACH) return null;
  return { bytesPerDay, since, taken, continuous: span <= DAY + 2 * HOUR };
}

/** Daily samples cannot tell an install from the first day of a runaway, so a large jump counts in full. */
export function jumpOf(water: LowWater, large: number, swing: number): Growth | null {
  const { at, low } = water;
  const last = at.length - 1;
  if (last < 2 || (at[last] as number) - (at[last - 1] as number) < DAY / 2) return null;
  if ((low[last - 1] as number) - (low[last] as number) < large) return null;
  // As much has come and gone before.
  if ((low[0] as number) - (low[last] as number) <= swing) return null;
  return { bytesPerDay: rateBetween(water, 0, last), since: at[0] as number };
}
