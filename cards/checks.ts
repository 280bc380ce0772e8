// Site checks: their counts, and their parts of other cards.
import type { CheckView } from '../services/model/check.js';
import { plural } from '../services/model/text.js';
import type { CheckCount, Condition, Query } from '../services/queries/types.js';
import { execute, openDialog } from './actions.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  type Element,
  type Elements,
  headline,
  type Moment,
  near,
  SMALL,
  SUBTLE,
  section,
  stack,
  type Tone,
  tally,
  text,
  tight,
} from './elements.js';
import { count, timeOf } from './words.js';

const SHOWN_COUNTS = 12;
const SHOWN_OF_DEVICE = 3;
const ADVICE_LINES = 10;
const OUTCOME_WORDS = { failed: 'Fails', unknown: 'No result for', passed: 'Passes' };

export function checkTone({ outcome, severity }: Pick<CheckView, 'outcome' | 'severity'>): Tone {
  if (outcome === 'failed') return severity === 'critical' ? 'attention' : 'warning';
  return outcome === 'passed' ? 'good' : 'default';
}

export const checkWords = ({ outcome, name }: CheckView): string => `${OUTCOME_WORDS[outcome]} ${name}`;

export const fixCheckButton = (id: string, name: string, title = `Fix ${name}`): Element =>
  openDialog(title, 'check.open', { id, name });

export const checkAgainButton = (id: string, name: string): Element =>
  execute('Check again', 'check.again', { id, name });

/** What the check found, and what its author advises. */
export const checkBody = ({ name, outcome, output, advice, at }: CheckView, moment: Moment): Elements => [
  outcome === 'unknown' && text(['The latest run gave no result.', { ...BOLD, color: 'warning' }]),
  text([output || 'The script printed nothing.', outcome === 'unknown' ? {} : BOLD]),
  tight(text([dotted(`Check ${name}`, timeOf(at, moment)), SMALL])),
  ...(advice?.split('\n') ?? []).reduce<string[]>(foldAdvice, []).map((line) => near(text([line, SUBTLE]))),
];

/** Lines past the last that a card has room for are joined to it. */
const foldAdvice = (lines: string[], line: string): string[] =>
  lines.length < ADVICE_LINES ? [...lines, line] : [...lines.slice(0, -1), `${lines.at(-1)} ${line}`];

export function checksSection(checks: CheckView[]): Elements[number] {
  const open = checks.filter(({ outcome }) => outcome !== 'passed');
  const [hidden, passed] = [open.slice(SHOWN_OF_DEVICE), checks.filter(({ outcome }) => outcome === 'passed')];
  const names = (some: CheckView[]): string => clip(some.map(({ name }) => name).join(', '), 150);
  return section('Checks', [
    ...open
      .slice(0, SHOWN_OF_DEVICE)
      .map((check) =>
        text([`${checkWords(check)}. `, { ...BOLD, color: checkTone(check) }], clip(check.output || check.title, 160)),
      ),
    hidden.length > 0 && text([`And ${hidden.length} more: ${names(hidden)}.`, SMALL]),
    passed.length > 0 && text(['Passes ', { color: 'good' }], `${names(passed)}.`),
  ]);
}

/** One result in full, with what can be done about it. */
export function checkDialog(device: { id: string; hostname: string }, check: CheckView, moment: Moment): Card {
  const title = `${device.hostname}: ${check.title}`;
  return card(
    title,
    [headline(checkTone(check), checkWords(check), title), ...checkBody(check, moment)],
    [
      check.hasFix && check.outcome === 'failed' && fixCheckButton(device.id, check.name, 'Fix'),
      checkAgainButton(device.id, check.name),
      openDialog('Device', 'device.show', { id: device.id }),
    ],
  );
}

function countLine({ check, title, severity, failed, unknown, passed }: CheckCount, where: Condition[]): Element {
  const filter = failed > 0 ? 'failing' : unknown > 0 ? 'checkUnknown' : 'passing';
  const query: Query = { subject: 'devices', where: [...where, { filter, values: [check] }] };
  const color = checkTone({ outcome: failed > 0 ? 'failed' : unknown > 0 ? 'unknown' : 'passed', severity });
  const rest = dotted(
    title !== check && clip(title, 70),
    `${count(passed)} passing`,
    unknown && `${count(unknown)} unknown`,
  );
  const lines = [
    tally([check, { ...BOLD, color: 'accent' }], [`${count(failed)} failing`, { ...BOLD, color }]),
    tight(text([rest, SMALL])),
  ];
  // A long question would be repeated in every line.
  const pressable = JSON.stringify(where).length < 300 && {
    selectAction: openDialog('Devices', 'list.show', { query }),
  };
  return near(stack(lines, { ...pressable }));
}

/** `filters` states `where` in words. */
export function checkCountsCard(counts: CheckCount[], where: Condition[], filters: string): Card {
  const [shown, hidden] = [counts.slice(0, SHOWN_COUNTS), counts.slice(SHOWN_COUNTS)];
  const failing = counts.filter(({ failed }) => failed > 0).length;
  const title =
    counts.length === 0
      ? 'No check has run'
      : `${failing} of ${plural(counts.length, 'check')} ${failing === 1 ? 'fails' : 'fail'} on some device`;
  const data = shown.map(({ check, failed }) => ({ x: check, y: failed }));
  return card(
    dotted(title, filters),
    [
      headline('default', 'Checks', title, filters),
      counts.length === 0 &&
        text('No check runs until policy turns it on. "drivewarden checks list" shows what there is.'),
      // The lines below hold the same figures, so a client without charts loses nothing.
      failing > 0 && {
        type: 'Chart.HorizontalBar',
        title: 'Failing devices',
        data,
        color: 'attention',
        fallback: 'drop',
      },
      shown.length > 0 &&
        stack(
          shown.map((one) => countLine(one, where)),
          { spacing: 'Medium' },
        ),
      hidden.length > 0 &&
        text([
          `And ${hidden.length} more: ${hidden.map(({ check, failed }) => `${check} (${count(failed)})`).join(', ')}`,
          SMALL,
        ]),
    ],
    [],
  );
}
