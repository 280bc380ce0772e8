// A whole column decides whether its dates have the day or the month first.
import { DAY } from '../model/time.js';
import type { Column } from './layout.js';
import { type DateOrder, dayOf, isSpreadsheetDay, splitTime, type TimeStyle, type WrittenTime } from './times.js';
import type { ReadOptions } from './types.js';

export interface DateSurvey {
  /** The orders that single dates have proven. */
  proven: Set<DateOrder>;
  /** The dates that read both ways. Few such days exist, so this stays small. */
  open: Map<string, WrittenTime['date']>;
  dotted: boolean;
  local: boolean;
  dayAlone: boolean;
}

export const newDateSurvey = (): DateSurvey => ({
  proven: new Set(),
  open: new Map(),
  dotted: false,
  local: false,
  dayAlone: false,
});

export function surveyDate(survey: DateSurvey, text: string): void {
  const written = splitTime(text);
  survey.local ||= written ? written.clock !== undefined && written.offset === undefined : isSpreadsheetDay(text);
  if (!written) return;
  survey.dayAlone ||= written.clock === undefined;
  if (written.order === 'ymd') return;
  if (written.order && dayOf(written.date, written.order) !== undefined) survey.proven.add(written.order);
  if (!written.order) survey.open.set(written.date.join(), written.date);
  survey.dotted ||= /^\d+\./.test(text);
}

/** Samples lie days apart in one order, and months apart in the other. Firsts of the month are likely both ways. */
function closerOrder({ open }: DateSurvey): DateOrder | undefined {
  const dates = [...open.values()];
  const span = (order: DateOrder): number => {
    const days = dates.map((date) => dayOf(date, order) ?? 0).sort((a, b) => a - b);
    return (days.at(-1) ?? 0) - (days[0] ?? 0);
  };
  const order = span('dmy') < span('mdy') ? 'dmy' : 'mdy';
  const isJanuary = dates.every((date) => date[order === 'dmy' ? 1 : 0] === 1);
  return dates.length > 1 && span(order) < 12 * DAY && !isJanuary ? order : undefined;
}

export interface TimeColumn {
  style: TimeStyle;
  /** The order and the zone in words, where they matter. */
  explanation: string | undefined;
  note?: string;
}

const ORDERS: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** `homeZone` serves where neither the user nor the heading names one. `isSeries` says that rows follow each other closely. */
export function decideTimes(
  { label, heading }: Column,
  survey: DateSurvey,
  options: ReadOptions,
  homeZone: string,
  isSeries: boolean,
): TimeColumn {
  const [proven, rival] = survey.proven;
  // Performance Monitor writes the month first everywhere, and no country does so with dots.
  const usual = label.startsWith('(PDH-') ? 'mdy' : survey.dotted ? 'dmy' : undefined;
  const known = options.dateOrder ?? (rival ? undefined : (proven ?? usual));
  const guessed = known || rival || !isSeries ? undefined : closerOrder(survey);
  const order = known ?? guessed;
  const zone = (heading.zone === 'UTC' ? 'UTC' : options.timeZone) ?? heading.zone ?? homeZone;
  const isAssumed = survey.local && !options.timeZone && !heading.zone;
  const words = [
    order && (proven || survey.open.size > 0) && ORDERS[order],
    survey.local
      ? `in ${zone}${isAssumed ? ' unless you add --time-zone' : ''}`
      : survey.dayAlone && `midnight in ${options.timeZone ?? 'UTC'}`,
  ];
  return {
    style: { order, zone, dayZone: options.timeZone },
    explanation: words.filter(Boolean).join(', ') || undefined,
    note:
      guessed &&
      `${label} was read ${ORDERS[guessed]}, since its rows are then days apart and not months. If that is wrong, add --date-order.`,
  };
}
