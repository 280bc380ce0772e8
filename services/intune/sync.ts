// A sync reads Intune's devices, then Entra's key IDs. Either half goes ahead when the other fails.
import { SYSTEM } from '../access/actors.js';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import { tellAdmins, tellConversations } from '../outbox/notices.js';
import type { Context, Transaction } from '../store/context.js';
import { type Run, readMeta, type SyncResult, writeMeta } from '../store/meta.js';
import { managedDeviceFields, parseManagedDevice } from './managed-device.js';
import { authorizeRun, type Errand, openRun, runOf } from './runs.js';
import { inChunks, problemOf, type Steps } from './steps.js';
import { syncDevices } from './sync-devices.js';
import { listedKeySchema, syncKeys } from './sync-keys.js';
import { judgeKeysHeldIn, retireUnlisted, unmarkUnlisted } from './sync-review.js';

const DEVICES = {
  path: `/v1.0/deviceManagement/managedDevices?$select=${managedDeviceFields.join()}`,
  permission: 'DeviceManagementManagedDevices.Read.All',
};
const KEYS = {
  path: '/v1.0/informationProtection/bitlocker/recoveryKeys',
  permission: 'BitlockerKey.ReadBasic.All or BitlockerKey.Read.All',
};

/** An entry without an ID may be any of those that seem to be missing. */
function requireWhole(unreadable: number): void {
  if (unreadable > 0)
    throw new Failure('unavailable', `Graph listed ${plural(unreadable, 'item')} without a valid ID.`);
}

async function* readDevices(context: Context, graph: Graph, result: SyncResult): Steps {
  const seen = new Set<string>();
  let unreadable = 0;
  yield* inChunks(graph, DEVICES, async (items) => {
    const listed = items.flatMap((item) => parseManagedDevice(item) ?? []);
    unreadable += items.length - listed.length;
    for (const { id, windows } of listed) {
      if (windows && !seen.has(id)) result.devices++;
      if (windows !== false) seen.add(id);
    }
    for (const change of await syncDevices(
      context,
      listed.filter(({ windows }) => windows),
    ))
      result[change]++;
  });
  requireWhole(unreadable);
  yield* retireUnlisted(context, seen, result);
}

async function* readKeys(context: Context, graph: Graph, result: SyncResult): Steps {
  const seen = new Set<string>();
  let unreadable = 0;
  yield* inChunks(graph, KEYS, async (items) => {
    const listed = items.flatMap((item) => listedKeySchema.safeParse(item).data ?? []);
    unreadable += items.length - listed.length;
    for (const { id } of listed) seen.add(id);
    result.keys = seen.size;
    result.keysWithoutDevice += await syncKeys(context, listed);
  });
  requireWhole(unreadable);
  yield* unmarkUnlisted(context, seen);
  yield* judgeKeysHeldIn(context);
}

async function* work(context: Context, graph: Graph): Steps<SyncResult> {
  const counts = { devices: 0, added: 0, updated: 0, merged: 0, retired: 0, keys: 0, keysWithoutDevice: 0 };
  const result: SyncResult = { at: 0, ...counts, problems: [] };
  const devices = yield* problemOf(readDevices(context, graph, result));
  if (devices) result.problems.push(`Intune's devices were not all read, so none was retired. ${devices}`);
  const keys = yield* problemOf(readKeys(context, graph, result));
  if (keys) result.problems.push(`Entra's key IDs were not all read. ${keys}`);
  return { ...result, at: context.clock() };
}

export function describeSync({
  devices,
  added,
  updated,
  merged,
  retired,
  keys,
  keysWithoutDevice,
}: SyncResult): string {
  const changes = Object.entries({ added, updated, 'merged with an agent': merged, retired })
    .flatMap(([change, count]) => (count > 0 ? `${count.toLocaleString('en-US')} ${change}` : []))
    .join(', ');
  const strays = keysWithoutDevice > 0 ? ` Left out ${plural(keysWithoutDevice, 'key')} of unknown devices.` : '';
  return `Read ${plural(devices, 'Windows device')} (${changes || 'no change'}) and ${plural(keys, 'key ID')}.${strays}`;
}

async function conclude(tx: Transaction, run: Run, result: SyncResult): Promise<void> {
  const { problems } = result;
  const text = describeSync(result);
  const failed = problems.length > 0;
  await writeMeta(tx.db, 'last-sync', result);
  await writeAudit(tx, SYSTEM, {
    action: 'intune.sync',
    outcome: failed ? 'failed' : 'ok',
    detail: [text, ...problems].join(' '),
  });
  const notice = { title: failed ? 'Intune sync incomplete' : 'Intune sync finished', text, lines: problems };
  await tellConversations(tx, `sync:${run.id}`, run.conversations, notice);
  // A schedule meets the same problem every time, and once a day is enough to hear of it.
  if (failed && run.conversations.length === 0)
    await tellAdmins(tx, `sync:${Math.floor(tx.clock() / DAY)}`, tx.config.intune, notice);
}

export const intuneSync: Errand<SyncResult> = { action: 'intune.sync', work, conclude };

export async function requestSync(context: Context, actor: Actor): Promise<'started' | 'joined'> {
  await authorizeRun(context, actor, intuneSync);
  return openRun(context, actor, intuneSync);
}

export async function scheduleSync(context: Context): Promise<void> {
  if (context.graph) await openRun(context, SYSTEM, intuneSync);
}

export async function syncStatus(
  context: Context,
  actor: Actor,
): Promise<{ underWaySince: number | null; last: SyncResult | null }> {
  await authorizeGlobal(context, actor, { action: 'intune.read' });
  const underWaySince = (await runOf(context, intuneSync))?.askedAt ?? null;
  return { underWaySince, last: (await readMeta(context.db, 'last-sync')) ?? null };
}
