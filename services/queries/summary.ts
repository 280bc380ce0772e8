import { type SqlBool, sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import type { Context, Reader } from '../store/context.js';
import { countRevealed } from '../vault/exposure.js';
import { devicesQuery, fillingVolumes, fleetQuery, worstFirst } from './fleet.js';
import type { DeviceFilter, Summary } from './types.js';

const SHOWN = 5;
export const SUMMARY_DAYS = 30;

export async function summarizeCounts(
  context: Reader,
  scope: Scope,
  filter: DeviceFilter,
): Promise<Pick<Summary, 'counts' | 'causes' | 'keysHeldIn'>> {
  // Grouping by the index's own columns lets the count run along the index, without a sort.
  const groups = await fleetQuery(context, scope, filter)
    .select(['verdict', 'cause', 'custody', (eb) => eb.fn.countAll<number>().as('devices')])
    .groupBy(['organization', 'location', 'verdict', 'cause', 'custody'])
    .execute();
  const counts = { compliant: 0, 'non-compliant': 0, unsupported: 0, unknown: 0, exempt: 0 };
  const keysHeldIn = { vault: 0, entra: 0, both: 0, nowhere: 0 };
  const causes = new Map<string, number>();
  for (const { verdict, cause, custody: held, devices } of groups) {
    counts[verdict] += devices;
    if (held) keysHeldIn[held] += devices;
    if (cause && verdict === 'non-compliant') causes.set(cause, (causes.get(cause) ?? 0) + devices);
  }
  const ranked = [...causes].map(([cause, devices]) => ({ cause, devices })).sort((a, b) => b.devices - a.devices);
  return { counts, keysHeldIn, causes: ranked.slice(0, SHOWN) };
}

/** A summary is stored with its digest and served by the API, so it takes only these columns. */
const LISTED = ['id', 'hostname', 'organization', 'location', 'verdict', 'cause', 'source'] as const;

export async function summarize(context: Reader, scope: Scope, filter: DeviceFilter): Promise<Summary> {
  const fleet = fleetQuery(context, scope, filter);
  const worst = await worstFirst(fleet.where('weight', '>', 0).where('verdict', '=', 'non-compliant'))
    .clearSelect()
    .select(LISTED)
    .limit(SHOWN)
    .execute();
  const recoveryGroups = await fleet
    .where('recovery_group', 'is not', null)
    .select(['recovery_group as group', (eb) => eb.fn.countAll<number>().as('devices')])
    .$narrowType<{ group: string }>()
    .groupBy('recovery_group')
    .orderBy('devices', 'desc')
    .limit(SHOWN)
    .execute();
  const { place, ...narrowing } = filter;
  const waiting = sql<SqlBool>`${withinScope(scope, 'recovery_keys')} and ${place ? sql`${place} in (organization, location)` : sql`true`}`;
  const aboutDevices = Object.values(narrowing).some(Boolean);
  const revealedNotRotated = await countRevealed(
    context,
    devicesQuery(context, scope, filter),
    aboutDevices ? sql`false` : waiting,
  );
  const { items, total } = await fillingVolumes(
    context,
    scope,
    { ...filter, days: SUMMARY_DAYS },
    { page: 0, size: SHOWN },
  );
  return {
    at: context.clock(),
    ...(await summarizeCounts(context, scope, filter)),
    worst,
    recoveryGroups,
    revealedNotRotated,
    filling: { items, total },
  };
}

export async function complianceSummary(context: Context, actor: Actor, filter: DeviceFilter): Promise<Summary> {
  return summarize(context, await authorize(context, actor, 'view', { action: 'compliance.read' }), filter);
}
