// Periods as people write them, like "last week" or "since 3 December", in the configured time zone.
import { DAY, HOUR, isoTime, MINUTE, startOfDay, wallClock } from '../model/time.js';

export interface Now {
  now: number;
  timeZone: string;
}

/** From `since` up to, but without, `until`. An absent end is open. */
export interface Period {
  since?: number;
  until?: number;
}

/** "In 30 days" and "December" lie behind for what has happened, and ahead for a forecast. */
export type Direction = 'past' | 'future';

const NUMBERS = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');
const ROUND_NUMBERS = new Map(
  Object.entries({ fourteen: 14, fifteen: 15, twenty: 20, thirty: 30, fifty: 50, sixty: 60, eighty: 80, ninety: 90 }),
);
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
const LENGTHS: [RegExp, number][] = [
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
  [/^fortnights?$/, 14 * DAY],
  [/^(mos?|months?)$/, 30 * DAY],
  [/^quarters?$/, 91 * DAY],
  [/^(yrs?|years?)$/, 365 * DAY],
];
const LONGEST = 36_500 * DAY;

/** The words of periods in which chat forgives a typo. */
export const PERIOD_WORDS = [
  ...MONTHS,
  ...WEEKDAYS,
  ...'today yesterday tomorrow week weeks month months hours days'.split(' '),
];

export function numberOf(word: string): number | undefined {
  if (/^\d{1,9}(\.\d{1,3})?$/.test(word)) return Number(word);
  return NUMBERS.includes(word) ? NUMBERS.indexOf(word) : ROUND_NUMBERS.get(word);
}

/** Like "2 days", "a week" or "4h". */
export function lengthOf(text: string): number | undefined {
  const [, digits, word, unit = ''] = /^(?:([\d.]+) ?|(\w+) )?([a-z]+)$/.exec(text) ?? [];
  const amount =
    word === 'a' || word === 'an' ? 1 : numberOf(digits ?? word ?? (unit.endsWith('s') || unit.length < 3 ? '' : '1'));
  const each = LENGTHS.find(([pattern]) => pattern.test(unit))?.[1];
  return amount && each && amount * each <= LONGEST ? Math.round(amount * each) : undefined;
}

/** Chat tries every run of words as a period, and asking for today's date in a time zone is slow. */
const CALENDAR_WORD = new RegExp(
  `day|morrow|night|^(this|last|previous|next) \\w+$|^2\\d{3}|\\b(${MONTHS.map((name) => name.slice(0, 3)).join('|')})`,
);

type Day = [year: number, month: number, day: number];

function calendarPeriod(text: string, { now, timeZone }: Now, direction: Direction): Period | undefined {
  if (!CALENDAR_WORD.test(text)) return undefined;
  const today = new Date(wallClock(now, timeZone).slice(0, 10));
  const [year, month, day] = [today.getUTCFullYear(), today.getUTCMonth(), today.getUTCDate()];
  const start = (date: Day): number | undefined => startOfDay(isoTime(Date.UTC(...date)).slice(0, 10), timeZone);
  const between = (from: Day, to: Day): Period => ({ since: start(from), until: start(to) });
  const days = (from: number, count = 1): Period =>
    between([year, month, day + from], [year, month, day + from + count]);
  const ahead = direction === 'future';

  const near = ['yesterday', 'today', 'tomorrow'].indexOf(
    text.replace(/^(this (morning|afternoon|evening)|tonight)$/, 'today'),
  );
  if (near >= 0) return days(near - 1);

  const [, which = '', unit] = /^(last|previous|this|next) (week|month|quarter|year)$/.exec(text) ?? [];
  const step = { this: 0, next: 1 }[which] ?? -1;
  if (unit === 'week') return days(7 * step - ((today.getUTCDay() + 6) % 7), 7);
  if (unit) {
    const months = { month: 1, quarter: 3 }[unit] ?? 12;
    const first = month - (month % months) + step * months;
    return between([year, first, 1], [year, first + months, 1]);
  }

  const [, side, dayName = ''] = /^(?:(last|next) )?([a-z]+)$/.exec(text) ?? [];
  if (WEEKDAYS.includes(dayName)) {
    const until = (WEEKDAYS.indexOf(dayName) - today.getUTCDay() + 7) % 7;
    if (side === 'next' || (ahead && !side)) return days(until || 7);
    return days(until === 0 && !side ? 0 : until - 7);
  }

  if (/^20\d\d$/.test(text)) return between([Number(text), 0, 1], [Number(text) + 1, 0, 1]);
  const [, y, m, d] = /^(2\d{3})-(\d\d)(?:-(\d\d))?$/.exec(text) ?? [];
  const [, before, name = '', after, named] =
    /^(?:(\d\d?)(?:st|nd|rd|th)? (?:of )?)?([a-z]{3,9})(?: (\d\d?)(?:st|nd|rd|th)?)?(?: (2\d{3}))?$/.exec(text) ?? [];
  const inMonth = m ? Number(m) - 1 : MONTHS.findIndex((one) => [one, one.slice(0, 3)].includes(name));
  if (inMonth < 0 || inMonth > 11) return undefined;
  const onDay = d ?? before ?? after;
  const order = Math.sign(inMonth - month || (onDay ? Number(onDay) - day : 0));
  const inYear = Number(y ?? named ?? year - (order === (ahead ? -1 : 1) ? order : 0));
  if (!onDay) return between([inYear, inMonth, 1], [inYear, inMonth + 1, 1]);
  const date: Day = [inYear, inMonth, Number(onDay)];
  const exists = new Date(Date.UTC(...date)).getUTCMonth() === inMonth;
  return exists ? between(date, [inYear, inMonth, date[2] + 1]) : undefined;
}

/** A period of the calendar, or one moment. */
function pointOf(text: string, at: Now, direction: Direction): Period | undefined {
  const exact = /^\d{4}-\d\d-\d\dt[\d:.]+(z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text.toUpperCase()) : Number.NaN;
  const ago = text.endsWith(' ago') ? lengthOf(text.slice(0, -4)) : undefined;
  const time = ago ? at.now - ago : exact;
  return Number.isNaN(time) ? calendarPeriod(text, at, direction) : { since: time, until: time };
}

/** Undefined unless all of the text is a period. */
export function parsePeriod(written: string, at: Now, direction: Direction): Period | undefined {
  const text = written
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/\b(?:a )?couple (?:of )?/, '2 ')
    .replace(/\b(tomorrow|monday) morning$/, direction === 'future' ? '$1' : '$&')
    .replace(/^(?:before|by|until) (?:the )?end of (?:the |this )?(week|month|quarter|year)$/, 'by this $1');
  const { now } = at;
  const point = (part: string): Period | undefined => pointOf(part, at, direction);

  const [, from, to] = /^(?:(?:between|from|since) )?(.+?)(?: (?:and|to|until) |\.\.)(.+)$/.exec(text) ?? [];
  if (from && to) {
    const [first, last] = [point(from), point(to)];
    return first && last && { since: first.since, until: last.until };
  }

  const [, beyond = ''] =
    /^(?:(?:for|in) )?(?:more than|over|at least|longer than|older than) (.+?)(?: ago)?$/.exec(text) ?? [];
  const distance = lengthOf(beyond);
  if (distance) return direction === 'past' ? { until: now - distance } : { since: now + distance };

  const [, lead, the, side, rest = ''] =
    /^(?:(in|within|for|from|during|over|since|(?:in )?(?:less than|under)) )?(the )?(?:(last|past|previous|next|coming) )?(.+)$/.exec(
      text,
    ) ?? [];
  // "Last week" is the calendar's; "the last week" and "past week" are seven days.
  const counted = /^[\d.]| /.test(rest);
  const length = (counted || (side && (the || side === 'past' || side === 'coming'))) && lengthOf(rest);
  if (length && (lead || side || counted)) {
    const ahead = side ? side === 'next' || side === 'coming' : direction === 'future';
    return ahead ? { since: now, until: now + length } : { since: now - length };
  }

  const [, bound, when = ''] = /^(?:(since|from|after|before|until|till|by|in|on|during|for) )?(.+)$/.exec(text) ?? [];
  const period = point(when);
  if (!period) return undefined;
  // "Alerts from last week" are that week's, but "from 3 December" is a start.
  if (bound === 'since' || (bound === 'from' && /\d/.test(when))) return { since: period.since };
  if (bound === 'after') return { since: period.until };
  if (bound === 'before') return { until: period.since };
  if (bound === 'until' || bound === 'till' || bound === 'by') return { until: period.until };
  // "3 days ago" means that day.
  const moment = period.since === period.until ? period.since : undefined;
  return moment === undefined ? period : calendarPeriod(wallClock(moment, at.timeZone).slice(0, 10), at, direction);
}

/** The text that `parsePeriod` reads back as this very period, whenever it is read. */
export function periodText({ since, until }: Period): string {
  const iso = (time: number): string => new Date(time).toISOString();
  if (since === undefined) return `before ${iso(until ?? 0)}`;
  return until === undefined ? `since ${iso(since)}` : `${iso(since)}..${iso(until)}`;
}

export function describePeriod({ since, until }: Period, { timeZone }: Now): string {
  const isMidnight = (time: number): boolean => wallClock(time, timeZone).endsWith('00:00:00');
  const date = (time: number): string =>
    new Date(time).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', year: 'numeric', timeZone });
  const moment = (time: number): string =>
    isMidnight(time) ? date(time) : `${date(time)}, ${wallClock(time, timeZone).slice(11, 16)}`;
  const zone = ` (${timeZone})`;
  if (since === undefined) return `before ${moment(until ?? 0)}${zone}`;
  if (until === undefined) return `since ${moment(since)}${zone}`;
  const last = isMidnight(until) ? date(until - 1) : moment(until);
  return moment(since) === last ? `on ${last}${zone}` : `from ${moment(since)} to ${last}${zone}`;
}
