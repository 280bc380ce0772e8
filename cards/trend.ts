// The fleet's past: compliance over a period, and the devices that were in some state.
import type { PastState, Trend } from '../services/history/types.js';
import type { Page } from '../services/model/page.js';
import { plural } from '../services/model/text.js';
import { breakdownOf, judged, share } from '../services/model/verdict-counts.js';
import type { Query } from '../services/queries/types.js';
import { execute, exportButton, openDialog, pager } from './actions.js';
import {
  BOLD,
  type Card,
  card,
  clip,
  dotted,
  GAP,
  headline,
  type Moment,
  near,
  SMALL,
  section,
  stack,
  tally,
  text,
  tight,
} from './elements.js';
import { type Stretch, stateWords, stretchWords } from './history.js';
import { filterLine, type Remarks } from './lists.js';
import { breakdownSection, shareChart, states } from './summary.js';
import { causeTitle, count, dateOf, formatPlace, timeOf, verdictWords } from './words.js';

const SHOWN = 5;
const CHARTED = 30;

export function trendCard(
  { points, summary, historyStart }: Trend,
  query: Query,
  remarks: Remarks,
  moment: Moment,
): Card {
  const { at, counts, causes, places } = summary;
  const known = points.filter((point) => judged(point.counts) > 0);
  const [first = summary] = known;
  const lowest = known.reduce((low, point) => (share(point.counts, 3) < share(low.counts, 3) ? point : low), first);
  const stride = Math.ceil(known.length / CHARTED);
  const charted = known.filter((point, n) => n % stride === 0 || point === lowest || point.at === at);
  const isPeriod = dateOf(first.at, moment) !== dateOf(at, moment);
  const title =
    judged(counts) === 0
      ? 'No devices to judge then'
      : `${share(counts)}% of ${plural(judged(counts), 'device')} compliant`;
  const course = `From ${share(first.counts)}% on ${dateOf(first.at, moment)} to ${share(counts)}% on ${dateOf(at, moment)}. The lowest was ${share(lowest.counts)}%, on ${dateOf(lowest.at, moment)}.`;
  const failing = { ...query, where: [...query.where, { filter: 'verdict', values: ['non-compliant'] }] };
  const isOfPlaces = query.where.every(({ filter }) => ['organization', 'location', 'place'].includes(filter));
  return card(
    `Compliance as of ${dateOf(at, moment)}: ${title}`,
    [
      headline(
        'accent',
        isPeriod ? 'Compliance trend' : 'Compliance, from history',
        title,
        dotted(filterLine(remarks), `As of ${timeOf(at, moment)}`),
      ),
      states(counts, isPeriod ? first.counts : undefined),
      isPeriod && section('Over the period', [text(course), shareChart(charted, moment)]),
      historyStart !== null &&
        text([`History starts on ${timeOf(historyStart, moment)}. Nothing is known about the time before.`, SMALL]),
      breakdownSection(breakdownOf(places, SHOWN)),
      section(
        'Top causes',
        causes.slice(0, SHOWN).map(({ cause, devices }) => tally(causeTitle(cause), [count(devices), BOLD])),
      ),
    ],
    [
      counts['non-compliant'] > 0 &&
        openDialog(`Not compliant (${count(counts['non-compliant'])})`, 'history.list', {
          query: failing,
          since: at,
          at,
        }),
      isOfPlaces && execute('Send the report', 'report.send', { query, at, ...(isPeriod && { since: first.at }) }),
    ],
  );
}

export function pastListCard(
  page: Page<PastState>,
  query: Query,
  stretch: Stretch,
  remarks: Remarks,
  moment: Moment,
): Card {
  const title = page.total === 0 ? 'No devices' : plural(page.total, 'device');
  const when = `${stretch.since === stretch.at ? '' : 'at some time '}${stretchWords(stretch, moment)}`;
  const filters = filterLine({ stated: [...(remarks.stated ?? []), when] });
  const { position, actions } = pager(page, 'history.list', { query, ...stretch });
  const rows = page.items.map((state) => {
    const { label, tone } = verdictWords[state.verdict];
    const words = state.cause && state.verdict !== 'exempt' ? causeTitle(state.cause) : label;
    const detail = dotted(formatPlace(state), stateWords(state)[0], `from ${dateOf(state.at, moment)}`);
    const lines = [
      text([`${clip(state.hostname, 64)}${GAP}`, { ...BOLD, color: 'accent' }], [words, { color: tone }]),
      tight(text([clip(detail, 160), SMALL])),
    ];
    return near(stack(lines, { selectAction: openDialog('History', 'history.show', { id: state.deviceId }) }));
  });
  return card(
    dotted(title, filters),
    [headline('default', 'Devices, from history', title, filters), ...rows, ...position],
    [...actions, page.total > 0 && exportButton({ query, ...stretch })],
  );
}
