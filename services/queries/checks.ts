// Reading the results of site checks.
import { type SqlBool, sql } from 'kysely';
import { z } from 'zod';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import {
  type CheckOutcome,
  type CheckVersion,
  type CheckView,
  checkOutcomes,
  checkSeverities,
} from '../model/check.js';
import { isoTime } from '../model/time.js';
import type { Context, Reader } from '../store/context.js';
import { askedResults, OUTCOME } from './check-filters.js';
import type { Sql } from './filter-kinds.js';
import type { Condition } from './query.js';
import { placed, placeFields, timeField } from './records.js';
import { selectDevices } from './select.js';

type Devices = ReturnType<typeof selectDevices>;

const resultsOf = (devices: Devices, asked: Sql = sql<SqlBool>`true`) =>
  devices
    .innerJoin('check_results', 'check_results.device_id', 'devices.id')
    .leftJoin('check_versions', (join) =>
      join.onRef('check_versions.name', '=', 'check_name').onRef('check_versions.hash', '=', 'check_results.hash'),
    )
    .where(asked)
    .select(['device_id', 'devices.name', 'hostname', 'organization', 'location'])
    .select(['check_name', 'output', 'has_fix', 'checked_at', 'version', OUTCOME.as('shown')]);

type ResultRow = Awaited<ReturnType<ReturnType<typeof resultsOf>['execute']>>[number];

/** The results of the devices that match: those that the conditions name, or else all. */
export const selectResults = (context: Reader, scope: Scope, conditions: Condition[]): ReturnType<typeof resultsOf> =>
  resultsOf(selectDevices(context, scope, conditions), askedResults(conditions));

function viewOf(row: ResultRow): CheckView {
  const {
    title = row.check_name,
    severity = 'advice',
    advice = null,
  }: Partial<CheckVersion> = JSON.parse(row.version ?? '{}');
  const { check_name: name, shown: outcome, output, checked_at: at } = row;
  return { name, title, severity, advice, outcome, output, at, hasFix: row.has_fix === 1 };
}

/** By device ID, failing ones first. With conditions, only the results that they name. It authorizes nothing. */
export async function checksOfDevices(
  { db }: Reader,
  ids: string[],
  conditions: Condition[] = [],
): Promise<Map<string, CheckView[]>> {
  const devices = db.selectFrom('devices').where('devices.id', 'in', ['', ...ids]);
  const rows = await resultsOf(devices, askedResults(conditions)).orderBy('check_name').execute();
  const rank = ({ outcome, severity }: CheckView): number =>
    checkOutcomes.indexOf(outcome) * checkSeverities.length - checkSeverities.indexOf(severity);
  const own = (id: string): CheckView[] => rows.filter(({ device_id }) => device_id === id).map(viewOf);
  return new Map(ids.map((id) => [id, own(id).sort((a, b) => rank(a) - rank(b))]));
}

export const checksOfDevice = async (context: Reader, id: string): Promise<CheckView[]> =>
  (await checksOfDevices(context, [id])).get(id) ?? [];

const described = { check: z.string(), title: z.string(), severity: z.enum(checkSeverities) };

export const deviceCheckSchema = z.object({
  ...described,
  outcome: z.enum(checkOutcomes),
  output: z.string().describe('The last line that the script printed, or why there is no result.'),
  hasFix: z.boolean(),
  checkedAt: timeField,
});

export function deviceCheckRecord(view: CheckView): z.infer<typeof deviceCheckSchema> {
  const { name: check, title, severity, outcome, output, hasFix, at } = view;
  return { check, title, severity, outcome, output, hasFix, checkedAt: isoTime(at) };
}

export const checkRecordSchema = z.object({ deviceId: z.string(), ...placed, ...deviceCheckSchema.shape });

export const checkRecord = (row: ResultRow): z.infer<typeof checkRecordSchema> => ({
  deviceId: row.device_id,
  ...placeFields(row),
  ...deviceCheckRecord(viewOf(row)),
});

export const checkCountSchema = z.object({ ...described, failed: z.int(), unknown: z.int(), passed: z.int() });
export type CheckCount = z.infer<typeof checkCountSchema>;

/** How many of the matching devices have each outcome, for each check that any of them has. Most failures first. */
export async function countChecks(context: Reader, scope: Scope, conditions: Condition[]): Promise<CheckCount[]> {
  const tally = (outcome: CheckOutcome) => sql<number>`count(case when ${OUTCOME} = ${outcome} then 1 end)`.as(outcome);
  const rows = await selectResults(context, scope, conditions)
    .clearSelect()
    .select(['check_name', 'version', ...checkOutcomes.map(tally)])
    .groupBy(['check_name', 'version', 'packaged_at'])
    .orderBy(sql`coalesce(packaged_at, 0)`)
    .execute();
  const counts = new Map<string, CheckCount>();
  // The newest version that is in use comes last, and so gives the title.
  for (const { check_name: check, version, ...row } of rows) {
    const { title = check, severity = 'advice' }: Partial<CheckVersion> = JSON.parse(version ?? '{}');
    const sum = (outcome: CheckOutcome): number => row[outcome] + (counts.get(check)?.[outcome] ?? 0);
    counts.set(check, {
      check,
      title,
      severity,
      failed: sum('failed'),
      unknown: sum('unknown'),
      passed: sum('passed'),
    });
  }
  return [...counts.values()].sort((a, b) => b.failed - a.failed || a.check.localeCompare(b.check));
}

export const readCheckCounts = async (context: Context, actor: Actor, conditions: Condition[]): Promise<CheckCount[]> =>
  countChecks(context, await authorize(context, actor, 'view', { action: 'check.list' }), conditions);

/** The checks that some device in the scope has. */
export async function checkNames(context: Reader, scope: Scope): Promise<string[]> {
  const results = selectDevices(context, scope, []).innerJoin('check_results', 'device_id', 'devices.id');
  return (await results.select('check_name').distinct().execute()).map(({ check_name }) => check_name);
}

/** Oldest first. For the server's own command line, so it authorizes nothing. */
export async function packagedVersions({ db }: Reader): Promise<(CheckVersion & { packagedAt: number })[]> {
  const rows = await db.selectFrom('check_versions').selectAll().orderBy('packaged_at').execute();
  return rows.map(({ version, packaged_at }) => ({ ...JSON.parse(version), packagedAt: packaged_at }));
}
