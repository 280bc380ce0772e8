// Questions about the fleet's past, for chat, the CLI and the REST API.
import { type SqlBool, sql } from 'kysely';
import { z } from 'zod';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import type { HistoryRow } from '../audit/history.js';
import { protections } from '../bitlocker/protection.js';
import { searchName } from '../fleet/devices.js';
import { openHistory, type PastFleet, pastStateOf, statesAt, trendOf } from '../history/fleet.js';
import type { PastCondition, PastState, Span, Trend } from '../history/types.js';
import { Failure } from '../model/errors.js';
import { mapPage, type Page, type PageRequest } from '../model/page.js';
import { isoTime } from '../model/time.js';
import { type Slice, type SliceRequest, sliceOf } from '../queries/cursor.js';
import { beginExport } from '../queries/listings.js';
import { type PlaceFilter, parameterText } from '../queries/parameters.js';
import { where as condition, type Query } from '../queries/query.js';
import { complianceRecordSchema, maybeText, timeField, timeOrNull } from '../queries/records.js';
import type { Context, Reader } from '../store/context.js';
import { pageOf } from '../store/page.js';
import type { When } from './when.js';

const KEPT: string[] = [
  'organization',
  'location',
  'place',
  'role',
  'verdict',
  'cause',
  'finding',
  'encrypted',
  'device',
] satisfies PastCondition['filter'][];
const EXPORT_BATCH = 2000;

export const fitsHistory = ({ subject, where, order, top, groupBy }: Query): boolean =>
  subject === 'devices' && !order && !top && !groupBy && where.every(({ filter }) => KEPT.includes(filter));

/** A filter that history cannot test is refused: testing it on the present would answer another question. */
export function pastFleetOf(scope: Scope, query: Query): PastFleet {
  if (!fitsHistory(query))
    throw new Failure(
      'invalid',
      `History can be filtered only by ${KEPT.join(', ')}, and is neither ordered nor grouped.`,
    );
  const where = (query.where as PastCondition[]).map((one) =>
    one.filter === 'device' ? { ...one, values: one.values.map(searchName) } : one,
  );
  return { scope, where };
}

export const pastRecordSchema = complianceRecordSchema.extend({
  reportedAt: timeField
    .nullable()
    .describe('The latest report when this state began. Later ones that changed nothing are not kept.'),
  since: timeField.describe('When this state began.'),
  protection: z.enum(protections),
  protectors: z.array(z.string()).describe('Each protector, like "C: Tpm".'),
  exemptUntil: timeField.nullable(),
  exemptReason: maybeText,
  lostAt: timeField.nullable(),
  retired: z.boolean(),
});
export type PastRecord = z.infer<typeof pastRecordSchema>;

export const pastRecord = (state: PastState): PastRecord => ({
  deviceId: state.deviceId,
  hostname: state.hostname,
  organization: state.organization,
  location: state.location,
  verdict: state.verdict,
  cause: state.cause,
  keysHeldIn: state.keysHeldIn,
  reportedAt: timeOrNull(state.reportedAt),
  findings: state.findings,
  encryption: state.volumes.map(({ name, status, locked, method, protection }) =>
    [name, status ?? (locked ? 'Locked' : 'Unknown'), method, protection].filter(Boolean).join(' '),
  ),
  since: isoTime(state.at),
  protection: state.protection,
  protectors: state.volumes.flatMap(({ name, protectors }) => protectors.map(({ type }) => `${name} ${type}`)),
  exemptUntil: timeOrNull(state.exemption?.until),
  exemptReason: state.exemption?.reason ?? null,
  lostAt: timeOrNull(state.lostAt),
  retired: state.retired,
});

export const spanRecordSchema = pastRecordSchema.extend({
  until: timeField.nullable().describe('Null while it lasts.'),
});

export const spanRecord = (span: Span): z.infer<typeof spanRecordSchema> => ({
  ...pastRecord(span),
  until: timeOrNull(span.until),
});

export const placeQuery = (places: PlaceFilter): Query => ({
  subject: 'devices',
  where: (['organization', 'location'] as const).flatMap((part) => (places[part] ? condition(part, places[part]) : [])),
});

/** Of each device, the last state that matched in the period. */
function lastMatching(context: Reader, fleet: PastFleet, at: number, since: number): ReturnType<typeof statesAt> {
  const states = statesAt(context, fleet, at, since);
  if (since >= at) return states;
  const last = states.select(['device_id', sql`max(seq)`.as('seq')]).groupBy('device_id');
  return context.db.selectFrom('device_history').where(sql<SqlBool>`(device_id, seq) in ${last}`);
}

const sliceAt = (
  context: Reader,
  fleet: PastFleet,
  at: number,
  request: SliceRequest,
  since = at,
): Promise<Slice<HistoryRow>> =>
  sliceOf(lastMatching(context, fleet, at, since).selectAll(), ['name', 'device_id'], request);

export async function* everyStateAt(
  context: Reader,
  fleet: PastFleet,
  at: number,
  since = at,
): AsyncGenerator<PastState> {
  for (let cursor: string | null = ''; cursor !== null; ) {
    const batch: Slice<HistoryRow> = await sliceAt(context, fleet, at, { limit: EXPORT_BATCH, cursor }, since);
    yield* batch.items.map(pastStateOf);
    cursor = batch.nextCursor;
  }
}

const authorizedFleet = async (context: Context, actor: Actor, query: Query): Promise<PastFleet> =>
  pastFleetOf(await authorize(context, actor, 'view', { action: 'history.read' }), query);

export async function readPastSlice(
  context: Context,
  actor: Actor,
  query: Query,
  at: number | undefined,
  request: SliceRequest,
): Promise<Slice<PastRecord>> {
  const slice = await sliceAt(
    context,
    await authorizedFleet(context, actor, query),
    await openHistory(context, at),
    request,
  );
  return { ...slice, items: slice.items.map((row) => pastRecord(pastStateOf(row))) };
}

export async function readPastPage(
  context: Context,
  actor: Actor,
  query: Query,
  when: When,
  request: PageRequest,
): Promise<Page<PastState>> {
  const fleet = await authorizedFleet(context, actor, query);
  const states = lastMatching(context, fleet, await openHistory(context, when.at), when.since);
  return mapPage(await pageOf(states.selectAll().orderBy('name').orderBy('device_id'), request), pastStateOf);
}

/** Commits the audit entry of an export from history. Gives what it may read, and the time to read it at. */
export async function beginPastExport(
  context: Context,
  actor: Actor,
  noun: string,
  query: Query,
  asOf: number | undefined,
): Promise<[PastFleet, number]> {
  await authorizedFleet(context, actor, query);
  const at = await openHistory(context, asOf);
  const detail = [parameterText(query), `as of ${isoTime(at)}`].filter(Boolean).join(', ');
  return [pastFleetOf(await beginExport(context, actor, noun, detail), query), at];
}

/** It refuses before it gives the first record, so that a caller prints nothing of a refused export. */
export async function exportPast(
  context: Context,
  actor: Actor,
  query: Query,
  when: Partial<When>,
): Promise<AsyncIterable<PastRecord>> {
  const [fleet, at] = await beginPastExport(context, actor, 'compliance', query, when.at);
  async function* records(): AsyncGenerator<PastRecord> {
    for await (const state of everyStateAt(context, fleet, at, when.since)) yield pastRecord(state);
  }
  return records();
}

export async function readTrend(
  context: Context,
  actor: Actor,
  query: Query,
  { since, at }: Partial<When>,
  points?: number,
): Promise<Trend> {
  const fleet = await authorizedFleet(context, actor, query);
  const end = await openHistory(context, at);
  return trendOf(context, fleet, since ?? end, end, points);
}
