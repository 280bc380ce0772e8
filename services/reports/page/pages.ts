// The two pages that are handed over: the compliance report, and the statement about a lost device.
import type { Actor } from '../../access/types.js';
import { currentCheckpoint } from '../../audit/checkpoints.js';
import { trendOf } from '../../history/fleet.js';
import type { Statement } from '../../history/types.js';
import { Failure } from '../../model/errors.js';
import { DAY, formatTime } from '../../model/time.js';
import type { Query } from '../../queries/query.js';
import { DEFAULT_PLACE } from '../../settings/config.js';
import { placeTitle } from '../../settings/place-names.js';
import type { Context } from '../../store/context.js';
import { loadSpellings } from '../../store/place-names.js';
import { beginPastExport } from '../past.js';
import type { When } from '../when.js';
import { TABLE_SCRIPT } from './device-table.js';
import { type Html, html, pageOf } from './html.js';
import { type Material, readDevices } from './material.js';
import { sections } from './sections.js';

export const DEFAULT_PERIOD = 90 * DAY;

export const namesOnlyPlaces = ({ where }: Query): boolean =>
  where.every(({ filter }) => ['organization', 'location', 'place'].includes(filter));

/** A customer's report bears the customer's name, even if only the asker's scope made it theirs. */
function titleOf({ trend: { summary }, query }: Material): string {
  const organizations = [...new Set(summary.places.map(({ organization }) => organization))];
  const asked = query.where.flatMap(({ values, not }) => (not ? [] : values.map(String)));
  const names = new Set([...(organizations.length === 1 ? organizations : []), ...asked]);
  names.delete(DEFAULT_PLACE);
  return (
    [...names].map(placeTitle).join(', ') ||
    (organizations.length > 1 ? `${organizations.length} organizations` : 'All devices')
  );
}

export interface ReportPage {
  title: string;
  at: number;
  devices: number;
  markup: string;
}

export async function reportPage(
  context: Context,
  actor: Actor,
  query: Query,
  when: Partial<When>,
): Promise<ReportPage> {
  if (!namesOnlyPlaces(query))
    throw new Failure('invalid', 'A report can be narrowed only by organization and location.');
  const [fleet, at] = await beginPastExport(context, actor, 'report', query, when.at);
  const checkpoint = await currentCheckpoint(context);
  await loadSpellings(context);
  const { timeZone } = context.config;
  const since = when.since ?? at - DEFAULT_PERIOD;
  const dates = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', year: 'numeric', timeZone });
  const date = (time: number): string => dates.format(time);
  const trend = await trendOf(context, fleet, since, at);
  const material = {
    context,
    actor,
    query,
    fleet,
    since,
    at,
    trend,
    checkpoint,
    date,
    ...(await readDevices(context, fleet, at)),
  };
  const body: Html[] = [html`<nav>${sections.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav>`];
  for (const { id, title, body: read } of sections)
    body.push(html`<section id="${id}"><h2>${title}</h2>${await read(material)}</section>\n`);
  const [title, subtitle] = [titleOf(material), `As of ${formatTime(at, timeZone)} · Period from ${date(since)}`];
  const markup = pageOf({ kind: 'Drive encryption and health report', title, subtitle, body, script: TABLE_SCRIPT });
  return { title, at, devices: material.devices.rows.length, markup };
}

export function statementPage({ hostname, lostAt, outcome, conclusion, parts }: Statement, timeZone: string): string {
  const rows = parts.map(
    ({ label, lines }) => html`<div><dt>${label}</dt>${lines.map((line) => html`<dd>${line}</dd>`)}</div>`,
  );
  const body = html`<section><p class="conclusion ${outcome}">${conclusion}</p><dl>${rows}</dl></section>`;
  return pageOf({
    kind: 'Statement on a lost device',
    title: hostname,
    subtitle: `Lost by ${formatTime(lostAt, timeZone)}`,
    body,
  });
}
