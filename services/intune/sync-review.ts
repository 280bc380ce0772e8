// What follows from something's absence. Whatever takes what was `seen` may run only after a complete listing.
import { type Expression, type SqlBool, sql } from 'kysely';
import { SYSTEM } from '../access/actors.js';
import { closeAlerts } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { lockDevice, updateDevice } from '../fleet/devices.js';
import { type Tenant, tenantIdOf } from '../settings/tenants.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import type { SyncResult } from '../store/meta.js';
import { keysOfDevice, refreshKeysHeldIn, updateKey, updateKeys } from '../vault/keys.js';
import { presumedKeysHeldIn, supersededKeys } from './keys-held.js';
import { crossesTenants, linkIdOf, lockLink, unlink } from './links.js';
import { inIdOrder, type Steps } from './steps.js';

/** Gives whether that retired a device. One with an agent goes on without Intune. */
async function dropLink(tx: Transaction, id: string, why: string): Promise<boolean> {
  const link = await lockLink(tx, id);
  if (!link) return false;
  const device = await lockDevice(tx, link.device_id);
  if (device.source === 'agent') await unlink(tx, device);
  else await tx.db.updateTable('intune_links').set({ listed: 0 }).where('id', '=', id).execute();
  if (device.source === 'agent' || device.retired_at !== null) return false;
  await closeAlerts(tx, device.id, `${why}.`);
  await updateDevice(tx, device, { retired_at: tx.clock(), review_at: null });
  await writeAudit(tx, SYSTEM, { action: 'device.retire', device, detail: why });
  return true;
}

/** A device that has left the tenant that listed it keeps nothing from there but its history. Gives whether it was retired. */
export async function releaseIfCrossing(tx: Transaction, id: string): Promise<boolean> {
  const link = await lockLink(tx, id);
  const device = link && (await lockDevice(tx, link.device_id));
  if (!link || !device || !crossesTenants(tx.config, link, device)) return false;
  // A device without an agent keeps its link, and so gets its keys back if the change is undone.
  if (device.source === 'agent')
    for (const key of await keysOfDevice(tx, device.id)) if (key.in_entra) await dropListing(tx, device.id, key.id);
  return dropLink(tx, id, 'Its organization does not belong to the tenant that listed it');
}

/** In all tenants, since one that has left the settings has no sync of its own. */
export async function* releaseCrossing(context: Context, tenant: Tenant, result: SyncResult): Steps {
  const live = context.db
    .selectFrom('intune_links')
    .innerJoin('devices', 'devices.id', 'intune_links.device_id')
    .where((eb) => eb('listed', '=', 1).or('source', '=', 'agent'));
  const pairs = await live.select(['tenant', 'organization']).distinct().execute();
  for (const pair of pairs.filter((one) => crossesTenants(context.config, one, one))) {
    const crossing = live.select('intune_links.id').where('organization', '=', pair.organization);
    const concernsTenant = [pair.tenant, tenantIdOf(context.config, pair.organization)].includes(tenant.id);
    yield* inIdOrder(async (after, limit) => {
      const links = await crossing
        .where('intune_links.id', '>', after)
        .orderBy('intune_links.id')
        .limit(limit)
        .execute();
      const retired = await Promise.all(links.map(({ id }) => transact(context, (tx) => releaseIfCrossing(tx, id))));
      if (concernsTenant) result.retired += retired.filter(Boolean).length;
      return links;
    });
  }
}

const listedBy = ({ id }: Tenant): Expression<SqlBool> =>
  id === null ? sql<SqlBool>`intune_links.tenant is null` : sql<SqlBool>`intune_links.tenant = ${id}`;

export function retireUnlisted(context: Context, tenant: Tenant, seen: Set<string>, result: SyncResult): Steps {
  const all = context.db.selectFrom('intune_links').select(['id', 'listed']).where(listedBy(tenant)).orderBy('id');
  const seenLinks = new Set([...seen].map((id) => linkIdOf(tenant.id, id)));
  const why = `${result.withoutIntune ? 'Entra' : 'Intune'} no longer lists it`;
  return inIdOrder(async (after, limit) => {
    const links = await all.where('id', '>', after).limit(limit).execute();
    const gone = links.filter(({ id, listed }) => listed && !seenLinks.has(id));
    const retired = await Promise.all(gone.map(({ id }) => transact(context, (tx) => dropLink(tx, id, why))));
    result.retired += retired.filter(Boolean).length;
    return links;
  });
}

async function dropListing(tx: Transaction, deviceId: string, id: string): Promise<void> {
  const device = await lockDevice(tx, deviceId);
  const key = (await keysOfDevice(tx, deviceId)).find((one) => one.id === id);
  if (!key) return;
  await updateKey(tx, key, { in_entra: 0, replaced_at: key.replaced_at ?? (key.sealed === null ? tx.clock() : null) });
  await refreshKeysHeldIn(tx, device);
}

export function unmarkUnlisted(context: Context, tenant: Tenant, seen: Set<string>): Steps {
  const marked = context.db
    .selectFrom('recovery_keys')
    .innerJoin('devices', 'devices.id', 'recovery_keys.device_id')
    .leftJoin('intune_links', 'intune_links.device_id', 'devices.id')
    .select(['recovery_keys.id', 'key_id', 'recovery_keys.device_id', 'devices.organization', 'tenant', 'listed'])
    .where('in_entra', '=', 1)
    .orderBy('recovery_keys.id');
  const all = tenant.id ? marked.where('devices.organization', '=', tenant.organization) : marked;
  return inIdOrder(async (after, limit) => {
    const keys = await all.where('recovery_keys.id', '>', after).limit(limit).execute();
    const gone = keys
      .filter(({ key_id, organization }) => !seen.has(key_id) && tenantIdOf(context.config, organization) === tenant.id)
      .filter((key) => key.listed === null || key.tenant === tenant.id);
    await Promise.all(
      gone.map(({ id, device_id }) => device_id && transact(context, (tx) => dropListing(tx, device_id, id))),
    );
    return keys;
  });
}

async function markSuperseded(tx: Transaction, deviceId: string): Promise<void> {
  await lockDevice(tx, deviceId);
  await updateKeys(tx, supersededKeys(await keysOfDevice(tx, deviceId)), { replaced_at: tx.clock(), rotate_at: null });
}

/** For the devices that have no agent: where their current key is held, and which revealed keys have been rotated. */
export function judgeKeys(context: Context, tenant: Tenant): Steps {
  const all = context.db
    .selectFrom('intune_links')
    .innerJoin('devices', 'devices.id', 'intune_links.device_id')
    .select(['intune_links.id', 'device_id', 'encrypted', 'source', 'custody'])
    .where(listedBy(tenant))
    .orderBy('intune_links.id');
  return inIdOrder(async (after, limit) => {
    const links = await all.where('intune_links.id', '>', after).limit(limit).execute();
    const devices = links.filter(({ source }) => source === 'intune');
    if (devices.length === 0) return links;
    const ids = devices.map(({ device_id }) => device_id);
    const keys = await context.db.selectFrom('recovery_keys').selectAll().where('device_id', 'in', ids).execute();
    const writes = devices.map(async ({ device_id, encrypted, custody: before }) => {
      const own = keys.filter((key) => key.device_id === device_id);
      if (supersededKeys(own).length > 0) await transact(context, (tx) => markSuperseded(tx, device_id));
      const keysHeldIn = presumedKeysHeldIn(own);
      if (!encrypted || keysHeldIn === before) return;
      await transact(context, ({ db }) =>
        db.updateTable('devices').set({ custody: keysHeldIn }).where('id', '=', device_id).execute(),
      );
    });
    await Promise.all(writes);
    return links;
  });
}
