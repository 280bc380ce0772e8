// Brings the fleet in line with some of Intune's devices. Only a device that changed costs a transaction.

import { SYSTEM } from '../access/actors.js';
import { observeAlerts, spaceObservation } from '../alerts/observe.js';
import { STALE } from '../alerts/stale.js';
import { writeAudit } from '../audit/write.js';
import { lockDevice, newDevice, searchName, updateDevice } from '../fleet/devices.js';
import { ownerColumns } from '../fleet/ownership.js';
import type { Device } from '../fleet/types.js';
import { recordVolumes } from '../fleet/volumes.js';
import { isWatched } from '../forecast/watch.js';
import { claimantsOf } from '../identity/by-entra-id.js';
import { mergeInto } from '../identity/merge.js';
import { noticeClaim } from '../identity/twins.js';
import { SYSTEM_DRIVE } from '../model/report.js';
import type { Config } from '../settings/config.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Tenant } from '../settings/tenants.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { handOverKeys } from '../vault/hand-over.js';
import { keysOfDevice, updateKeys } from '../vault/keys.js';
import { heirAmong, likelyAmong } from './claims.js';
import { crossesTenants, type Link, type Linked, linkIdOf, linksOf, lockLink, unlink } from './links.js';
import {
  cloudPcColumns,
  describedBy,
  encryptionObservations,
  type ManagedDevice,
  NO_RECORD,
} from './managed-device.js';
import { releaseIfCrossing } from './sync-review.js';

export type Change = 'added' | 'updated' | 'merged';

type Plan =
  | { kind: 'start'; agent: Device | undefined }
  | { kind: 'update'; agent: Device | undefined; before: Linked; after: Linked };

const differs = <Shape extends object>(a: Shape, b: Shape): boolean =>
  Object.entries(b).some(([column, value]) => a[column as keyof Shape] !== value);

function linkOf(tenant: Tenant, { id, recordId, syncedAt, encrypted }: ManagedDevice, device: Device): Link {
  const facts = { record_id: recordId, synced_at: syncedAt, encrypted, listed: 1 } as const;
  return { id: linkIdOf(tenant.id, id), tenant: tenant.id, device_id: device.id, ...facts };
}

/** An agent that would be merged but for its name, and of which the admins have not been told. */
function doubtfulClaimant(config: Config, tenant: Tenant, linked: Linked, claimants: Device[]): Device | undefined {
  const { source, retired_at, twin_id } = linked.device;
  const claimant = likelyAmong(config, tenant, claimants, linked);
  return source === 'intune' && retired_at === null && claimant?.id !== twin_id ? claimant : undefined;
}

/** What the record calls for, if anything. */
function planFor(
  { config, clock }: Reader,
  tenant: Tenant,
  managed: ManagedDevice,
  before: Linked | undefined,
  claimants: Device[],
): Plan | undefined {
  const syncedAt = managed.syncedAt ?? 0;
  const arriving = {
    ...tenant,
    name: searchName(managed.hostname),
    serial: managed.serial,
    owner: managed.owner,
  };
  const heir = heirAmong(config, tenant, claimants, arriving);
  if (!before || crossesTenants(config, before.link, before.device)) return { kind: 'start', agent: heir };
  const { link, device } = before;
  const newer = syncedAt > (link.synced_at ?? 0);
  const rivals = link.record_id !== managed.recordId && ![link.record_id, managed.recordId].includes(NO_RECORD);
  if (rivals && !newer && link.listed) return undefined;
  const outlived = syncedAt > (device.retired_at ?? Infinity);
  if (device.source === 'agent') {
    if (outlived || (device.retired_at !== null && heir)) return { kind: 'start', agent: heir };
    const after = {
      link: linkOf(tenant, managed, device),
      device: { ...device, ...ownerColumns(device, managed.owner), ...cloudPcColumns(device, managed, clock()) },
    };
    const changed = link.record_id !== managed.recordId || differs(device, after.device);
    return changed ? { kind: 'update', agent: undefined, before, after } : undefined;
  }
  const reported_at = newer ? Math.min(syncedAt, clock()) : device.reported_at;
  const retired_at = outlived || !link.listed ? null : device.retired_at;
  const after = {
    link: { ...linkOf(tenant, managed, device), synced_at: newer ? syncedAt : link.synced_at },
    device: describedBy(config, { ...device, reported_at, retired_at }, managed, clock()),
  };
  const agent = heirAmong(config, tenant, claimants, after.device);
  const changed =
    agent ||
    doubtfulClaimant(config, tenant, after, claimants) ||
    differs(link, after.link) ||
    differs(device, after.device);
  return changed ? { kind: 'update', agent, before, after } : undefined;
}

/** What is stale is kept as history, and neither opens an alert nor resolves one. */
async function observe(
  tx: Transaction,
  device: Device,
  managed: ManagedDevice,
  sampledBefore: number | null,
): Promise<void> {
  const { reported_at: at } = device;
  const { free, size } = managed;
  // Intune has one storage figure per device, which is taken to be the system drive's.
  const volume = { id: 'intune', mountPoint: SYSTEM_DRIVE, size };
  const isSample = at !== null && at !== sampledBefore && free !== null;
  const watched = isWatched(volume, policyFor(tx.config, device).forecast);
  const views = await recordVolumes(
    tx,
    device,
    isSample && watched ? [{ ...volume, latest: { at, free }, samples: [] }] : [],
  );
  if (device.cause === STALE || device.retired_at !== null) return;
  const observations = [...views.map((view) => spaceObservation(tx, view)), ...encryptionObservations(device)];
  await observeAlerts(tx, device, observations, sampledBefore === null);
}

async function addDevice(tx: Transaction, tenant: Tenant, managed: ManagedDevice): Promise<Device> {
  const now = tx.clock();
  const blank: Device = {
    ...newDevice({ hostname: managed.hostname }, tenant, now),
    source: 'intune',
    entra_id: managed.entraId,
    reported_at: managed.syncedAt && Math.min(managed.syncedAt, now),
  };
  const device = describedBy(tx.config, blank, managed, now);
  await tx.db.insertInto('devices').values(device).execute();
  await observe(tx, device, managed, null);
  return device;
}

/** Finds the record a device. `former` was retired or left the tenant, and gives up the keys that only Entra holds. */
async function start(
  tx: Transaction,
  tenant: Tenant,
  managed: ManagedDevice,
  agent: Device | undefined,
  former?: Device,
): Promise<Change> {
  if (former) await unlink(tx, former);
  const device = agent
    ? await updateDevice(tx, agent, {
        ...ownerColumns(agent, managed.owner),
        ...cloudPcColumns(agent, managed, tx.clock()),
      })
    : await addDevice(tx, tenant, managed);
  await tx.db
    .insertInto('intune_links')
    .values(linkOf(tenant, managed, device))
    .execute();
  if (former) {
    const listings = (await keysOfDevice(tx, former.id)).filter(({ sealed }) => sealed === null);
    // A key is also found in the place that it is stored for, which must not stay another tenant's.
    const place = { organization: device.organization, location: device.location };
    await handOverKeys(tx, await updateKeys(tx, listings, place), device);
  }
  if (!agent) return 'added';
  await writeAudit(tx, SYSTEM, { action: 'device.merge', device, detail: `with Intune's ${managed.hostname}` });
  return 'merged';
}

async function apply(tx: Transaction, tenant: Tenant, managed: ManagedDevice): Promise<Change | undefined> {
  // Claimants first, in the order in which a report takes these locks.
  const claimants: Device[] = [];
  for (const { id } of await claimantsOf(tx, [managed.id])) claimants.push(await lockDevice(tx, id));
  const linkId = linkIdOf(tenant.id, managed.id);
  await releaseIfCrossing(tx, linkId);
  const link = await lockLink(tx, linkId);
  const linked = link && { link, device: await lockDevice(tx, link.device_id) };
  const plan = planFor(
    tx,
    tenant,
    managed,
    linked,
    claimants.filter(({ entra_id }) => entra_id === managed.id),
  );
  if (!plan) return undefined;
  const change = await (plan.kind === 'start'
    ? start(tx, tenant, managed, plan.agent, linked?.device)
    : update(tx, managed, plan));
  const listed = (await linksOf(tx, tenant.id, [managed.id])).get(managed.id);
  const claimant = listed && doubtfulClaimant(tx.config, tenant, listed, claimants);
  if (claimant) await noticeClaim(tx, listed.device, claimant);
  return change;
}

async function update(
  tx: Transaction,
  managed: ManagedDevice,
  plan: Extract<Plan, { kind: 'update' }>,
): Promise<Change> {
  const { before, after, agent } = plan;
  const { id, device_id, ...facts } = after.link;
  if (differs(before.link, after.link))
    await tx.db.updateTable('intune_links').set(facts).where('id', '=', id).execute();
  const device = await updateDevice(tx, before.device, after.device);
  if (device.owner !== before.device.owner)
    await writeAudit(tx, SYSTEM, {
      action: 'device.assign',
      device,
      detail: `${device.owner ?? 'nobody'}, from Intune`,
    });
  if (agent) await mergeInto(tx, SYSTEM, device, agent);
  else if (device.source === 'intune') await observe(tx, device, managed, before.device.reported_at);
  return agent ? 'merged' : 'updated';
}

export async function syncDevices(context: Context, tenant: Tenant, listed: ManagedDevice[]): Promise<Change[]> {
  const oldestFirst = listed.toSorted((a, b) => (a.syncedAt ?? 0) - (b.syncedAt ?? 0));
  const newest = new Map(oldestFirst.map((managed) => [managed.id, managed]));
  const ids = [...newest.keys()];
  const [links, claimants] = [await linksOf(context, tenant.id, ids), await claimantsOf(context, ids)];
  const changed = [...newest.values()].filter((managed) =>
    planFor(
      context,
      tenant,
      managed,
      links.get(managed.id),
      claimants.filter(({ entra_id }) => entra_id === managed.id),
    ),
  );
  const changes = await Promise.all(changed.map((managed) => transact(context, (tx) => apply(tx, tenant, managed))));
  return changes.flatMap((change) => change ?? []);
}
