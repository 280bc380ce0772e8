import { formatBytes } from '../model/bytes.js';
import { plural } from '../model/text.js';
import { DAY, formatterFor, HOUR } from '../model/time.js';
import type { Outlook } from './types.js';

/** Each unit serves up to `below`. */
const UNITS = [
  { name: 'hour', length: HOUR, below: 2 * DAY },
  { name: 'day', length: DAY, below: 60 * DAY },
  { name: 'month', length: 30.44 * DAY, below: Infinity },
] as const;

const SINCE_FORMATS = {
  time: { hour: '2-digit', minute: '2-digit' },
  weekday: { weekday: 'long' },
  date: { day: 'numeric', month: 'long' },
} as const;

function describeSince(since: number, now: number, timeZone: string): string {
  const style = now - since < 20 * HOUR ? 'time' : now - since < 6 * DAY ? 'weekday' : 'date';
  return formatterFor(SINCE_FORMATS[style], timeZone).format(since);
}

function describeWhen(left: number, least: number, most: number): string {
  if (left <= 0) return 'Expected to be full by now';
  if (left < HOUR) return 'Full within an hour';
  const { name, length } = UNITS.find(({ below }) => left < below) ?? UNITS[2];
  const [from, to] = [Math.max(0, Math.floor(least / length)), Math.ceil(most / length)];
  const about = `Full in about ${plural(Math.round(left / length), name)}`;
  return least < most && from < to ? `${about} (between ${from} and ${to})` : about;
}

/** The forecast in words: when the volume will be full, and why that is thought. */
export function describeOutlook(outlook: Outlook, now: number, timeZone: string): { when: string; why: string | null } {
  if (outlook.trend === 'too-little-history') return { when: 'Too little history for a forecast', why: null };
  if (outlook.trend === 'stable') return { when: 'Not filling up', why: null };
  return {
    when: describeWhen(outlook.fullAt - now, outlook.earliest - now, outlook.latest - now),
    why: `Growing ${formatBytes(outlook.bytesPerDay)} a day since ${describeSince(outlook.since, now, timeZone)}`,
  };
}

const BARS = '▁▂▃▄▅▆▇█';

/** At most `width` bars, scaled from the lowest value to the highest. Each bar is the lowest of its values. */
export function sparkline(values: number[], width: number): string {
  const count = Math.min(width, values.length);
  const edge = (bar: number): number => Math.floor((bar * values.length) / count);
  const lows = Array.from({ length: count }, (_, bar) =>
    values.slice(edge(bar), edge(bar + 1)).reduce((a, b) => Math.min(a, b)),
  );
  const [low, high] = [Math.min(...lows), Math.max(...lows)];
  return lows.map((value) => BARS[high > low ? Math.round(((value - low) / (high - low)) * 7) : 3]).join('');
}
