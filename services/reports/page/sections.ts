import { causeTitle, verdictWords } from '../../bitlocker/verdict-words.js';
import { describeOutlook } from '../../forecast/describe.js';
import type { PlaceCounts } from '../../history/types.js';
import { formatBytes } from '../../model/bytes.js';
import { ANY_CHECK } from '../../model/check.js';
import { cleanText, plural } from '../../model/text.js';
import { formatTime } from '../../model/time.js';
import { judged, share, worstFirst } from '../../model/verdict-counts.js';
import { countChecks, selectResults } from '../../queries/checks.js';
import { pageReaders } from '../../queries/pages.js';
import { where } from '../../queries/query.js';
import { formatPlace } from '../../settings/format-place.js';
import { placeTitle } from '../../settings/place-names.js';
import { pageOf } from '../../store/page.js';
import { revealReasons } from '../../vault/types.js';
import { trendChart, verdictBar } from './charts.js';
import { deviceTable } from './device-table.js';
import { type Content, html, note, pill, table } from './html.js';
import { LONGEST_LIST, type Material, revealsOf } from './material.js';

export interface Section {
  id: string;
  title: string;
  body(material: Material): Content | Promise<Content>;
}

type Counts = PlaceCounts['counts'];

const OUTLOOK_DAYS = 90;
const count = (number: number): string => number.toLocaleString('en-US');
const percent = (counts: Counts): string => (judged(counts) > 0 ? `${share(counts, 1)}%` : '–');
const cutShort = (total: number, command: string): Content =>
  total > LONGEST_LIST &&
  note(`These are the first ${LONGEST_LIST} of ${count(total)}. "drivewarden ${command}" lists them all.`);

function overview({
  trend: {
    summary: { counts, causes },
  },
}: Material): Content {
  if (judged(counts) + counts.exempt === 0) return note('There were no devices here at that time.');
  const tile = (tone: string, figure: string, label: string): Content =>
    html`<div class="${tone}"><b>${figure}</b>${label}</div>`;
  const others = (['non-compliant', 'unknown', 'unsupported', 'exempt'] as const).map((verdict) =>
    tile(
      counts[verdict] > 0 ? verdictWords[verdict].tone : 'default',
      count(counts[verdict]),
      verdictWords[verdict].label,
    ),
  );
  const common = causes.slice(0, 3).map(({ cause, devices }) => `${causeTitle(cause)} (${count(devices)})`);
  return [
    html`<p class="lead"><b>${count(counts.compliant)} of ${plural(judged(counts), 'device')}</b> met the encryption policy.</p>`,
    html`<div class="tiles">${tile('good', percent(counts), 'Compliant')}${others}</div>`,
    verdictBar(counts),
    common.length > 0 && note(`Most common findings: ${common.join(' · ')}.`),
    note(
      'A device that had stopped reporting is unknown, and counts against the share. Exempt devices are not counted, and shares are rounded down. The policy need not cover data drives; the table of devices says where one is not protected.',
    ),
  ];
}

function trend({ trend: { points: all, historyStart }, date }: Material): Content {
  const points = all.filter(({ counts }) => judged(counts) > 0);
  const [first, last] = [points[0], points.at(-1)];
  return [
    first && last && first !== last
      ? [
          note(`From ${percent(first.counts)} on ${date(first.at)} to ${percent(last.counts)} on ${date(last.at)}.`),
          trendChart(points, date),
        ]
      : note('There is too little history for a trend.'),
    historyStart !== null && note(`History starts on ${date(historyStart)}. Nothing is known about the days before.`),
  ];
}

function places({ trend: { summary } }: Material): Content {
  const row = (name: Content, counts: Counts): Content[] => [
    name,
    verdictBar(counts),
    percent(counts),
    ...[judged(counts) + counts.exempt, counts['non-compliant'], counts.unknown, counts.unsupported, counts.exempt].map(
      count,
    ),
  ];
  const rows = worstFirst(summary.places, ({ organization }) => organization).flatMap(({ name, counts }) => {
    const locations = worstFirst(
      summary.places.filter(({ organization }) => organization === name),
      ({ location }) => location,
    );
    const [only] = locations;
    if (only && locations.length === 1)
      return [row(formatPlace({ organization: name, location: only.name }) || placeTitle(name), counts)];
    return [
      row(placeTitle(name), counts),
      ...locations.map((one) => row(html`<span class="sub">${placeTitle(one.name)}</span>`, one.counts)),
    ];
  });
  return table(
    ['Worst first', '', '#Compliant', '#Devices', '#Not compliant', '#Unknown', '#Unsupported', '#Exempt'],
    rows,
  );
}

function exemptions({ exempt, date }: Material): Content {
  if (exempt.length === 0) return note('No device was exempt from the policy.');
  const rows = exempt
    .slice(0, LONGEST_LIST)
    .map((one) => [one.hostname, formatPlace(one), one.reason, date(one.until)]);
  return [table(['Device', 'Place', 'Reason', '#Until'], rows), cutShort(exempt.length, 'compliance --verdict exempt')];
}

async function reveals(material: Material): Promise<Content> {
  const found = await revealsOf(material);
  if (!found) return note('Left out: whoever made this report may not read the audit log.');
  const { items, total, isPartial } = found;
  const time = (one: number): string => formatTime(one, material.context.config.timeZone);
  const rows = items.map(({ hostname, at, actor_name, reason, key_id, rotatedAt }) => [
    hostname,
    html`<code>${key_id?.slice(0, 8)}</code>`,
    time(at),
    actor_name,
    reason?.replace(/^[a-z-]+/, (code) => revealReasons[code as keyof typeof revealReasons] ?? code),
    rotatedAt ? pill('good', `Rotated ${material.date(rotatedAt)}`) : pill('warning', 'Not rotated'),
  ]);
  return [
    isPartial && note('This covers only the places whose audit log the maker of this report may read.'),
    total === 0
      ? note('No recovery key was revealed in this period.')
      : [
          note(
            `${plural(total, 'reveal')} in this period. A key counts as rotated once its device has reported that it is gone from the drive. For a device without an agent, it counts once Entra ID lists a newer key or no longer lists it.`,
          ),
          table(['Device', 'Key ID', 'Revealed', 'To', 'Reason', 'Rotation'], rows),
          cutShort(total, 'audit export --action key.reveal'),
        ],
  ];
}

async function disks({ context, fleet, query, at, date }: Material): Promise<Content> {
  const [now, { timeZone }] = [context.clock(), context.config];
  const filling = { subject: 'volumes' as const, where: [...query.where, where('fullWithinDays', OUTLOOK_DAYS)] };
  const { items, total } = await pageReaders.volumes(context, fleet.scope, filling, { page: 0, size: LONGEST_LIST });
  const rows = items.map(({ hostname, organization = '', location = '', mountPoint, size, free, status }) => [
    hostname,
    formatPlace({ organization, location }),
    mountPoint,
    describeOutlook(status.outlook, now, timeZone).when,
    formatBytes(free),
    size && formatBytes(size),
  ]);
  return [
    date(at) !== date(now) &&
      note(`Forecasts are not kept, so this is the outlook on ${date(now)}, when the report was made.`),
    note(
      `${total === 0 ? 'No volume is' : `${plural(total, 'volume')} ${total === 1 ? 'is' : 'are'}`} expected to fill within ${OUTLOOK_DAYS} days.`,
    ),
    total > 0 && table(['Device', 'Place', 'Volume', 'Outlook', '#Free', '#Size'], rows),
    cutShort(total, 'volumes'),
  ];
}

async function checks({ context, fleet, query, at, date }: Material): Promise<Content> {
  const counts = await countChecks(context, fleet.scope, query.where);
  if (counts.length === 0) return note('No site check is turned on for these devices.');
  const failing = selectResults(context, fleet.scope, [...query.where, where('failing', ANY_CHECK)]);
  const ordered = failing.orderBy('check_name').orderBy('devices.name');
  const { items, total } = await pageOf(ordered, { page: 0, size: LONGEST_LIST });
  const now = date(context.clock());
  return [
    date(at) !== now &&
      note(`Earlier results are not kept, so these are the results on ${now}, when the report was made.`),
    table(
      ['Check', 'What it finds', 'Severity', '#Failing', '#Unknown', '#Passing'],
      counts.map((one) => [one.check, one.title, one.severity, ...[one.failed, one.unknown, one.passed].map(count)]),
    ),
    total > 0 &&
      table(
        ['Failing device', 'Place', 'Check', 'Output', '#Checked'],
        items.map((one) => [
          one.hostname,
          formatPlace(one),
          one.check_name,
          cleanText(one.output, 300),
          date(one.checked_at),
        ]),
      ),
    cutShort(total, 'checks results --failing any'),
  ];
}

const evidence = ({ checkpoint, context, actor }: Material): Content => html`
<p>Drivewarden made this report for ${actor.name} on ${formatTime(context.clock(), context.config.timeZone)}, from what the devices reported.
It holds no recovery password. The history behind it is sealed in the audit log up to this checkpoint:</p>
<p><code id="checkpoint">${checkpoint}</code></p>
${note(html`On the server, <code>drivewarden audit verify --checkpoint</code> with this value shows that neither the log nor that history has been changed since.`)}`;

export const sections: Section[] = [
  { id: 'summary', title: 'Summary', body: overview },
  { id: 'trend', title: 'Compliance trend', body: trend },
  { id: 'places', title: 'Organizations and locations', body: places },
  { id: 'exemptions', title: 'Exemptions', body: exemptions },
  { id: 'reveals', title: 'Key reveals', body: reveals },
  { id: 'disks', title: 'Disk outlook', body: disks },
  { id: 'checks', title: 'Site checks', body: checks },
  { id: 'evidence', title: 'Audit checkpoint', body: evidence },
  // Last, because on paper it is by far the longest.
  { id: 'devices', title: 'Every device', body: ({ devices }) => deviceTable(devices) },
];
