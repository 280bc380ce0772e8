// A sync reads one tenant's devices, then its key IDs. Either half goes ahead when the other fails.

import { SYSTEM } from '../access/actors.js';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import { tellAdmins, tellAdminsOfOne, tellConversations } from '../outbox/notices.js';
import type { Notice } from '../outbox/types.js';
import { type Tenant, tenantName } from '../settings/tenants.js';
import { type Context, graphOf, type Transaction } from '../store/context.js';
import { perTenant, type Run, readMeta, type SyncResult, writeMeta } from '../store/meta.js';
import { ENTRA_DEVICES, INTUNE_DEVICES, KEYS, lacksIntune } from './listings.js';
import { parseEntraDevice, parseManagedDevice } from './managed-device.js';
import { authorizeRun, type Errand, openRuns, underWaySince } from './runs.js';
import { inChunks, problemOf, type Steps } from './steps.js';
import { syncDevices } from './sync-devices.js';
import { listedKeySchema, syncKeys } from './sync-keys.js';
import { judgeKeys, releaseCrossing, retireUnlisted, unmarkUnlisted } from './sync-review.js';
import {
  about,
  describeSync,
  emptyResult,
  SYNC,
  stateOf,
  syncedTenants,
  type TenantStatus,
  tenantStatuses,
  totalOf,
  worstFirst,
} from './sync-status.js';

/** An entry without an ID may be any of those that seem to be missing. */
function requireWhole(unreadable: number): void {
  if (unreadable > 0)
    throw new Failure('unavailable', `Graph listed ${plural(unreadable, 'item')} without a valid ID.`);
}

async function* readListing(context: Context, graph: Graph, tenant: Tenant, result: SyncResult): Steps {
  const seen = new Set<string>();
  let unreadable = 0;
  const [listing, parse] = result.withoutIntune
    ? [ENTRA_DEVICES, parseEntraDevice]
    : [INTUNE_DEVICES, parseManagedDevice];
  yield* inChunks(graph, listing, async (items) => {
    const listed = items.flatMap((item) => parse(item) ?? []);
    unreadable += items.length - listed.length;
    for (const { id, windows } of listed) {
      if (windows && !seen.has(id)) result.devices++;
      if (windows !== false) seen.add(id);
    }
    for (const change of await syncDevices(
      context,
      tenant,
      listed.filter(({ windows }) => windows),
    ))
      result[change]++;
  });
  requireWhole(unreadable);
  yield* retireUnlisted(context, tenant, seen, result);
}

async function* readDevices(context: Context, graph: Graph, tenant: Tenant, result: SyncResult): Steps {
  try {
    if (tenant.intune) return yield* readListing(context, graph, tenant, result);
  } catch (error) {
    // A tenant that has just listed some devices does have Intune.
    if (!lacksIntune(error) || result.devices > 0) throw error;
  }
  result.withoutIntune = true;
  yield* readListing(context, graph, tenant, result);
}

async function* readKeys(context: Context, graph: Graph, tenant: Tenant, result: SyncResult): Steps {
  const seen = new Set<string>();
  let unreadable = 0;
  yield* inChunks(graph, KEYS, async (items) => {
    const listed = items.flatMap((item) => listedKeySchema.safeParse(item).data ?? []);
    unreadable += items.length - listed.length;
    for (const { id } of listed) seen.add(id);
    result.keys = seen.size;
    await syncKeys(context, tenant, listed, result);
  });
  requireWhole(unreadable);
  yield* unmarkUnlisted(context, tenant, seen);
  yield* judgeKeys(context, tenant);
}

async function* work(context: Context, graph: Graph, tenant: Tenant): Steps<SyncResult> {
  const result = emptyResult(0);
  yield* releaseCrossing(context, tenant, result);
  const devices = yield* problemOf(readDevices(context, graph, tenant, result));
  const keys = yield* problemOf(readKeys(context, graph, tenant, result));
  const source = result.withoutIntune ? 'Entra' : 'Intune';
  if (tenant.id && devices && devices === keys) result.problems.push(devices);
  else {
    if (devices) result.problems.push(`${source}'s devices were not all read, so none was retired. ${devices}`);
    if (keys) result.problems.push(`Entra's key IDs were not all read. ${keys}`);
  }
  return { ...result, at: context.clock() };
}

function noticeOf(result: SyncResult): Notice {
  const title = result.problems.length > 0 ? 'Intune sync incomplete' : 'Intune sync finished';
  return { title, text: describeSync(result), lines: result.problems };
}

/** One card for all tenants, once each has ended or is paused. One that was paused is reported when it ends. */
async function tellAsker(tx: Transaction, id: string, run: Run, conversation: string): Promise<void> {
  const statuses = await tenantStatuses(tx);
  const awaited = statuses.filter((status) => status.run?.conversations.includes(conversation));
  if (awaited.some((status) => stateOf(status, tx.clock()) === 'syncing')) return;
  const ended = statuses.filter((status) => !status.run && (status.last?.at ?? 0) >= run.askedAt);
  const total = totalOf(ended);
  if (!total) return;
  const lines = worstFirst([...ended, ...awaited], tx.clock()).flatMap(({ tenant, last, run: open }) =>
    (open || !last
      ? ['Graph is throttling it or is down. Its outcome will follow.']
      : [describeSync(last), ...last.problems]
    ).map((line) => `${tenantName(tenant)}: ${line}`),
  );
  const notice = noticeOf(total);
  const several = statuses.some(({ tenant }) => tenant.id);
  await tellConversations(tx, id, [conversation], {
    ...notice,
    ...(several && { lines }),
    ...(awaited.length > 0 && { title: 'Intune sync partly done' }),
  });
}

/** A schedule meets the same problem every time, and once a day is enough to hear of it. */
async function tellOfFailure(tx: Transaction, tenant: Tenant, result: SyncResult): Promise<void> {
  const [day, notice] = [Math.floor(tx.clock() / DAY), noticeOf(result)];
  if (!tenant.id) return tellAdmins(tx, `sync:${day}`, tenant, notice);
  const told = perTenant('sync-failure-told', tenant.id);
  if ((await readMeta(tx.db, told)) === day) return;
  await writeMeta(tx.db, told, day);
  // An expired secret fails every tenant at once.
  await tellAdminsOfOne(tx, tenant, {
    kind: 'tenant-sync',
    notice: { ...notice, text: about(tenant, notice.text) },
    list: { title: 'More tenants were not fully synced', text: 'An admin can see each with "sync status".' },
    line: about(tenant, result.problems.join(' ')),
  });
}

async function conclude(tx: Transaction, tenant: Tenant, run: Run, result: SyncResult): Promise<void> {
  const failed = result.problems.length > 0;
  await writeMeta(tx.db, perTenant('last-sync', tenant.id), result);
  await writeAudit(tx, SYSTEM, {
    ...SYNC,
    outcome: failed ? 'failed' : 'ok',
    detail: about(tenant, [describeSync(result), ...result.problems].join(' ')),
  });
  for (const conversation of run.conversations) await tellAsker(tx, `sync:${run.id}`, run, conversation);
  if (failed && run.conversations.length === 0) await tellOfFailure(tx, tenant, result);
}

async function paused(tx: Transaction, run: Run): Promise<void> {
  for (const conversation of run.conversations) await tellAsker(tx, `sync:${run.id}:paused`, run, conversation);
}

export const intuneSync: Errand<SyncResult> = { ...SYNC, tenants: syncedTenants, work, paused, conclude };

/** In every tenant, or in that of one organization. */
export async function requestSync(
  context: Context,
  actor: Actor,
  organization?: string,
): Promise<'started' | 'joined'> {
  return openRuns(context, actor, SYNC, await authorizeRun(context, actor, intuneSync, organization));
}

export async function scheduleSync(context: Context): Promise<void> {
  const tenants = syncedTenants(context.config).filter(({ id }) => graphOf(context, id));
  await openRuns(context, SYSTEM, SYNC, tenants);
}

/** `last` adds up the latest sync of each tenant. */
export async function syncStatus(
  context: Context,
  actor: Actor,
): Promise<{ underWaySince: number | null; last: SyncResult | null; tenants: TenantStatus[] }> {
  await authorizeGlobal(context, actor, { action: 'intune.read' });
  const tenants = await tenantStatuses(context);
  return { underWaySince: await underWaySince(context, SYNC), last: totalOf(tenants), tenants };
}
