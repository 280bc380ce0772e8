// Times as Windows, databases, spreadsheets and people write them.
import { DAY, HOUR, MINUTE, SECOND, wallClock } from '../model/time.js';
import { type DecimalMark, parseNumber, refuse } from './amounts.js';
import type { Parsed } from './types.js';

export const dateOrders = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof dateOrders)[number];

export interface TimeStyle {
  order?: DateOrder;
  /** For times without a zone: an IANA name, or an offset like -06:00. */
  zone?: string;
  /** For dates without a time, which are otherwise midnight UTC. */
  dayZone?: string;
  mark?: DecimalMark;
}

/** A time taken apart. `date` is three numbers in the order written, which `order` explains if it can. */
export interface WrittenTime {
  date: [number, number, number];
  order?: DateOrder;
  /** Milliseconds since midnight. */
  clock?: number;
  offset?: number;
}

const TIME_FIX = 'Write seconds since 1970, or a time like 2026-12-19T09:30:00Z.';
/** Unix times from 1973 to 2286, in seconds. */
const [FIRST_EPOCH, LAST_EPOCH] = [1e8, 1e10];
/** Ticks in a second, and the seconds before 1970 at which they start: Unix time, FILETIME and .NET. */
const COUNTERS = [
  [1, 0],
  [1e3, 0],
  [1e7, 11_644_473_600],
  [1e7, 62_135_596_800],
  [1e6, 0],
  [1e9, 0],
] as const;
const SPREADSHEET_DAYS_TO_1970 = 25_569;
/** Hours from UTC, for the abbreviations that have one meaning. */
const ZONES: Record<string, number> = {
  z: 0,
  utc: 0,
  gmt: 0,
  cet: 1,
  cest: 2,
  eet: 2,
  eest: 3,
  est: -5,
  edt: -4,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
  jst: 9,
  aest: 10,
  aedt: 11,
};
const CLOCK =
  /(?:^|[t\s,_-])\s*(\d{1,2})[:.](\d\d)(?:[:.](\d\d)([.,:]\d+)?)?\s*(?:([ap])\.? ?m\.?|uhr)?\s*([a-z]{1,4})?\s*(?:([+-]\d\d?):?(\d\d)?)?(?: \(.*\)| [a-z]{3,4})?$/;
/** Korean, Chinese and Japanese name the half of the day before the time. */
const HALF_FIRST = / ?(?:(오전|上午|午前)|오후|下午|午後) ?([\d:]+)$/;
/** Thai Windows counts years from 543 BC. */
const [BUDDHIST_ERA, FIRST_BUDDHIST_YEAR, LAST_BUDDHIST_YEAR] = [543, 2513, 2643];
/** The commonest spelling, which needs none of the work below. No month lacks a 28th. */
const PLAIN_ISO = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?Z$/;
const COMPACT = /^((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[t_ -]?([0-2]\d)([0-5]\d)([0-5]\d)?(?:\.\d+)?(z|[+-]\d{3})?)?$/;

let months: Map<string, number> | undefined;

function monthNamed(word: string): number | undefined {
  months ??= new Map(
    ['nl', 'pt', 'it', 'es', 'fr', 'de', 'en'].flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const { format } = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        return Array.from({ length: 12 }, (_, n): [string, number] => [
          format(Date.UTC(2000, n)).toLowerCase().replace('.', ''),
          n + 1,
        ]);
      }),
    ),
  );
  return months.get(word);
}

function splitDate(text: string): Pick<WrittenTime, 'date' | 'order'> | undefined {
  const numbers = text.match(/\d+/g) ?? [];
  const [a = 0, b = 0, c = 0] = numbers.map(Number);
  const yearFirst = numbers[0]?.length === 4;
  if (numbers.length === 2) {
    const month = (text.match(/\p{L}{3,}/gu) ?? []).map(monthNamed).findLast(Boolean);
    return month ? { date: yearFirst ? [a, month, b] : [b, month, a], order: 'ymd' } : undefined;
  }
  if (!/^(\p{L}+[.,]? )?\d{1,4}([./年-] ?)\d{1,2}(\2|月)\d{1,4}[.日,]?$/u.test(text)) return undefined;
  if (yearFirst) return { date: [a, b, c], order: 'ymd' };
  return { date: [a, b, c], order: a > 12 ? 'dmy' : b > 12 ? 'mdy' : undefined };
}

function splitCompact([, year, month, day, hour, minute, second = '0', zone]: RegExpExecArray): WrittenTime {
  const clock =
    hour === undefined ? undefined : Number(hour) * HOUR + Number(minute) * MINUTE + Number(second) * SECOND;
  // WMI gives the offset in minutes.
  const offset = zone === undefined ? undefined : zone === 'z' ? 0 : Number(zone) * MINUTE;
  return { date: [Number(year), Number(month), Number(day)], order: 'ymd', clock, offset };
}

/** Undefined for a number, and for what is no time at all. */
export function splitTime(written: string): WrittenTime | undefined {
  if (written.length > 80 || /^\d{9,10}$|^\d{13}$/.test(written)) return undefined;
  const text = written
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .toLowerCase()
    .replace(HALF_FIRST, (_, morning, clock) => ` ${clock} ${morning ? 'am' : 'pm'}`)
    .replace(
      /(?<=^\d{4}-\d\d-\d\d[_t ]\d\d)-(\d\d)(?:-(\d\d))?$/,
      (_, minute, second = '00') => `:${minute}:${second}`,
    );
  const compact = COMPACT.exec(text);
  if (compact) return splitCompact(compact);
  const dateAlone = splitDate(text);
  const time = dateAlone ? null : CLOCK.exec(text);
  if (!time) return dateAlone;
  const [, hour, minute, second = '0', fraction = '', half, zone, offsetHours, offsetMinutes = '0'] = time;
  const date = splitDate(text.slice(0, time.index).replace(/( at|,)? *$/, ''));
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  if (!date || hours > 24 || Number(minute) > 59 || Number(second) > 60 || (zone && ZONES[zone] === undefined))
    return undefined;
  const clock =
    hours * HOUR + Number(minute) * MINUTE + Math.floor(Number(`${second}.${fraction.slice(1)}0`) * SECOND + 1e-6);
  if (!offsetHours) return { ...date, clock, offset: zone ? (ZONES[zone] ?? 0) * HOUR : undefined };
  return {
    ...date,
    clock,
    offset: Number(offsetHours) * HOUR + Number(offsetHours.charAt(0) + offsetMinutes) * MINUTE,
  };
}

/** Midnight UTC of a date, or undefined if it does not exist in this order. */
export function dayOf([a, b, c]: WrittenTime['date'], order: DateOrder): number | undefined {
  const [year, month, day] = order === 'ymd' ? [a, b, c] : order === 'dmy' ? [c, b, a] : [c, a, b];
  const era = year >= FIRST_BUDDHIST_YEAR && year <= LAST_BUDDHIST_YEAR ? BUDDHIST_ERA : 0;
  const date = new Date(Date.UTC(year < 70 ? year + 2000 : year - era, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

const dailyOffsets = new Map<string, number>();

function fromWallClock(wall: number, zone: string): number {
  if (zone === 'UTC') return wall;
  if (/^[+-]/.test(zone)) return wall + Date.parse(`1970-01-01T00:00${zone}`);
  const offsetAt = (time: number): number =>
    Date.parse(`${wallClock(time, zone).replace(' ', 'T')}Z`) - Math.floor(time / SECOND) * SECOND;
  // Asking for an offset is slow, and it changes on two days a year.
  const offsetOn = (day: number): number => {
    const offset = dailyOffsets.get(`${zone} ${day}`) ?? offsetAt(day * DAY);
    dailyOffsets.set(`${zone} ${day}`, offset);
    return offset;
  };
  const day = Math.floor(wall / DAY);
  const before = offsetOn(day - 1);
  return wall - (before === offsetOn(day + 2) ? before : offsetAt(wall - offsetAt(wall - before)));
}

function fromParts(text: string, { date, order: own, clock, offset }: WrittenTime, style: TimeStyle): Parsed {
  const order = own === 'ymd' ? own : (style.order ?? own ?? (date[0] === date[1] ? 'dmy' : undefined));
  if (!order) return refuse(text, 'is a local date, whose day or month may come first. Add --date-order dmy or mdy.');
  const day = dayOf(date, order);
  if (day === undefined)
    return refuse(text, `is not a date${own === 'ymd' ? '' : ` in the order ${order}`}. Correct it.`);
  const wall = day + (clock ?? 0);
  if (offset !== undefined) return { value: wall - offset };
  const zone = clock === undefined ? (style.dayZone ?? 'UTC') : style.zone;
  const value = zone ? fromWallClock(wall, zone) : Number.NaN;
  return Number.isNaN(value) ? refuse(text, `has no time zone. Add --time-zone. ${TIME_FIX}`) : { value };
}

/** Spreadsheets count days, in local time. These are the years 1995 to 2091. */
export const isSpreadsheetDay = (text: string): boolean => /^(3[5-9]|[4-6]\d)\d{3}([.,]\d+)?$/.test(text);

/** Milliseconds since the epoch. */
export function parseTime(text: string, style: TimeStyle = {}): Parsed {
  if (PLAIN_ISO.test(text)) return { value: Date.parse(text) };
  const written = splitTime(text);
  if (written) return fromParts(text, written, style);
  const serialized = /^\\?\/Date\((\d{1,13})(?:[+-]\d{4})?\)\\?\/$/i.exec(text);
  if (serialized) return { value: Number(serialized[1]) };
  const parsed = parseNumber(text, style.mark);
  if ('problem' in parsed) return /^[\d\s.,'+e]*$/i.test(text) ? parsed : refuse(text, `is not a time. ${TIME_FIX}`);
  if (style.zone && isSpreadsheetDay(text)) {
    return {
      value: fromWallClock(Math.round(((parsed.value - SPREADSHEET_DAYS_TO_1970) * DAY) / SECOND) * SECOND, style.zone),
    };
  }
  const seconds = COUNTERS.map(([ticks, start]) => parsed.value / ticks - start).find(
    (one) => one >= FIRST_EPOCH && one < LAST_EPOCH,
  );
  return seconds ? { value: Math.round(seconds * SECOND) } : refuse(text, `is not a Unix time. ${TIME_FIX}`);
}
