import { DAY, MINUTE } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import type { History, Sample } from './types.js';

export { decodeHistory, encodeHistory } from './encoding.js';
export type { History } from './types.js';

const SPACING = 30 * MINUTE;
/** How early a reading may come and still count as on time, be it by jitter or by a fast clock. */
const SLACK = 5 * MINUTE;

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
  // The extra day lets `auto` see a weekly cycle twice in two weeks, whatever the jitter.
  const days = settings.daysToReport + (settings.method === 'auto' ? 1 : 0);
  const oldest = Math.max(newestStored, newestAdded) - days * DAY;
  const capacity = stored + added.length;
  const values = new Float64Array(2 * capacity);
  let count = 0;
  for (let s = 0, a = 0, last = -Infinity, beforeLast = -Infinity; s + a < capacity; ) {
    const takeStored = a === added.length || (s < stored && (history.at[s] as number) <= (added[a] as Sample).at);
    const at = takeStored ? (history.at[s] as number) : (added[a] as Sample).at;
    const free = takeStored ? (history.free[s++] as number) + shift : (added[a++] as Sample).free;
    if (at < oldest || at === last) continue;
    if (at - last >= SPACING - SLACK) {
      beforeLast = last;
      count++;
    } else if (last - beforeLast >= SPACING) continue;
    last = at;
    values[count - 1] = at;
    values[capacity + count - 1] = free;
  }
  return {
    size: late ? (history.size ?? size) : (size ?? history.size),
    at: values.subarray(0, count),
    free: values.subarray(capacity, capacity + count),
  };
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
  return { size: history.size, at: append(history.at, at), free: append(history.free, free) };
}
