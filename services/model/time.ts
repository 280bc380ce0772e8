/** Gives milliseconds since the epoch, the unit of every time and duration that does not name another. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** ISO 8601 in UTC, to the second. */
export const isoTime = (time: number): string => new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');

/** The start of a day like 2026-12-19 in a time zone; undefined if there is no such day. */
export function startOfDay(day: string, timeZone: string): number | undefined {
  const utc = /^\d{4}-\d\d-\d\d$/.test(day) ? Date.parse(day) : Number.NaN;
  if (Number.isNaN(utc) || !isoTime(utc).startsWith(day)) return undefined;
  const offsetAt = (time: number): number => Date.parse(`${wallClock(time, timeZone).replace(' ', 'T')}Z`) - time;
  return utc - offsetAt(utc - offsetAt(utc));
}

const formatters = new Map<Intl.DateTimeFormatOptions, Map<string, Intl.DateTimeFormat>>();

/** Making a formatter takes far longer than using one, so each is kept. `style` must be a constant. */
export function formatterFor(style: Intl.DateTimeFormatOptions, timeZone: string): Intl.DateTimeFormat {
  const byZone = formatters.get(style) ?? new Map<string, Intl.DateTimeFormat>();
  const formatter = byZone.get(timeZone) ?? new Intl.DateTimeFormat('en-GB', { ...style, timeZone });
  formatters.set(style, byZone.set(timeZone, formatter));
  return formatter;
}

/** Like "2026-12-19 09:30:00". */
export const wallClock = (time: number, timeZone: string): string =>
  new Date(time).toLocaleString('sv-SE', { timeZone });

/** Like "30 Sept 2026, 23:59 CEST", for text that is read long after it was written. */
export const formatTime = (time: number, timeZone: string): string =>
  new Date(time).toLocaleString('en-GB', {
    day: 'numeric',
    month: 'short',
    year: 'numeric',
    hour: '2-digit',
    minute: '2-digit',
    timeZoneName: 'short',
    timeZone,
  });
