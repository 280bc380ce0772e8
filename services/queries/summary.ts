import { sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { breakdownOf, noCounts } from '../model/verdict-counts.js';
import type { Context, Reader } from '../store/context.js';
import { countRevealed } from '../vault/exposure.js';
import { allOf, anyOf } from './filter-kinds.js';
import { pageReaders } from './pages.js';
import { type Query, where } from './query.js';
import { selectDevices } from './select.js';
import type { Summary } from './types.js';

const SHOWN = 5;
export const SUMMARY_DAYS = 30;

/** The devices that a summary is about. */
export type Among = Partial<Pick<Query, 'where'>>;

export async function summarizeCounts(
  context: Reader,
  scope: Scope,
  among: Among,
): Promise<Pick<Summary, 'counts' | 'causes' | 'keysHeldIn' | 'breakdown'>> {
  // Grouping by the index's own columns lets the count run along the index, without a sort.
  const groups = await selectDevices(context, scope, among.where ?? [])
    .select(['organization', 'location', 'verdict', 'cause', 'custody', (eb) => eb.fn.countAll<number>().as('devices')])
    .groupBy(['organization', 'location', 'verdict', 'cause', 'custody'])
    .execute();
  const counts = noCounts();
  const keysHeldIn = { vault: 0, entra: 0, both: 0, nowhere: 0 };
  const causes = new Map<string, number>();
  for (const { verdict, cause, custody: held, devices } of groups) {
    counts[verdict] += devices;
    if (held) keysHeldIn[held] += devices;
    if (cause && verdict === 'non-compliant') causes.set(cause, (causes.get(cause) ?? 0) + devices);
  }
  const ranked = [...causes].map(([cause, devices]) => ({ cause, devices })).sort((a, b) => b.devices - a.devices);
  const placed = groups.map((group) => ({ ...group, counts: { ...noCounts(), [group.verdict]: group.devices } }));
  return { counts, keysHeldIn, causes: ranked.slice(0, SHOWN), breakdown: breakdownOf(placed, SHOWN) };
}

/** A summary is stored with its digest and served by the API, so it takes only these columns. */
const LISTED = ['id', 'hostname', 'organization', 'location', 'verdict', 'cause', 'source'] as const;

/** The gravest finding, then data that is readable now, then servers, and then whatever has been wrong for longest. */
const WORST_FIRST = sql`weight desc, cause = 'unencrypted' desc, role = 'server' desc, (
  select min(opened_at) from alerts where device_id = devices.id and kind = 'bitlocker' and resolved_at is null
) nulls last, name`;

export async function summarize(context: Reader, scope: Scope, among: Among): Promise<Summary> {
  const fleet = selectDevices(context, scope, among.where ?? []);
  const worst = await fleet
    .where('weight', '>', 0)
    .where('verdict', '=', 'non-compliant')
    .orderBy(WORST_FIRST)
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
  const conditions = among.where ?? [];
  // An imported key that has not met its device has a place, and nothing else that a filter could test.
  const waiting = allOf([
    withinScope(scope, 'recovery_keys'),
    ...conditions.map(({ filter, values, not }) =>
      filter === 'place' && !not ? anyOf(values.map((name) => sql`${name} in (organization, location)`)) : anyOf([]),
    ),
  ]);
  const revealedNotRotated = await countRevealed(
    context,
    selectDevices(context, scope, [...conditions, where('deviceState', 'all')]),
    waiting,
  );
  const { items, total } = await pageReaders.volumes(
    context,
    scope,
    { subject: 'volumes', where: [...(among.where ?? []), where('fullWithinDays', SUMMARY_DAYS)] },
    { page: 0, size: SHOWN },
  );
  return {
    at: context.clock(),
    ...(await summarizeCounts(context, scope, among)),
    worst,
    recoveryGroups,
    revealedNotRotated,
    filling: { items, total },
  };
}

export async function complianceSummary(context: Context, actor: Actor, among: Among): Promise<Summary> {
  return summarize(context, await authorize(context, actor, 'view', { action: 'compliance.read' }), among);
}
