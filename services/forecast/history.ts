import { DAY, MINUTE } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import { withDailyLows } from './daily-lows.js';
import type { History, Sample, Series } from './types.js';

export { decodeHistory, encodeHistory } from './encoding.js';
export type { History } from './types.js';

const SPACING = 30 * MINUTE;
/** How early a reading may come and still count as on time, be it by jitter or by a fast clock. */
const SLACK = 5 * MINUTE;
/** Daily lows are kept this many times as long as `daysToReport`: eight weeks by default. */
const MEMORY = 4;

export interface AddOptions {
  now: number;
  /** The volume's size when the newest of the added samples was taken. */
  size: number | null;
  settings: ForecastSettings;
}

/** Restates the samples that were buffered before a resize: those nearer to the old free space than to the new. */
function restate(samples: Sample[], lastFree: number, growth: number): void {
  let previous = lastFree;
  for (const sample of samples.slice(0, -1)) {
    if (Math.abs(sample.free - previous) > Math.abs(sample.free - previous - growth)) return;
    previous = sample.free;
    sample.free += growth;
  }
}

/** How far back a history reaches. `auto` has only daily lows for most of that time. */
export const daysRemembered = ({ method, daysToReport }: ForecastSettings): number =>
  method === 'auto' ? Math.max(MEMORY * daysToReport, daysToReport + 1) : daysToReport;

/** Merges sorted samples with the first `stored` of a series, and sets aside those from before `oldest`. */
function merge(series: Series, stored: number, added: Sample[], oldest: number): { kept: Series; aged: Sample[] } {
  const aged: Sample[] = [];
  let s = 0;
  for (; s < stored && (series.at[s] as number) < oldest; s++) {
    aged.push({ at: series.at[s] as number, free: series.free[s] as number });
  }
  const capacity = stored - s + added.length;
  const values = new Float64Array(2 * capacity);
  // Samples from before the first added one are well spaced already, and nearly always that is all of them.
  let settled = stored;
  while (settled > s && (series.at[settled - 1] as number) > (added[0]?.at ?? Infinity)) settled--;
  values.set(series.at.subarray(s, settled));
  values.set(series.free.subarray(s, settled), capacity);
  let count = settled - s;
  let last = values[count - 1] ?? -Infinity;
  let beforeLast = values[count - 2] ?? -Infinity;
  s = settled;
  for (let a = 0; s < stored || a < added.length; ) {
    const takeStored = a === added.length || (s < stored && (series.at[s] as number) <= (added[a] as Sample).at);
    const at = takeStored ? (series.at[s] as number) : (added[a] as Sample).at;
    const free = takeStored ? (series.free[s++] as number) : (added[a++] as Sample).free;
    if (at < oldest) aged.push({ at, free });
    if (at < oldest || at === last) continue;
    if (at - last >= SPACING - SLACK) {
      beforeLast = last;
      count++;
    } else if (last - beforeLast >= SPACING) continue;
    last = at;
    values[count - 1] = at;
    values[capacity + count - 1] = free;
  }
  return { kept: { at: values.subarray(0, count), free: values.subarray(capacity, capacity + count) }, aged };
}

/**
 * Merges samples into a history, 30 minutes apart. One that is slightly early stays until a better one comes.
 * After a resize, older samples are restated for the new size, so that the used space keeps its course.
 */
export function addSamples(history: History, samples: Sample[], { now, size, settings }: AddOptions): History {
  const added = samples
    .filter(({ at, free }) => at >= 0 && at <= now + SLACK && Number.isFinite(free))
    .map(({ at, free }) => ({ at: Math.round(at), free: Math.round(free) }))
    .sort((a, b) => a.at - b.at);
  const stored = history.at.findLastIndex((at) => at <= now + SLACK) + 1;
  const newestStored = history.at[stored - 1] ?? -Infinity;
  const newestAdded = added.at(-1)?.at ?? -Infinity;
  const late = newestAdded <= newestStored;
  const growth = size === null || history.size === null ? 0 : size - history.size;
  if (growth !== 0 && late) for (const sample of added) sample.free -= growth;
  else if (growth !== 0) restate(added, history.free[stored - 1] ?? 0, growth);

  const shift = late ? 0 : growth;
  const newest = Math.max(newestStored, newestAdded);
  // The extra day lets `auto` see a weekly cycle twice in two weeks, whatever the jitter.
  const oldest = newest - (settings.daysToReport + (settings.method === 'auto' ? 1 : 0)) * DAY;
  const free = shift === 0 ? history.free : history.free.map((bytes) => bytes + shift);
  const { kept, aged } = merge({ at: history.at, free }, stored, added, oldest);
  const from = newest - daysRemembered(settings) * DAY;
  const lows = (history.earlier ?? []).map((low) => (shift === 0 ? low : { ...low, free: low.free + shift }));
  const earlier = withDailyLows(lows, aged).filter(({ at }) => at >= from && at < oldest);
  return { size: late ? (history.size ?? size) : (size ?? history.size), at: kept.at, free: kept.free, earlier };
}

/** Oldest first. Free space is as it would have been at the present size. */
export const samplesOf = ({ at, free }: History): Sample[] =>
  Array.from(at, (time, n) => ({ at: time, free: Math.max(0, free[n] as number) }));

/** The history with a reading at its end that came too early to be kept. */
export function withReading(history: History, { at, free }: Sample): History {
  const count = history.at.findLastIndex((time) => time < at) + 1;
  if (count === history.at.length - 1 && history.at[count] === at && history.free[count] === free) return history;
  const append = (column: Float64Array, value: number): Float64Array => {
    const longer = new Float64Array(count + 1);
    longer.set(column.subarray(0, count));
    longer[count] = value;
    return longer;
  };
  return { ...history, at: append(history.at, at), free: append(history.free, free) };
}

/** The daily lows of earlier weeks, and then the recent samples. */
export const everySampleOf = (history: History): Sample[] => [...(history.earlier ?? []), ...samplesOf(history)];
