// A query's rows, counted by organization, location, model, finding and the like.
import { type SelectQueryBuilder, sql } from 'kysely';
import { z } from 'zod';
import type { Actor, Scope } from '../access/types.js';
import type { Context, Reader } from '../store/context.js';
import type { Tables } from '../store/tables.js';
import type { Subject } from './filter-kinds.js';
import { type GroupName, groups } from './orders.js';
import { authorizeQuery } from './pages.js';
import type { Query } from './query.js';
import { selectAlerts, selectAudit, selectDevices, selectJobs, selectVolumes } from './select.js';

export const countRecordSchema = z.object({
  group: z.string().nullable().describe('Null for the rows whose device has not reported it.'),
  count: z.int(),
  compliant: z.int().describe('Of those, the rows whose device is compliant.'),
  exempt: z.int().describe('Of those, the rows whose device is exempt.'),
});
export type CountRecord = z.infer<typeof countRecordSchema>;

function withDevices(
  context: Reader,
  scope: Scope,
  { subject, where }: Query,
): SelectQueryBuilder<Tables, 'devices', object> {
  const selections: Record<Subject, () => unknown> = {
    devices: () => selectDevices(context, scope, where),
    volumes: () => selectVolumes(context, scope, where),
    alerts: () => selectAlerts(context, scope, where).clearSelect(),
    jobs: () => selectJobs(context, scope, where),
    audit: () => selectAudit(context, scope, where).leftJoin('devices', 'devices.id', 'audit.device_id'),
  };
  return selections[subject]() as SelectQueryBuilder<Tables, 'devices', object>;
}

/** The largest group first. */
export async function countGroups(context: Reader, scope: Scope, query: Query, by: GroupName): Promise<CountRecord[]> {
  const selection = withDevices(context, scope, query);
  const joined = groups[by].includes('device_facts')
    ? (selection.leftJoin('device_facts', 'device_facts.device_id', 'devices.id') as typeof selection)
    : selection;
  const rows = await joined
    .select([sql.raw<string | null>(groups[by]).as('label'), 'devices.verdict', sql<number>`count(*)`.as('count')])
    .groupBy(sql`1, 2`)
    .execute();
  const counts = new Map<string | null, CountRecord>();
  for (const { label, verdict, count } of rows) {
    for (const group of by === 'finding' ? new Set(label?.split(',').filter(Boolean)) : [label]) {
      const sum = counts.get(group) ?? { group, count: 0, compliant: 0, exempt: 0 };
      sum.count += count;
      if (verdict === 'compliant' || verdict === 'exempt') sum[verdict] += count;
      counts.set(group, sum);
    }
  }
  const ranked = [...counts.values()].sort(
    (a, b) => b.count - a.count || String(a.group).localeCompare(String(b.group)),
  );
  return ranked.slice(0, query.top);
}

export const readCounts = async (context: Context, actor: Actor, query: Query, by: GroupName): Promise<CountRecord[]> =>
  countGroups(context, await authorizeQuery(context, actor, query.subject), query, by);
