// Gives each period to what it is the time of.
import { DAY } from '../../../services/model/time.js';
import type { Subject } from '../../../services/queries/filter-kinds.js';
import { type Now, parsePeriod, periodText } from '../../../services/queries/periods.js';
import { type Condition, negated, where } from '../../../services/queries/query.js';
import { type EventName, type Meaning, type Piece, textOf } from './meaning.js';

const USUAL_EVENTS: Partial<Record<Subject, EventName>> = {
  alerts: 'opened',
  jobs: 'requested',
  audit: 'period',
};

/** Ahead, "this week" is the next seven days: late in a week, the calendar's would hide most of what is coming. */
const DAYS_AHEAD: Record<string, number> = {
  today: 1,
  tomorrow: 2,
  'this week': 7,
  'next week': 14,
  'this month': 30,
  'next month': 60,
};

function timeCondition(event: EventName, text: string, at: Now): Condition | undefined {
  const period = parsePeriod(text, at, event === 'full' ? 'future' : 'past');
  if (!period) return undefined;
  if (event !== 'full') return (period.since ?? 0) < at.now ? where(event, periodText(period)) : undefined;
  if ((period.until ?? Infinity) <= at.now || (period.until === undefined && (period.since ?? 0) < at.now))
    return undefined;
  const days =
    DAYS_AHEAD[text.replace(/^(by|for|in) /, '')] ??
    (period.since === at.now ? ((period.until ?? 0) - at.now) / DAY : 0);
  return Number.isInteger(days) && days > 0 && days <= 3650
    ? where('fullWithinDays', days)
    : where('full', periodText(period));
}

/** "Open for 3 days" began before them. */
const LASTING =
  /^(open|active|unresolved|outstanding|unacknowledged|unacked|unassigned|running|queued|pending|waiting)$/;
/** No filter tests when these happened. */
const UNTIMED = /^(acknowledged|acked|snoozed|muted|silenced)$/;

/** Moves each period into the piece of the nearest event, or makes it the time of what is listed. */
export function withPeriods(pieces: Piece[], subject: Subject, at: Now, unused: Piece[]): Piece[] {
  const meanings = new Map<Piece, Meaning>();
  for (const [index, piece] of pieces.entries()) {
    if (!piece.meaning?.period) continue;
    const previous = textOf(pieces.slice(0, index).slice(-1));
    const text = LASTING.test(previous)
      ? piece.meaning.period.replace(/^for (?=\S+( \S+)?$)/, 'for more than ')
      : piece.meaning.period;
    const events = pieces.filter((one) => one.meaning?.event && !meanings.has(one));
    const verb = events.findLast((one) => one.at < piece.at) ?? events[0];
    const event = verb?.meaning?.event ?? USUAL_EVENTS[subject];
    const isUntimed = UNTIMED.test(previous) || (verb?.meaning?.absence && /less than|under/.test(text));
    const condition = event && !isUntimed && timeCondition(event, text, at);
    if (!condition) {
      if (text !== 'today' || isUntimed) unused.push(piece);
      continue;
    }
    const isSeen = event === 'seen';
    // Not seen "for more than 3 days" or "since Monday": either way, not after the start of the period.
    const { since, until } = parsePeriod(text, at, 'past') ?? {};
    const unseen = isSeen ? negated(where('seen', periodText({ since: since ?? until }))) : undefined;
    const states = isSeen || event === 'full' ? [] : (verb?.meaning?.conditions ?? []);
    const alsoResolved = event === 'opened' && !pieces.some(isAboutAlertState) ? [where('alertState', 'all')] : [];
    meanings.set(
      verb ?? piece,
      verb?.meaning?.absence && unseen
        ? { conditions: [unseen] }
        : { conditions: [condition, ...states, ...alsoResolved], opposite: unseen },
    );
  }
  return pieces.map((piece) => ({ ...piece, meaning: meanings.get(piece) ?? piece.meaning }));
}

const isAboutAlertState = ({ words, meaning }: Piece): boolean =>
  ['open', 'active', 'unresolved'].includes(words.join()) || meaning?.conditions?.[0]?.filter === 'alertState';
