// What a volume's daily lows say about its last weeks.
import { DAY } from '../model/time.js';
import { dayNumber } from './daily-lows.js';
import type { Sample } from './types.js';

/** The typical week is a little busier than the median one, since it takes only one busy week to fill a volume. */
const TYPICAL = 0.6;
/** Among fewer weeks than this, one odd day would decide what is typical. The weeks overlap. */
const FEWEST_WEEKS = 3;

export interface Memory {
  /** The growth of the typical week and the average growth, in bytes a day: the lesser of the two, and the greater. */
  slower: number;
  faster: number;
  /** The space that has come back at least twice, each time over days in a row. */
  swing: number;
  since: number;
}

const paceBetween = (from: Sample, to: Sample): number => ((from.free - to.free) * DAY) / (to.at - from.at);

/** The pace from each day to a week later. Whole weeks cancel out weekends and weekly jobs. */
function weeklyPaces(lows: Sample[]): number[] {
  const paces: number[] = [];
  let to = 0;
  for (const low of lows) {
    const weekLater = (dayNumber(low.at) + 7) * DAY;
    while (to < lows.length && (lows[to] as Sample).at < weekLater) to++;
    if (to === lows.length) break;
    paces.push(paceBetween(low, lows[to] as Sample));
  }
  return paces;
}

/** The average growth without the two days in a row that grew most, since one copy can run past midnight. */
function averageOf(lows: Sample[]): number {
  const [first, last] = [lows[0] as Sample, lows.at(-1) as Sample];
  let [burst, burstTime] = [0, 0];
  for (let n = 2; n < lows.length; n++) {
    const [from, to] = [lows[n - 2] as Sample, lows[n] as Sample];
    if (from.free - to.free <= burst) continue;
    burst = from.free - to.free;
    burstTime = to.at - from.at;
  }
  return ((first.free - last.free - burst) * DAY) / Math.max(DAY, last.at - first.at - burstTime);
}

function swingOf(lows: Sample[]): number {
  let [largest, second, freed] = [0, 0, 0];
  for (let n = 1; n <= lows.length; n++) {
    const change = n < lows.length ? (lows[n] as Sample).free - (lows[n - 1] as Sample).free : -1;
    if (change >= 0) {
      freed += change;
      continue;
    }
    second = Math.max(second, Math.min(largest, freed));
    largest = Math.max(largest, freed);
    freed = 0;
  }
  return second;
}

/** Null until the lows cover ten days. */
export function memoryOf(lows: Sample[]): Memory | null {
  const paces = weeklyPaces(lows);
  if (paces.length < FEWEST_WEEKS) return null;
  const first = lows[0] as Sample;
  const typical = Math.max(0, new Float64Array(paces).sort()[Math.floor(TYPICAL * paces.length)] as number);
  const average = Math.max(0, averageOf(lows));
  const [slower, faster] = [Math.min(typical, average), Math.max(typical, average)];
  return { slower, faster, swing: swingOf(lows), since: first.at };
}
