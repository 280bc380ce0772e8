// The compliance summary, on request and as the scheduled digest.

import { sparkline } from '../services/forecast/describe.js';
import type { Verdict } from '../services/model/protocol.js';
import { plural } from '../services/model/text.js';
import { wallClock } from '../services/model/time.js';
import { type Breakdown, judged, share } from '../services/model/verdict-counts.js';
import type { Condition, Query, Summary, VerdictCounts } from '../services/queries/types.js';
import type { Digest } from '../services/reports/types.js';
import { placeTitle } from '../services/settings/place-names.js';
import { openDialog, secondary } from './actions.js';
import { spaceSections } from './disk-space.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  columns,
  dotted,
  type Element,
  type Elements,
  headline,
  type Moment,
  type Run,
  SMALL,
  SUBTLE,
  section,
  stack,
  tally,
  text,
  tight,
} from './elements.js';
import { dataDrivesNote, filterLine, type Remarks } from './lists.js';
import { deviceRow, volumeRow } from './rows.js';
import { causeTitle, count, dateOf, timeOf, verdictWords } from './words.js';

const CHART_COLORS: Record<Verdict, string> = {
  compliant: 'good',
  'non-compliant': 'attention',
  unknown: 'warning',
  unsupported: 'categoricalPurple',
  exempt: 'neutral',
};
const KEYS_HELD_IN = {
  both: 'in the vault and Entra',
  vault: 'in the vault',
  entra: 'only in Entra',
  nowhere: 'nowhere',
};

const signed = (change: number): string => (change > 0 ? `+${count(change)}` : count(change));

export function states(counts: VerdictCounts, before: VerdictCounts | undefined): Element {
  const shown = (Object.keys(CHART_COLORS) as Verdict[]).filter((verdict) => counts[verdict] > 0 || before?.[verdict]);
  const lines = shown.map((verdict) => {
    const change = before ? counts[verdict] - before[verdict] : 0;
    const { label, tone } = verdictWords[verdict];
    return tight(
      text(
        [`${count(counts[verdict])} `, { ...BOLD, size: 'Medium', color: tone }],
        verdict === 'exempt' ? 'exempt, not counted' : label.toLowerCase(),
        change !== 0 && [` (${signed(change)})`, SUBTLE],
      ),
    );
  });
  const data = shown.map((verdict) => ({
    legend: verdictWords[verdict].label,
    value: counts[verdict],
    color: CHART_COLORS[verdict],
  }));
  return columns(['stretch', lines], ['stretch', [data.length > 0 && { type: 'Chart.Donut', data, fallback: 'drop' }]]);
}

export function breakdownSection(breakdown: Breakdown | undefined): Elements[number] {
  if (!breakdown) return undefined;
  const { by, places, total } = breakdown;
  const lines = places.map(({ name, counts }) => {
    const color = share(counts) >= 95 ? 'good' : share(counts) >= 80 ? 'warning' : 'attention';
    const figure: Run =
      judged(counts) === 0 ? 'all exempt' : [`${share(counts)}% of ${count(judged(counts))}`, { ...BOLD, color }];
    return tally(placeTitle(name), figure);
  });
  const rest =
    total > places.length &&
    text([`And ${count(total - places.length)} more. "compliance by ${by}" lists them all.`, SMALL]);
  return section(`By ${by}, worst first`, [...lines, rest]);
}

/** A client without charts gets a sparkline. */
export function shareChart(history: Pick<Summary, 'at' | 'counts'>[], { timeZone }: Moment): Element {
  const days = history.map(({ at, counts }) => [wallClock(at, timeZone).slice(0, 10), share(counts)] as const);
  const values = [...new Map(days)].map(([x, y]) => ({ x, y }));
  const fallback = text(
    ['Compliance ', SUBTLE],
    [
      sparkline(
        values.map(({ y }) => y),
        20,
      ),
      { color: 'accent' },
    ],
  );
  return { type: 'Chart.Line', data: [{ legend: 'Compliant, %', color: 'good', values }], yMax: 100, fallback };
}

function trend({ summary, history, alerts }: Digest, moment: Moment): Elements {
  const last = history.at(-1);
  if (!last) return [];
  const change = `Compliance went from ${share(last.counts)}% to ${share(summary.counts)}%. ${plural(alerts.opened, 'alert')} opened, ${count(alerts.resolved)} resolved.`;
  return [
    section(`Since ${timeOf(last.at, moment)}`, [
      text(change),
      new Set([...history, summary].map(({ at }) => dateOf(at, moment))).size > 2 &&
        shareChart([...history, summary], moment),
    ]),
  ];
}

function keyLines({ keysHeldIn, revealedNotRotated }: Summary): Elements {
  const held = (Object.keys(KEYS_HELD_IN) as (keyof typeof KEYS_HELD_IN)[]).filter((where) => keysHeldIn[where] > 0);
  return [
    ...held.map((where) =>
      tally(`Devices with keys held ${KEYS_HELD_IN[where]}`, [
        count(keysHeldIn[where]),
        { ...BOLD, color: where === 'nowhere' ? 'attention' : 'default' },
      ]),
    ),
    revealedNotRotated > 0 &&
      tally('Keys that were revealed and are still in use', [count(revealedNotRotated), { ...BOLD, color: 'warning' }]),
  ];
}

const CHECKPOINT = 'checkpoint';

/** Few people need it, and nobody reads it, so it waits behind a button. */
const checkpointPanel = (checkpoint: string): Element =>
  stack(
    [
      text([
        'Keep this outside Drivewarden. With it, "drivewarden audit verify" shows that no earlier audit entry was changed.',
        SMALL,
      ]),
      text(['Audit checkpoint ', SMALL], [checkpoint, { ...SMALL, fontType: 'Monospace' }]),
    ],
    { id: CHECKPOINT, isVisible: false },
  );

export function summaryCard(
  summary: Summary,
  among: Remarks & { where?: Condition[] },
  moment: Moment,
  digest?: Digest,
): Card {
  const narrowed = (subject: 'devices' | 'volumes', ...more: Condition[]): { query: Query } => ({
    query: { subject, where: [...(among.where ?? []), ...more] },
  });
  const { counts, causes, worst, filling, recoveryGroups } = summary;
  const title =
    judged(counts) === 0
      ? 'No devices to judge yet'
      : `${share(counts)}% of ${plural(judged(counts), 'device')} compliant`;
  const tone = judged(counts) === 0 ? 'default' : counts.compliant === judged(counts) ? 'good' : 'accent';
  const list = (verdict: Verdict): Element | false =>
    counts[verdict] > 0 &&
    openDialog(
      `${verdictWords[verdict].label} (${count(counts[verdict])})`,
      'list.show',
      narrowed('devices', { filter: 'verdict', values: [verdict] }),
    );
  const minor = [list('exempt'), list('unsupported')].map((action) => action && secondary(action));
  return card(
    `BitLocker summary: ${title}`,
    [
      headline(
        tone,
        digest ? 'Digest: BitLocker summary' : 'BitLocker summary',
        title,
        dotted(filterLine(among), dateOf(summary.at, moment)),
      ),
      states(counts, digest?.history.at(-1)?.counts),
      ...(digest ? trend(digest, moment) : []),
      breakdownSection(summary.breakdown),
      section(
        'Top causes',
        causes.map(({ cause, devices }) => tally(causeTitle(cause), [count(devices), BOLD])),
      ),
      section(
        'Worst devices',
        worst.map((device) => deviceRow(device)),
      ),
      section(
        `Filling within 30 days: ${count(filling.total)}`,
        filling.items.map((volume) => volumeRow(volume, moment)),
      ),
      ...(digest?.space ? spaceSections(digest.space, moment) : []),
      section(
        'Devices that keep asking for a recovery key',
        recoveryGroups.map(({ group, devices }) => tally(clip(group, 120), [count(devices), BOLD])),
      ),
      section('Recovery keys', keyLines(summary)),
      dataDrivesNote(among.dataDrives),
      digest?.checkpoint && checkpointPanel(digest.checkpoint),
    ],
    [
      list('non-compliant'),
      list('unknown'),
      filling.total > filling.items.length &&
        openDialog('All filling volumes', 'list.show', narrowed('volumes', { filter: 'fullWithinDays', values: [30] })),
      ...minor,
      digest?.checkpoint &&
        secondary({ type: 'Action.ToggleVisibility', title: 'Audit checkpoint', targetElements: [CHECKPOINT] }),
    ],
  );
}
