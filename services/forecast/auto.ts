// The `auto` method: recent growth, held against the volume's last weeks. docs/forecast.md explains and scores it.

import { DAY, HOUR } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import { dailyLowsOf } from './daily-lows.js';
import { type LowWater, lowWaterOf } from './low-water.js';
import { type Memory, memoryOf } from './memory.js';
import { jumpOf, type Run, rateBetween, runOf, trendOf } from './readings.js';
import type { Growth, History, Projection } from './types.js';

/** The share of a volume under which it is tight, so that weaker evidence counts. */
const TIGHT = 0.1;
/** The share of a volume that makes a change large. */
const LARGE = 0.05;
/** A run is growth in each of three periods in a row, of one of these lengths. The longest bridges a weekend. */
const RUN_PERIODS = [2 * HOUR, 4 * HOUR, 8 * HOUR, DAY, 4 * DAY];
/** Amounts that differ by more than this factor tell different stories. */
const FAR = 3;
const WEEK = 7 * DAY;
/** Toward `minimumSamples`, sparse samples count as this many for each day that they cover. */
const SAMPLES_PER_DAY = 10;

/** How many samples are enough if each is a day or more after the last. */
export const sparseMinimum = (minimum: number): number => 1 + Math.ceil((minimum - 1) / SAMPLES_PER_DAY);

function hasEnoughSamples({ at }: History, minimum: number): boolean {
  let count = 1;
  for (let n = 1; n < at.length && count < minimum; n++) {
    count += Math.max(1, Math.min(1, ((at[n] as number) - (at[n - 1] as number)) / DAY) * SAMPLES_PER_DAY);
  }
  return count >= minimum;
}

const fasterOf = (growth: Growth, other: Growth | null): Growth =>
  other && other.bytesPerDay > growth.bytesPerDay ? other : growth;

/** The middle one of the trend, the typical week and the average, so that none of them can warn alone. */
function usualOf(water: LowWater, trend: Growth, { slower, faster, since }: Memory, tight: boolean): Growth {
  // Growth that has stopped, or was cleaned up, must not live on in the memory.
  const last = water.at.length - 1;
  const least = Math.min(slower, FAR * rateBetween(water, tight ? 0 : last >> 1, last));
  return { bytesPerDay: Math.min(Math.max(trend.bytesPerDay, least), faster), since };
}

/** What to expect of a run. One that is only seen from day to day is often the rising half of a swing. */
function expectedOf(run: Run, water: LowWater, memory: Memory | null): Growth {
  if (run.continuous || !memory) return run;
  // While it has used less than is left, it counts as the growth of at least a week.
  const weekAgo = (water.at.at(-1) as number) - WEEK;
  const young = run.taken < water.room && run.since > weekAgo;
  const growth = young ? { bytesPerDay: (run.taken * DAY) / WEEK, since: weekAgo } : run;
  // A nightly job that rests at weekends makes a swing of its own size, which the low-water mark has allowed for.
  const swing = memory.swing > 1.1 * water.cycle ? memory.swing : 0;
  if (run.taken > FAR * swing || growth.bytesPerDay <= memory.faster) return growth;
  return { bytesPerDay: memory.faster, since: memory.since };
}

/** Even growth gives a narrow range: both halves of its recent samples must have kept near the pace. */
function spreadOf(water: LowWater, { bytesPerDay, since }: Growth): number {
  const [first, last] = [water.at.findIndex((at) => at >= since), water.at.length - 1];
  const middle = (first + last) >> 1;
  const halves = [rateBetween(water, first, middle), rateBetween(water, middle, last), bytesPerDay];
  return Math.min(FAR, (1.5 * Math.max(...halves)) / Math.min(...halves)) || FAR;
}

/** Null if there are too few samples. The projection starts at the newest of them. */
export function projectAuto(history: History, size: number, settings: ForecastSettings): Projection | null {
  if (!hasEnoughSamples(history, settings.minimumSamples)) return null;
  const now = history.at.at(-1) as number;
  const water = lowWaterOf(history, LARGE * size);
  const tight = water.room < TIGHT * size;
  const trend = trendOf(water, tight, Math.min(DAY, now - (history.at[0] as number)));
  const memory = memoryOf(dailyLowsOf(history));
  const usual = memory ? usualOf(water, trend, memory, tight) : trend;
  let growth = fasterOf(usual, tight ? jumpOf(water, LARGE * size, memory?.swing ?? 0) : null);
  for (const period of RUN_PERIODS) {
    // Periods that fit into a working day must stand out from the other recent days too.
    const run = runOf(water, period, fasterOf(usual, 3 * period < DAY ? trend : null).bytesPerDay);
    growth = fasterOf(growth, run && expectedOf(run, water, memory));
  }
  const { bytesPerDay, since } = growth;
  return { room: water.room, bytesPerDay, since, spread: spreadOf(water, growth), cycle: water.cycle };
}
