// Notes which recovery keys Entra holds. It reads their IDs, never their passwords.
import { z } from 'zod';
import { lockDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { protectorIdSchema, SYSTEM_DRIVE } from '../model/report.js';
import { type Tenant, tenantIdOf } from '../settings/tenants.js';
import { type Context, locked, type Transaction, transact } from '../store/context.js';
import type { SyncResult } from '../store/meta.js';
import { absorbListing } from '../vault/hand-over.js';
import { insertKey } from '../vault/insert.js';
import { type KeyRow, keysOfDevice, refreshKeysHeldIn, updateKey } from '../vault/keys.js';
import { moveKey } from '../vault/move.js';
import { mergeByKey } from './claims.js';
import { crossesTenants, linksOf, lockLink } from './links.js';
import { asEntraId, NO_RECORD } from './managed-device.js';

export const listedKeySchema = z.object({
  id: protectorIdSchema,
  deviceId: z.string().nullish().transform(asEntraId),
  createdDateTime: z.string().nullish(),
  volumeType: z.unknown().optional(),
});

export type ListedKey = z.infer<typeof listedKeySchema>;

/** Microsoft documents the type both as a number and as a name. */
const driveOf = ({ volumeType }: ListedKey): string | null =>
  ['1', 'operatingSystemVolume'].includes(String(volumeType)) ? SYSTEM_DRIVE : null;

const awaitsDevice = (key: Pick<KeyRow, 'device_id' | 'organization'>, device: Device): boolean =>
  key.device_id === null && key.organization === device.organization;

async function markHeld(tx: Transaction, device: Device, listed: ListedKey): Promise<KeyRow[]> {
  const keys: KeyRow[] = [];
  for (const key of (await keysOfDevice(tx, device.id)).filter(({ key_id }) => key_id === listed.id)) {
    const relisted = key.sealed === null && !key.in_entra && { replaced_at: null };
    keys.push(await updateKey(tx, key, { in_entra: 1, mount_point: key.mount_point ?? driveOf(listed), ...relisted }));
  }
  return keys;
}

/** For the device that stands for Entra's. An imported password of the same key joins it. */
async function addToLinked(tx: Transaction, listed: ListedKey, linkId: string): Promise<void> {
  const link = await lockLink(tx, linkId);
  if (!link) return;
  const device = await lockDevice(tx, link.device_id);
  if (crossesTenants(tx.config, link, device)) return;
  const sameId = await locked(
    tx,
    tx.db.selectFrom('recovery_keys').selectAll().where('key_id', '=', listed.id),
  ).execute();
  for (const key of sameId.filter((one) => awaitsDevice(one, device))) await moveKey(tx, key, device);
  const keys = await markHeld(tx, device, listed);
  const [listing, held] = [keys.find(({ sealed }) => sealed === null), keys.find(({ sealed }) => sealed !== null)];
  if (listing && held) await absorbListing(tx, listing, held);
  if (keys.length === 0) {
    const { id, name, serial, organization, location } = device;
    const created = Date.parse(listed.createdDateTime ?? '');
    const facts = { mount_point: driveOf(listed), created_at: created > 0 ? created : tx.clock() };
    const key = { key_id: listed.id, device_id: id, hostname: name, serial, organization, location, ...facts };
    await insertKey(tx, { ...key, source: 'entra', in_entra: 1 }, null);
  }
  await refreshKeysHeldIn(tx, device);
}

/** An agent that merely claims the Entra device is given no key. One that it escrowed itself is marked. */
async function markClaimed(tx: Transaction, listed: ListedKey, deviceId: string): Promise<void> {
  const device = await lockDevice(tx, deviceId);
  await markHeld(tx, device, listed);
  await refreshKeysHeldIn(tx, device);
}

export async function syncKeys(
  context: Context,
  tenant: Tenant,
  listed: ListedKey[],
  result: SyncResult,
): Promise<void> {
  if (listed.length === 0) return;
  const links = await linksOf(
    context,
    tenant.id,
    listed.flatMap(({ deviceId }) => deviceId ?? []),
  );
  const stored = await context.db
    .selectFrom('recovery_keys')
    .leftJoin('devices', 'devices.id', 'recovery_keys.device_id')
    .select(['key_id', 'device_id', 'in_entra', 'recovery_keys.organization', 'entra_id'])
    .select('devices.organization as deviceOrganization')
    .where(
      'key_id',
      'in',
      listed.map(({ id }) => id),
    )
    .execute();
  const writes: ((tx: Transaction) => Promise<void>)[] = [];
  for (const key of listed) {
    const linked = links.get(key.deviceId ?? '');
    const rows = stored.filter(({ key_id }) => key_id === key.id);
    const own = rows.filter(({ device_id }) => device_id === linked?.device.id);
    const claimed = rows
      .filter((row) => !own.includes(row) && row.entra_id !== null && row.entra_id === key.deviceId)
      .filter(({ deviceOrganization }) => tenantIdOf(context.config, deviceOrganization ?? '') === tenant.id);
    if (!linked && claimed.length === 0) result.keysWithoutDevice++;
    if (linked?.link.record_id === NO_RECORD && linked.device.source === 'intune')
      for (const { entra_id, device_id } of claimed)
        if (await transact(context, (tx) => mergeByKey(tx, tenant, entra_id ?? '', device_id ?? ''))) result.merged++;
    const noted = own.length === 1 && own.every(({ in_entra }) => in_entra);
    if (linked && (!noted || rows.some((row) => awaitsDevice(row, linked.device))))
      writes.push((tx) => addToLinked(tx, key, linked.link.id));
    for (const { device_id, in_entra } of claimed)
      if (device_id && !in_entra) writes.push((tx) => markClaimed(tx, key, device_id));
  }
  await Promise.all(writes.map((write) => transact(context, write)));
}
