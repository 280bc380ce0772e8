// Joins the pieces that filter into conditions: negation, "and" and "or", and each period with what it is the time of.

import { DAY } from '../../../services/model/time.js';
import type { Subject } from '../../../services/queries/filter-kinds.js';
import { type Now, parsePeriod, periodText } from '../../../services/queries/periods.js';
import { type Condition, negated, where } from '../../../services/queries/query.js';
import type { EventName, Meaning, Piece } from './meaning.js';

export interface Joined {
  conditions: Condition[];
  /** The pieces that found no use. */
  unused: Piece[];
}

/** A row can have several of these at once, so "and" means both. For any other filter, "A and B" means either. */
const SETS = ['finding', 'protector', 'freeBelow', 'freeAbove'];

const USUAL_EVENTS: Partial<Record<Subject, EventName>> = {
  volumes: 'full',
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

/** Moves each period into the piece of the nearest event, or makes it the time of what is listed. */
function withPeriods(pieces: Piece[], subject: Subject, at: Now, unused: Piece[]): Piece[] {
  const meanings = new Map<Piece, Meaning>();
  for (const piece of pieces) {
    const text = piece.meaning?.period;
    if (!text) continue;
    const events = pieces.filter((one) => one.meaning?.event && !meanings.has(one));
    const verb = events.findLast((one) => one.at < piece.at) ?? events[0];
    const event = verb?.meaning?.event ?? USUAL_EVENTS[subject];
    const condition = event && timeCondition(event, text, at);
    if (!condition) {
      if (text !== 'today') unused.push(piece);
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

/** So that "unencrypted or suspended" is a choice within one filter. */
const asFinding = (condition: Condition): Condition =>
  condition.filter === 'encrypted' && condition.values.join() === 'no' ? where('finding', 'unencrypted') : condition;

function merged(first: Condition, second: Condition, link: 'and' | 'or'): Condition | undefined {
  const [a, b] =
    link === 'or' && first.filter !== second.filter ? [asFinding(first), asFinding(second)] : [first, second];
  if (a.filter !== b.filter || a.not || b.not || (link === 'and' && SETS.includes(a.filter))) return undefined;
  return { ...a, values: [...new Set([...a.values, ...b.values])] } as Condition;
}

export function joinConditions(given: Piece[], subject: Subject, at: Now): Joined {
  const [conditions, unused]: [Condition[], Piece[]] = [[], []];
  const pieces = withPeriods(given, subject, at, unused);
  let negation: Piece | undefined;
  let link: Piece | undefined;
  let last: { index: number; filter: string; negation: Piece | undefined } | undefined;
  for (const piece of pieces) {
    const { link: kind, conditions: [own, ...more] = [], opposite } = piece.meaning ?? {};
    const afterAll = pieces.some(
      (one) => one.at < piece.at && /^(all|every|everything|anything)$/.test(one.words.join()),
    );
    if (kind === 'not' || kind === 'except' || (kind === 'but' && afterAll)) {
      if (negation && negation.meaning?.link !== 'but') unused.push(negation);
      negation = piece;
    } else if (kind === 'and' || kind === 'or') link = piece;
    const word = link?.meaning?.link === 'or' ? 'or' : 'and';
    // "Not in Berlin or Paris" and "except servers and Dells" leave out both.
    const isCarried =
      link &&
      (word === 'or' ||
        own?.filter === last?.filter ||
        (last?.negation?.meaning?.link === 'except' && link.at + 1 === piece.at && link.words[0] !== ','));
    const not = negation ?? (isCarried && own ? last?.negation : undefined);
    const condition = not ? (opposite ?? (own && negated(own))) : own;
    if (!condition) continue;
    const before = last && conditions[last.index];
    const both = link && before && !not && merged(before, condition, word);
    if (both && last) conditions[last.index] = both;
    else {
      if (link && word === 'or' && !(not && !negation)) unused.push(link);
      last = { index: conditions.length, filter: (own ?? condition).filter, negation: not };
      conditions.push(condition, ...(not ? [] : more));
    }
    [negation, link] = [undefined, undefined];
  }
  if (negation) unused.push(negation);
  return { conditions: [...new Map(conditions.map((one) => [JSON.stringify(one), one])).values()], unused };
}
