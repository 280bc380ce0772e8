import { DAY } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import type { History, Projection } from './types.js';

/** The least-squares line through the samples of the last `daysToReport` days, or null if they are too few. */
export function projectLinear({ at, free }: History, now: number, settings: ForecastSettings): Projection | null {
  const first = at.findIndex((time) => time >= now - settings.daysToReport * DAY);
  const count = first < 0 ? 0 : at.length - first;
  if (count < settings.minimumSamples) return null;
  // Sums are taken from the first sample: the squares of raw epochs would lose their low digits.
  const since = at[first] as number;
  const base = free[first] as number;
  let meanAt = 0;
  let meanFree = 0;
  for (let n = first; n < at.length; n++) {
    meanAt += (at[n] as number) - since;
    meanFree += (free[n] as number) - base;
  }
  meanAt /= count;
  meanFree /= count;
  let covariance = 0;
  let variance = 0;
  for (let n = first; n < at.length; n++) {
    const time = (at[n] as number) - since - meanAt;
    covariance += time * ((free[n] as number) - base - meanFree);
    variance += time * time;
  }
  const slope = covariance / variance;
  return { room: base + meanFree + slope * (now - since - meanAt), bytesPerDay: -slope * DAY, since, spread: 1 };
}
