// What follows from something's absence. Each of these may run only after a listing that was complete.
import { SYSTEM } from '../access/actors.js';
import { closeAlerts } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { lockDevice, updateDevice } from '../fleet/devices.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import type { SyncResult } from '../store/meta.js';
import { keysOfDevice, refreshKeysHeldIn, updateKey } from '../vault/keys.js';
import { presumedKeysHeldIn } from './keys-held.js';
import { lockLink, unlink } from './links.js';
import { inIdOrder, type Steps } from './steps.js';

/** Gives whether that retired a device. One with an agent goes on without Intune. */
async function dropLink(tx: Transaction, id: string): Promise<boolean> {
  const link = await lockLink(tx, id);
  if (!link) return false;
  const device = await lockDevice(tx, link.device_id);
  if (device.source === 'agent') await unlink(tx, device);
  else await tx.db.updateTable('intune_links').set({ listed: 0 }).where('id', '=', id).execute();
  if (device.source === 'agent' || device.retired_at !== null) return false;
  await closeAlerts(tx, device.id, 'Intune no longer lists the device.');
  await updateDevice(tx, device, { retired_at: tx.clock(), review_at: null });
  await writeAudit(tx, SYSTEM, { action: 'device.retire', device, detail: 'Intune no longer lists it' });
  return true;
}

export function retireUnlisted(context: Context, seen: Set<string>, result: SyncResult): Steps {
  const all = context.db.selectFrom('intune_links').select(['id', 'listed']).orderBy('id');
  return inIdOrder(async (after, limit) => {
    const links = await all.where('id', '>', after).limit(limit).execute();
    const gone = links.filter(({ id, listed }) => listed && !seen.has(id));
    const retired = await Promise.all(gone.map(({ id }) => transact(context, (tx) => dropLink(tx, id))));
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

export function unmarkUnlisted(context: Context, seen: Set<string>): Steps {
  const all = context.db.selectFrom('recovery_keys').select(['id', 'key_id', 'device_id', 'in_entra']).orderBy('id');
  return inIdOrder(async (after, limit) => {
    const keys = await all.where('id', '>', after).limit(limit).execute();
    const gone = keys.filter(({ key_id, in_entra }) => in_entra && !seen.has(key_id));
    await Promise.all(
      gone.map(({ id, device_id }) => device_id && transact(context, (tx) => dropListing(tx, device_id, id))),
    );
    return keys;
  });
}

/** For the encrypted devices that have no agent. */
export function judgeKeysHeldIn(context: Context): Steps {
  const all = context.db
    .selectFrom('intune_links')
    .innerJoin('devices', 'devices.id', 'intune_links.device_id')
    .select(['intune_links.id', 'device_id', 'encrypted', 'source', 'custody'])
    .orderBy('intune_links.id');
  const held = context.db
    .selectFrom('recovery_keys')
    .select(['device_id', 'mount_point', 'sealed', 'damaged', 'in_entra', 'created_at']);
  return inIdOrder(async (after, limit) => {
    const links = await all.where('intune_links.id', '>', after).limit(limit).execute();
    const devices = links.filter(({ source, encrypted }) => source === 'intune' && encrypted);
    if (devices.length === 0) return links;
    const keys = await held
      .where(
        'device_id',
        'in',
        devices.map(({ device_id }) => device_id),
      )
      .execute();
    const writes = devices.map(({ device_id, custody: before }) => {
      const keysHeldIn = presumedKeysHeldIn(keys.filter((key) => key.device_id === device_id));
      if (keysHeldIn === before) return undefined;
      return transact(context, ({ db }) =>
        db.updateTable('devices').set({ custody: keysHeldIn }).where('id', '=', device_id).execute(),
      );
    });
    await Promise.all(writes);
    return links;
  });
}
