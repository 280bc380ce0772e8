// The `auto` method: the fastest of three readings of the low-water mark. docs/forecast.md explains and scores it.

import { DAY, HOUR } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import { type LowWater, lowWaterOf } from './low-water.js';
import type { History, Projection } from './types.js';

/** The share of a volume under which it is tight, so that weaker evidence counts. */
const TIGHT = 0.1;
/** The share of a volume that makes a change large. */
const LARGE = 0.05;
/** Growth that is over within this time is one event, like an install. */
const BURST = 4.5 * HOUR;
/** A run is growth in each of three periods in a row, of one of these lengths. */
const RUN_PERIODS = [2 * HOUR, 4 * HOUR, 8 * HOUR, DAY];
/** A run counts once it is this many days of usual growth ahead of the trend, which a busy afternoon is not. */
const RUN_EXCESS = 2;
/** A run is trusted this many times its own length ahead. */
const RUN_REACH = 14;
/** Toward `minimumSamples`, sparse samples count as this many for each day that they cover. */
const SAMPLES_PER_DAY = 10;

type Growth = Pick<Projection, 'bytesPerDay' | 'since'>;

function hasEnoughSamples({ at }: History, minimum: number): boolean {
  let count = 1;
  for (let n = 1; n < at.length && count < minimum; n++) {
    count += Math.max(1, Math.min(1, ((at[n] as number) - (at[n - 1] as number)) / DAY) * SAMPLES_PER_DAY);
  }
  return count >= minimum;
}

const rateBetween = ({ at, low }: LowWater, from: number, to: number): number =>
  to > from ? (((low[from] as number) - (low[to] as number)) * DAY) / ((at[to] as number) - (at[from] as number)) : 0;

/** The index at about `period` before another, allowing for jitter, or -1 if the samples do not go back so far. */
function stepBack({ at }: LowWater, from: number, period: number): number {
  const time = (at[from] as number) - period + Math.min(period / 8, HOUR / 4);
  let n = from;
  while (n >= 0 && (at[n] as number) > time) n--;
  return n;
}

/** The average growth, without the largest burst. `shortest` keeps a few busy hours from passing for a whole day. */
function trendOf(water: LowWater, tight: boolean, shortest: number): Growth {
  const { at, low } = water;
  const last = at.length - 1;
  let burst = 0;
  let burstTime = 0;
  for (let n = 1, from = 0; n <= last; n++) {
    while (from < n - 1 && (at[n] as number) - (at[from] as number) > BURST) from++;
    if ((low[from] as number) - (low[n] as number) <= burst) continue;
    burst = (low[from] as number) - (low[n] as number);
    burstTime = (at[n] as number) - (at[from] as number);
  }
  const since = at[0] as number;
  const span = Math.max((at[last] as number) - since, shortest);
  const rest = (low[0] as number) - (low[last] as number) - burst;
  if (rest <= 0) return { bytesPerDay: 0, since };
  const steady = (rest * DAY) / Math.max(span - burstTime, shortest - BURST);
  // With room to spare, the growth must also have gone on in the newer half of the samples.
  if (!tight) return { bytesPerDay: Math.min(steady, rateBetween(water, last >> 1, last)), since };
  // When tight, the burst counts too, but for no more than all other growth.
  return { bytesPerDay: ((rest + Math.min(burst, rest)) * DAY) / span, since };
}

/** Growth that is going on now, at the pace of the slowest of its three periods. */
function runOf(water: LowWater, period: number, trend: Growth): Growth | null {
  const { at, room } = water;
  let bytesPerDay = Infinity;
  let start = at.length - 1;
  for (let n = 0; n < 3; n++) {
    const from = stepBack(water, start, period);
    if (from < 0) return null;
    bytesPerDay = Math.min(bytesPerDay, rateBetween(water, from, start));
    if (bytesPerDay <= trend.bytesPerDay) return null;
    start = from;
  }
  // A long install touches three short periods too, but unevenly.
  const brief = (at.at(-1) as number) - (at[start] as number) < DAY / 2 + HOUR;
  if (brief && bytesPerDay < (2 / 3) * rateBetween(water, start, at.length - 1)) return null;
  for (let from = stepBack(water, start, period); from >= 0; from = stepBack(water, start, period)) {
    if (rateBetween(water, from, start) < bytesPerDay / 2) break;
    start = from;
  }
  const since = at[start] as number;
  const days = ((at.at(-1) as number) - since) / DAY;
  const standsOut = (bytesPerDay - trend.bytesPerDay) * days >= RUN_EXCESS * trend.bytesPerDay;
  return standsOut && room <= bytesPerDay * days * RUN_REACH ? { bytesPerDay, since } : null;
}

/** Daily samples cannot tell an install from the first day of a runaway, so a large jump counts as a week's growth. */
function jumpOf(water: LowWater, large: number): Growth | null {
  const { at, low } = water;
  const last = at.length - 1;
  if (last < 2 || (at[last] as number) - (at[last - 1] as number) < DAY / 2) return null;
  if ((low[last - 1] as number) - (low[last] as number) < large) return null;
  const from = Math.max(0, stepBack(water, last, 7 * DAY));
  return { bytesPerDay: rateBetween(water, from, last), since: at[from] as number };
}

/** Even growth gives a narrow range: both halves of its time must have kept near the pace. */
function spreadOf(water: LowWater, { bytesPerDay, since }: Growth): number {
  const [first, last] = [water.at.indexOf(since), water.at.length - 1];
  const middle = (first + last) >> 1;
  const halves = [rateBetween(water, first, middle), rateBetween(water, middle, last), bytesPerDay];
  return Math.min(3, (1.5 * Math.max(...halves)) / Math.min(...halves)) || 3;
}

/** Null if there are too few samples. The projection starts at the newest of them. */
export function projectAuto(history: History, size: number, settings: ForecastSettings): Projection | null {
  if (!hasEnoughSamples(history, settings.minimumSamples)) return null;
  const water = lowWaterOf(history, LARGE * size);
  const tight = water.room < TIGHT * size;
  const trend = trendOf(water, tight, Math.min(DAY, (history.at.at(-1) as number) - (history.at[0] as number)));
  let growth = trend;
  for (const other of [
    ...RUN_PERIODS.map((period) => runOf(water, period, trend)),
    tight && jumpOf(water, LARGE * size),
  ]) {
    if (other && other.bytesPerDay > growth.bytesPerDay) growth = other;
  }
  const { bytesPerDay, since } = growth;
  return { room: water.room, bytesPerDay, since, spread: spreadOf(water, growth), cycle: water.cycle };
}
