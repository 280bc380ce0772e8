// The fleet as it was. Scope is tested on the place that a device had then.
import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { withinScope } from '../access/scope.js';
import type { Scope } from '../access/types.js';
import type { HistoryRow } from '../audit/history.js';
import { Failure } from '../model/errors.js';
import { DAY, formatTime } from '../model/time.js';
import { noCounts } from '../model/verdict-counts.js';
import type { Context, Reader } from '../store/context.js';
import type { Tables } from '../store/tables.js';
import type { PastCondition, PastState, PastSummary, PlaceCounts, Trend } from './types.js';
import { historyStart, sealHistory } from './upkeep.js';

export interface PastFleet {
  scope: Scope;
  where: PastCondition[];
}

type Selection = SelectQueryBuilder<Tables, 'device_history', object>;

const MOST_POINTS = 90;

export const pastStateOf = (row: HistoryRow): PastState => ({
  ...JSON.parse(row.detail),
  deviceId: row.device_id,
  hostname: row.hostname,
  organization: row.organization,
  location: row.location,
  role: row.role,
  at: row.at,
  reportedAt: row.reported_at,
  verdict: row.verdict,
  cause: row.cause,
  protection: row.protection,
  retired: row.retired === 1,
});

const ENCRYPTED = sql`case when 'unencrypted' in (protection, cause) then 'no' when protection = 'converting' then 'partly'
  when protection = 'unknown' then 'unknown' else 'yes' end`;

const TESTS: Partial<Record<PastCondition['filter'], (value: string) => Expression<unknown>>> = {
  place: (name) => sql`${name} in (organization, location)`,
  device: (name) => sql`${name} in (name, device_id)`,
  encrypted: (value) => sql`${ENCRYPTED} = ${value}`,
  finding: (code) =>
    sql`cause = ${code} or (protection <> 'unknown' and detail like ${`%"findings":[%"${code}"%],"incomplete"%`})`,
};

function testOf({ filter, values, not }: PastCondition): Expression<SqlBool> {
  const tests = values.map((value) => TESTS[filter]?.(value) ?? sql`${sql.ref(filter)} = ${value}`);
  return sql`${sql.raw(not ? 'not' : '')} coalesce(${sql.join(tests, sql` or `)}, false)`;
}

const matching = ({ db }: Reader, { scope, where }: PastFleet): Selection =>
  where.reduce(
    (rows: Selection, condition) => rows.where(testOf(condition)),
    db.selectFrom('device_history').where('retired', '=', 0).where(withinScope(scope, 'device_history')),
  );

const LATER = sql`device_history later where later.device_id = device_history.device_id and later.seq > device_history.seq`;

/** The states that held at some moment from `since` to `at`. */
export const statesAt = (context: Reader, fleet: PastFleet, at: number, since = at): Selection =>
  matching(context, fleet)
    .where('at', '<=', at)
    .where(sql<SqlBool>`not exists (select 1 from ${LATER} and later.at <= ${since})`);

/** Refuses a time that history cannot speak of. Gives when history starts. */
export async function requireHistory(context: Context, at: number): Promise<number> {
  const [start, { timeZone }] = [await historyStart(context), context.config];
  if (at > context.clock()) throw new Failure('invalid', `${formatTime(at, timeZone)} is in the future.`);
  if (at >= start) return start;
  throw new Failure(
    'not-found',
    `History starts on ${formatTime(start, timeZone)}. Nothing is known about ${formatTime(at, timeZone)}.`,
  );
}

/** Seals history, and gives the time to read it at: `at`, or the present if that is absent. */
export async function openHistory(context: Context, at: number | undefined): Promise<number> {
  await sealHistory(context);
  const start = await historyStart(context);
  const time = at ?? Math.max(start, context.clock());
  await requireHistory(context, time);
  return time;
}

export async function summarizePast(context: Reader, fleet: PastFleet, at: number): Promise<PastSummary> {
  const columns = ['organization', 'location', 'verdict', 'cause'] as const;
  const groups = await statesAt(context, fleet, at)
    .select([...columns, sql<number>`count(*)`.as('devices')])
    .groupBy(columns)
    .execute();
  const [counts, places, causes] = [noCounts(), new Map<string, PlaceCounts>(), new Map<string, number>()];
  for (const { organization, location, verdict, cause, devices } of groups) {
    const place = places.get(`${organization}/${location}`) ?? { organization, location, counts: noCounts() };
    places.set(`${organization}/${location}`, place);
    place.counts[verdict] += devices;
    counts[verdict] += devices;
    if (cause && verdict === 'non-compliant') causes.set(cause, (causes.get(cause) ?? 0) + devices);
  }
  const ranked = [...causes].map(([cause, devices]) => ({ cause, devices })).sort((a, b) => b.devices - a.devices);
  return { at, counts, places: [...places.values()], causes: ranked };
}

/** The counts at whole days before `at`, back to `since` or the start of history, all from one pass over the rows. */
export async function trendOf(
  context: Context,
  fleet: PastFleet,
  since: number,
  at: number,
  most = MOST_POINTS,
): Promise<Trend> {
  const start = await requireHistory(context, at);
  const from = Math.min(at, Math.max(since, start));
  const step = DAY * Math.max(1, Math.ceil((at - from) / DAY / most));
  const last = Math.ceil((at - from) / step);
  const times = Array.from({ length: last + 1 }, (_, n) => Math.max(from, at - (last - n) * step));
  /** The first point at or after a time. */
  const pointOf = (
    column: string,
  ): Expression<number> => sql`case when ${sql.ref(column)} is null or ${sql.ref(column)} > ${sql.lit(at)} then ${sql.lit(last + 1)}
    when ${sql.ref(column)} <= ${sql.lit(from)} then 0 else ${sql.lit(last)} - (${sql.lit(at)} - ${sql.ref(column)}) / ${sql.lit(step)} end`;
  const spans = statesAt(context, fleet, at, from).select([
    'verdict',
    'at',
    sql<number | null>`(select min(later.at) from ${LATER})`.as('ended'),
  ]);
  const { rows } = await sql<Pick<HistoryRow, 'verdict'> & { first: number; beyond: number; devices: number }>`
    with spans as materialized ${spans}
    select verdict, ${pointOf('at')} as first, ${pointOf('ended')} as beyond, count(*) as devices from spans group by 1, 2, 3`.execute(
    context.db,
  );
  const points = times.map((time) => ({ at: time, counts: noCounts() }));
  for (const { verdict, first, beyond, devices } of rows)
    for (const { counts } of points.slice(first, beyond)) counts[verdict] += devices;
  return { points, summary: await summarizePast(context, fleet, at), historyStart: since < start ? start : null };
}
