// "Fix all" on a list: which jobs a query stands for.

import { createHash } from 'node:crypto';
import type { Scope } from '../access/types.js';
import { bulkGoalOf } from '../bitlocker/goals.js';
import { alertSelection, BULK_CLEAN_UP, type BulkSelection, MAX_BULK_DEVICES, withoutJob } from '../jobs/bulk.js';
import type { DeviceSelection } from '../jobs/bulk-rotation.js';
import { ANY_CHECK } from '../model/check.js';
import { Failure } from '../model/errors.js';
import type { Goal } from '../model/step.js';
import { DAY } from '../model/time.js';
import type { Context } from '../store/context.js';
import { describeQuery, type Query } from './query.js';
import { nowOf, orderOf, selectAlerts, selectDevices, selectVolumes } from './select.js';

const PREFIX = 'list:';
const KEPT_FOR = 30 * DAY;

/** A list of devices is worth fixing if it is about one failing check, about a finding, or about those that are not compliant or not encrypted. */
function goalFor({ where }: Query): Goal | undefined {
  const wanted = where.filter(({ not }) => !not);
  const [name, ...others] = wanted.flatMap(({ filter, values }) => (filter === 'failing' ? values : []));
  if (name) return name === ANY_CHECK || others.length > 0 ? undefined : { kind: 'check', name };
  const findings = wanted.flatMap(({ filter, values }) => (filter === 'finding' || filter === 'cause' ? values : []));
  if (findings.length > 0) return findings.includes('silent') ? undefined : bulkGoalOf(findings[0]);
  const has = (name: string, value: string): boolean =>
    wanted.some(({ filter, values }) => filter === name && values.join() === value);
  return has('verdict', 'non-compliant') || has('encrypted', 'no') ? bulkGoalOf(undefined) : undefined;
}

export const isFixable = (query: Query): boolean =>
  query.subject === 'volumes' ||
  query.subject === 'alerts' ||
  (query.subject === 'devices' && goalFor(query) !== undefined);

/** Gives the ID by which a button, and an approval, name the list. */
export async function keepList({ kv }: Context, query: Query): Promise<string> {
  const id = PREFIX + createHash('sha256').update(JSON.stringify(query)).digest('hex').slice(0, 32);
  if (!(await kv.has(id))) await kv.set(id, query, KEPT_FOR);
  return id;
}

export async function keptList({ kv }: Context, id: string): Promise<Query> {
  const query = id.startsWith(PREFIX) && (await kv.get<Query>(id));
  if (query) return query;
  throw new Failure('not-found', 'That list is too old. Ask for it again.');
}

/** The devices of a query, for a bulk rotation. */
export function deviceSelection(context: Context, query: Query, id = ''): DeviceSelection {
  const about = describeQuery({ ...query, subject: 'devices' }, nowOf(context)).join(', ') || 'all devices';
  if (query.top || query.order || query.groupBy)
    throw new Failure(
      'invalid',
      'Keys are rotated for every device that matches. Leave out the order, the top and the grouping.',
    );
  // The filters name columns that the keys have too, so they go into a query of their own.
  const matching = (scope: Scope) => selectDevices(context, scope, query.where).select('devices.id');
  return { id, about, devices: (scope) => context.db.selectFrom('devices').where('devices.id', 'in', matching(scope)) };
}

/** Undefined for an ID that is not a list's. */
export async function listSelection(context: Context, id: string): Promise<BulkSelection | undefined> {
  if (!id.startsWith(PREFIX)) return undefined;
  const query = await keptList(context, id);
  const limit = query.top ?? MAX_BULK_DEVICES;
  // Of "the top 5", those that have a job already are left out afterwards, so that no sixth takes their turn.
  const skipsBusy = !query.top;
  const columns = ['devices.id as device_id', 'hostname', 'organization', 'location', 'source'] as const;
  return {
    id,
    async targets(scope) {
      if (query.subject === 'alerts') {
        const alerts = selectAlerts(context, scope, query.where).$if(skipsBusy, (rows) => rows.where(withoutJob));
        return alertSelection(await alerts.orderBy(orderOf(query)).limit(limit).execute());
      }
      if (query.subject === 'volumes') {
        const volumes = selectVolumes(context, scope, query.where).$if(skipsBusy, (rows) => rows.where(withoutJob));
        const rows = await volumes
          .select([...columns, 'volumes.id as volumeId'])
          .orderBy(orderOf(query))
          .limit(limit)
          .execute();
        return rows.map(({ volumeId, ...row }) => ({
          ...row,
          id: `${row.device_id}/${volumeId}`,
          goal: { ...BULK_CLEAN_UP, volumeId },
        }));
      }
      const goal = goalFor(query);
      const devices = selectDevices(context, scope, query.where).$if(skipsBusy, (rows) => rows.where(withoutJob));
      const rows = await devices
        .select([...columns, 'verdict'])
        .orderBy(orderOf(query))
        .limit(limit)
        .execute();
      return rows.flatMap((row) =>
        goal && (goal.kind === 'check' || row.verdict !== 'exempt') ? { ...row, id: row.device_id, goal } : [],
      );
    },
  };
}
