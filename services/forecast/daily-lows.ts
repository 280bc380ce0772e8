// A day's low is its sample with the least free space, or the newest of several such. Days are those of UTC.
import { DAY } from '../model/time.js';
import type { History, Sample } from './types.js';

export const dayNumber = (time: number): number => Math.floor(time / DAY);

/** Adds samples of any age, in any order, to daily lows. */
export function withDailyLows(stored: Sample[], samples: Sample[]): Sample[] {
  const lows = stored.slice();
  for (const sample of samples) {
    const day = dayNumber(sample.at);
    const n = lows.findLastIndex(({ at }) => dayNumber(at) <= day);
    const low = lows[n];
    if (!low || dayNumber(low.at) < day) lows.splice(n + 1, 0, sample);
    else if (sample.free < low.free || (sample.free === low.free && sample.at > low.at)) lows[n] = sample;
  }
  return lows;
}

/** The low of every day that a history has a sample of, up to the day in progress. */
export function dailyLowsOf({ at, free, earlier = [] }: History): Sample[] {
  const lows: Sample[] = [];
  for (let n = 0; n < at.length; ) {
    const midnight = (dayNumber(at[n] as number) + 1) * DAY;
    let lowest = n;
    let least = free[n] as number;
    for (n++; n < at.length && (at[n] as number) < midnight; n++) {
      if ((free[n] as number) > least) continue;
      lowest = n;
      least = free[n] as number;
    }
    lows.push({ at: at[lowest] as number, free: least });
  }
  // The oldest samples may share their day with the newest of the earlier lows.
  return withDailyLows(earlier, lows.slice(0, 1)).concat(lows.slice(1));
}
