// One device's past: its changes, and what it was like at some time.
import { describeVolume, type Protection, protectionWords } from '../services/bitlocker/protection.js';
import type { LastReport, PastState, Span, Timeline } from '../services/history/types.js';
import { execute, pager } from './actions.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  type Element,
  headline,
  type Moment,
  near,
  SMALL,
  stack,
  type Tone,
  text,
  tight,
} from './elements.js';
import { causeTitle, dateOf, duration, formatPlace, timeOf, verdictWords } from './words.js';

const CHANGES = 8;
const VOLUMES = 3;

const TONES: Record<Protection, Tone> = {
  protected: 'good',
  listed: 'good',
  partial: 'warning',
  unknown: 'warning',
  suspended: 'attention',
  converting: 'attention',
  unencrypted: 'attention',
};

const isUnheard = ({ cause, retired, reportedAt }: PastState): boolean =>
  cause === 'silent' || retired || reportedAt === null;
const protectionOf = (state: PastState): Protection => (isUnheard(state) ? 'unknown' : state.protection);

export function stateWords(state: PastState): [words: string, tone: Tone] {
  if (state.retired) return ['Retired', 'default'];
  if (state.cause === 'silent') return ['Unknown: it had stopped reporting', 'warning'];
  return state.reportedAt === null
    ? ['Unknown: it had not reported yet', 'warning']
    : [protectionWords[state.protection], TONES[state.protection]];
}

const keyIds = ({ volumes }: PastState): string =>
  volumes
    .flatMap(({ protectors }) =>
      protectors.flatMap(({ id, type }) => (type === 'RecoveryPassword' ? id.slice(0, 8) : [])),
    )
    .join(', ');

/** What changed that the state's own words do not show. */
function newsOf(span: Span, before: Span | undefined): string {
  if (!before) return '';
  return dotted(
    span.deviceId !== before.deviceId
      ? 'Enrolled anew'
      : span.hostname !== before.hostname && `Renamed from ${before.hostname}`,
    formatPlace(span) !== formatPlace(before) && `Moved to ${formatPlace(span) || 'the default place'}`,
    keyIds(span) !== keyIds(before) && keyIds(span) && `Recovery key now ${keyIds(span)}`,
    span.lostAt !== before.lostAt && (span.lostAt === null ? 'Found' : 'Marked as lost'),
  );
}

function spanLines(span: Span, before: Span | undefined, moment: Moment): Element {
  const [words, color] = stateWords(span);
  const { verdict, cause, exemption, volumes } = span;
  const lasted = span.until === null ? 'until now' : `for ${duration(span.until - span.at)}`;
  const more = volumes.length > VOLUMES ? [`and ${volumes.length - VOLUMES} more`] : [];
  const details = isUnheard(span)
    ? [span.reportedAt !== null && !span.retired && `Its last report was on ${timeOf(span.reportedAt, moment)}.`]
    : [
        dotted(verdictWords[verdict].label, cause && causeTitle(cause)),
        [...volumes.slice(0, VOLUMES).map(describeVolume), ...more].join('; '),
      ];
  const lines = [
    ...details,
    exemption && `Exempt until ${dateOf(exemption.until, moment)}: ${exemption.reason}`,
    newsOf(span, before),
  ];
  return stack(
    [
      text([`${timeOf(span.at, moment)}, ${lasted}`, SMALL]),
      tight(text([words, { ...BOLD, color }])),
      ...lines.map((line) => line && tight(text([clip(line, 200), SMALL]))),
    ],
    { separator: true },
  );
}

const startNote = ({ spans, historyStart }: Timeline, moment: Moment): string =>
  `Its history starts on ${timeOf(Math.max(historyStart, spans[0]?.at ?? 0), moment)}. Nothing is known here about the time before.`;

/** The part of a timeline from `since` to `at`. */
export interface Stretch {
  since?: number;
  at?: number;
}

const within = ({ spans, historyStart }: Timeline, { since = 0, at = Infinity }: Stretch): Span[] =>
  at < historyStart ? [] : spans.filter((span) => span.at <= at && (span.until ?? Infinity) > since);

export function stretchWords({ since = 0, at }: Stretch, moment: Moment): string {
  if (since === at) return `on ${timeOf(at, moment)}`;
  const [from, to] = [dateOf(since, moment), dateOf(at ?? moment.now, moment)];
  const isWholeDays = dateOf(since - 1, moment) !== from;
  if (at === undefined) return `since ${isWholeDays ? from : timeOf(since, moment)}`;
  if (!isWholeDays) return `from ${timeOf(since, moment)} to ${timeOf(at, moment)}`;
  return from === to ? `on ${from}` : `from ${from} to ${to}`;
}

const linesOf = (timeline: Timeline, spans: Span[], moment: Moment): Element[] =>
  spans.map((span) => spanLines(span, timeline.spans[timeline.spans.indexOf(span) - 1], moment));

export function historyCard(timeline: Timeline, stretch: Stretch, page: number, moment: Moment): Card {
  const { device } = timeline;
  const spans = within(timeline, stretch).reverse();
  const items = spans.slice(page * CHANGES, (page + 1) * CHANGES);
  const { position, actions } = pager({ items, page, size: CHANGES, total: spans.length }, 'history.show', {
    id: device.id,
    ...stretch,
  });
  const reachesStart = items.length === 0 || items.at(-1) === timeline.spans[0];
  const hostname = clip(device.hostname, 64);
  return card(
    `History of ${hostname}`,
    [
      headline(
        'default',
        'History, newest first',
        hostname,
        dotted(formatPlace(device), stretch.since !== undefined && stretchWords(stretch, moment)),
      ),
      ...linesOf(timeline, items, moment),
      ...position,
      reachesStart && text([startNote(timeline, moment), SMALL]),
    ],
    actions,
  );
}

export interface PastQuestion extends Stretch {
  since: number;
  about: 'protection' | 'verdict';
  /** It asks whether all was well, so that a bare yes or no answers it. */
  isPlain: boolean;
}

const PREDICATES: Record<Protection, string> = {
  protected: 'was encrypted and protected',
  listed: 'was encrypted, according to Intune,',
  partial: 'had a protected system drive, but not every data drive was protected,',
  suspended: 'was encrypted, but its protection was off,',
  converting: 'was only partly encrypted',
  unencrypted: 'was not encrypted',
  unknown: '',
};

function answerOf(
  timeline: Timeline,
  spans: Span[],
  question: PastQuestion,
  moment: Moment,
): [title: string, sentence: string, tone: Tone] {
  const [name, when, { about, isPlain }] = [
    clip(timeline.device.hostname, 64),
    stretchWords(question, moment),
    question,
  ];
  const states = new Set(
    spans.map((span) => (about === 'protection' ? protectionOf(span) : isUnheard(span) ? 'unknown' : span.verdict)),
  );
  const hasHole = spans.some((span, n) => span.at > (n === 0 ? question.since : (spans[n - 1]?.until ?? 0)));
  const endsEarly = (spans.at(-1)?.until ?? Infinity) <= (question.at ?? moment.now);
  if (spans.length === 0 || hasHole || endsEarly || question.since < timeline.historyStart) states.add('unknown');
  const [state = 'unknown'] = states;
  if (states.size > 1) {
    const known = [...states].filter((one) => one !== 'unknown');
    return known.length > 1
      ? [isPlain ? 'Not the whole time' : 'It changed', `The state of ${name} changed ${when}.`, 'warning']
      : ['Known only in part', `The state of ${name} is known for only part of the time ${when}.`, 'warning'];
  }
  if (state === 'unknown') return ['Unknown', `The state of ${name} ${when} is not known.`, 'warning'];
  const { label, tone } =
    state in verdictWords
      ? verdictWords[state as Span['verdict']]
      : { label: protectionWords[state as Protection], tone: TONES[state as Protection] };
  const yesOrNo = tone === 'good' ? 'Yes' : ['unencrypted', 'non-compliant'].includes(state) && 'No';
  const predicate = about === 'verdict' ? `was ${label.toLowerCase()}` : PREDICATES[state as Protection];
  return [(isPlain && yesOrNo) || label, `${name} ${predicate} ${when}.`, tone];
}

/** `last` is its last report up to the end of the time that was asked about. */
export function pastCard(timeline: Timeline, question: PastQuestion, last: LastReport | null, moment: Moment): Card {
  const spans = within(timeline, question);
  const [title, sentence, tone] = answerOf(timeline, spans, question, moment);
  const startsLater = Math.max(timeline.historyStart, timeline.spans[0]?.at ?? Infinity) > question.since;
  const age =
    last && `Its last report up to then was ${last.exact ? 'on' : 'no earlier than'} ${timeOf(last.at, moment)}.`;
  return card(
    sentence,
    [
      headline(tone, 'From history', title, sentence),
      ...linesOf(timeline, spans.slice(-CHANGES), moment),
      spans.length > CHANGES && text([`These are the last ${CHANGES} of ${spans.length} states.`, SMALL]),
      age && spans.at(-1)?.cause !== 'silent' && near(text([age, SMALL])),
      startsLater && text(startNote(timeline, moment)),
    ],
    [execute('Whole history', 'history.show', { id: timeline.device.id })],
  );
}
