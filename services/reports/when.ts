// Past times as people write them: a period of the calendar, a day with a time, or an ISO time.
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { HOUR, MINUTE, wallClock } from '../model/time.js';
import { type Now, parsePeriod } from '../queries/periods.js';

/** From `since` to `at`, both included. They are equal for a moment, and an absent `at` is the present. */
export interface When {
  since: number;
  at?: number;
}

/** Whether it is longer than a day, which has 25 hours when the clocks go back. */
export const isPeriod = (when: When | undefined, now: number): boolean =>
  when !== undefined && (when.at ?? now) - when.since > 25 * HOUR;

const ISO = /^\d{4}-\d\d-\d\dt[\d:.]+(z|[+-]\d\d:\d\d)$/;
const WITH_TIME = /^(.+?)(?:,? (?:at )?|(?<=\d)t)(\d\d?)(?::(\d\d)(?::(\d\d))? ?([ap]m)?| ?([ap]m))$/;
const QUARTER = /^(?:(?:in|for|during) )?q([1-4])(?: (2\d{3}))?$/;

function momentOn(day: string, clock: (string | undefined)[], now: Now): number | undefined {
  const [hours = 0, minutes = 0, seconds = 0] = clock.slice(0, 3).map((part) => Number(part ?? 0));
  const half = clock[3] ?? clock[4];
  const { since, until } = parsePeriod(day, now, 'past') ?? {};
  if (!since || !until || until - since > 25 * HOUR || hours > (half ? 12 : 23) || minutes > 59 || seconds > 59)
    return undefined;
  const wanted = (half ? (hours % 12) + (half === 'pm' ? 12 : 0) : hours) * HOUR + minutes * MINUTE + seconds * 1000;
  // On the day that the clocks change, the time since midnight is not the time on the wall.
  const shown = Date.parse(`1970-01-01T${wallClock(since + wanted, now.timeZone).slice(11)}Z`);
  return since + wanted + (Math.abs(wanted - shown) <= HOUR ? wanted - shown : 0);
}

function quarterText(text: string, { now, timeZone }: Now): string {
  const [, quarter, named] = QUARTER.exec(text) ?? [];
  if (!quarter) return text;
  const [year = 0, month = 0] = wallClock(now, timeZone).split('-').map(Number);
  const last = 3 * Number(quarter);
  const inYear = named ?? (last - 2 > month ? year - 1 : year);
  return [last - 2, last].map((one) => `${inYear}-${String(one).padStart(2, '0')}`).join('..');
}

/** Undefined unless all of the text is a time. */
export function parseWhen(written: string, now: Now): When | undefined {
  const text = written
    .trim()
    .toLowerCase()
    .replace(/^(?:as (?:of|at)|at) /, '');
  const [, ofEnd] = /^(?:the )?end of (?:the )?(.+)$/.exec(text) ?? [];
  if (ofEnd) {
    const at = parseWhen(ofEnd, now)?.at;
    return at === undefined ? undefined : { since: at, at };
  }
  const [, day, ...clock] = WITH_TIME.exec(text) ?? [];
  const isIso = ISO.test(text);
  if (isIso && !parsePeriod(text.slice(0, 10), now, 'past')) return undefined;
  const moment = isIso ? Date.parse(text.toUpperCase()) : day && momentOn(day, clock, now);
  if (moment) return { since: moment, at: moment };
  const { since, until } = parsePeriod(quarterText(text, now), now, 'past') ?? {};
  if (since === undefined || (until !== undefined && until <= since)) return undefined;
  if (since > now.now) return { since, at: since };
  return until === undefined || until > now.now ? { since } : { since, at: until - 1 };
}

/** `name` is the flag or parameter that gave the text. */
export function requireWhen(name: string, written: string, now: Now): When {
  const when = parseWhen(written, now);
  if (when) return when;
  const examples = 'a day like 2026-09-30, a time like 2026-09-30T14:00:00Z, or words like "last month"';
  throw new Failure('invalid', `${name}: "${cleanText(written, 60)}" is no time. Give ${examples}.`);
}

type Given = [name: string, written: string | undefined];

/** With both, the period is read as it would have been at `asOf`, so that "30 days" ends there. */
export function periodFrom({ asOf, period }: { asOf: Given; period: Given }, now: Now): Partial<When> {
  const end = asOf[1] === undefined ? undefined : requireWhen(asOf[0], asOf[1], now).at;
  if (period[1] === undefined) return { at: end };
  const { since, at } = requireWhen(period[0], period[1], { ...now, now: end ?? now.now });
  if (end !== undefined && since > end) throw new Failure('invalid', `${period[0]} must begin before ${asOf[0]}.`);
  return { since, at: end ?? at };
}
