// When an agent's device and one of Intune's are the same machine, the agent's row stands for both.
import { SYSTEM } from '../access/actors.js';
import { closeAlerts } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { updateDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { MINUTE } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import { locked, type Transaction } from '../store/context.js';
import type { Row } from '../store/tables.js';
import { type KeyRow, keysOfDevice, updateKey } from '../vault/keys.js';
import { moveKey } from '../vault/move.js';
import { refreshKeysHeldIn } from './keys-held.js';
import { ownerColumns } from './managed-device.js';

export type Link = Row<'intune_links'>;

export const lockLink = (tx: Transaction, id: string): Promise<Link | undefined> =>
  locked(tx, tx.db.selectFrom('intune_links').selectAll().where('id', '=', id)).executeTakeFirst();

/** A row without a password only says that Entra has the key. The row with the password takes that over. */
export async function absorbListing(tx: Transaction, listing: KeyRow, held: KeyRow): Promise<void> {
  await updateKey(tx, held, {
    in_entra: listing.in_entra || held.in_entra,
    revealed_at: held.revealed_at ?? listing.revealed_at,
  });
  await tx.db.deleteFrom('recovery_keys').where('id', '=', listing.id).where('sealed', 'is', null).execute();
}

export async function handOverKeys(tx: Transaction, keys: KeyRow[], device: Device): Promise<void> {
  const held = await keysOfDevice(tx, device.id);
  const grace = policyFor(tx.config, device).keys.rotateAfterMinutes;
  for (const key of keys) {
    const twin = key.sealed === null ? held.find(({ key_id }) => key_id === key.key_id) : undefined;
    await (twin ? absorbListing(tx, key, twin) : moveKey(tx, key, device));
    const kept = twin ?? key;
    // A key that was revealed while there was no agent can be replaced at last.
    if (key.revealed_at !== null && grace !== null && kept.replaced_at === null && kept.mount_point !== null)
      await updateKey(tx, kept, { rotate_at: kept.rotate_at ?? key.revealed_at + Math.round(grace * MINUTE) });
  }
  await refreshKeysHeldIn(tx, device);
}

/** Folds a device that only Intune knew into the agent's. Both must be locked. Gives the agent's as it is then. */
export async function mergeInto(tx: Transaction, synced: Device, agent: Device): Promise<Device> {
  const { db } = tx;
  const { id, hostname, owner, owner_source } = synced;
  await db.updateTable('intune_links').set({ device_id: agent.id }).where('device_id', '=', id).execute();
  await handOverKeys(tx, await keysOfDevice(tx, id), agent);
  await closeAlerts(tx, id, 'Its agent reports from now on.');
  await db.updateTable('alerts').set({ device_id: agent.id }).where('device_id', '=', id).execute();
  await db.deleteFrom('volumes').where('device_id', '=', id).execute();
  // A password that does not open cannot be sealed to another device, so its own stays for it.
  if ((await keysOfDevice(tx, id)).length > 0)
    await updateDevice(tx, synced, { retired_at: tx.clock(), entra_id: null });
  else await db.deleteFrom('devices').where('id', '=', id).execute();
  await writeAudit(tx, SYSTEM, { action: 'device.merge', device: agent, detail: `with Intune's ${hostname} (${id})` });
  return updateDevice(tx, agent, owner_source === 'admin' ? { owner, owner_source } : ownerColumns(agent, owner));
}

/** The agent's device no longer stands for Intune's, and loses the owner that came from there. */
export async function unlink(tx: Transaction, agent: Device): Promise<void> {
  await tx.db.deleteFrom('intune_links').where('device_id', '=', agent.id).execute();
  await updateDevice(tx, agent, ownerColumns(agent, null));
  await writeAudit(tx, SYSTEM, { action: 'device.unmerge', device: agent });
}
