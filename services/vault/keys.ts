// Stored recovery keys. Nothing in the project deletes a password, or writes another over it.

import { createHmac } from 'node:crypto';
import { updateDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import type { Volume } from '../model/report.js';
import type { Context, Reader, Transaction } from '../store/context.js';
import { unseal } from '../store/keyring.js';
import { prepared } from '../store/prepared.js';
import type { KeysHeldIn, Row } from '../store/tables.js';

export type KeyRow = Row<'recovery_keys'>;

/** What a password is sealed to. It opens under no other device or protector. */
export const bindingOf = (key: Pick<KeyRow, 'device_id' | 'key_id'>): string =>
  `${key.device_id ?? 'unassigned'}/${key.key_id}`;

/** What the rows of one password have in common. It is keyed, so it says nothing about the password. */
export const secretIdOf = ({ auditKey }: Pick<Context, 'auditKey'>, password: string): string =>
  createHmac('sha256', auditKey).update(`secret ${password}`).digest('base64url').slice(0, 22);

/** Undefined when only Entra holds the key, or when it does not open. */
export function passwordOf(
  { keyring }: Pick<Context, 'keyring'>,
  key: Pick<KeyRow, 'device_id' | 'key_id' | 'sealed' | 'key_version'>,
): string | undefined {
  const { sealed, key_version } = key;
  return sealed === null || key_version === null ? undefined : unseal(keyring, { sealed, key_version }, bindingOf(key));
}

export const selectKeys = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('recovery_keys').selectAll().where('device_id', '=', deviceId),
);

export const keysOfDevice = ({ db }: Reader, deviceId: string): Promise<KeyRow[]> => selectKeys(db, { deviceId });

/** Makes the same changes to each key, and gives the keys as they are then. */
export async function updateKeys({ db }: Transaction, keys: KeyRow[], changes: Partial<KeyRow>): Promise<KeyRow[]> {
  const ids = keys.map(({ id }) => id);
  if (ids.length > 0) await db.updateTable('recovery_keys').set(changes).where('id', 'in', ids).execute();
  return keys.map((key) => ({ ...key, ...changes }));
}

export async function updateKey(tx: Transaction, key: KeyRow, changes: Partial<KeyRow>): Promise<KeyRow> {
  await updateKeys(tx, [key], changes);
  return { ...key, ...changes };
}

/** The protectors whose passwords the device has sent, after `since`, and that still open. */
export function escrowedIds(keys: KeyRow[], since = 0): string[] {
  return [...new Set(keys.filter((key) => (key.confirmed_at ?? 0) > since && !key.damaged).map((key) => key.key_id))];
}

/** Where the current keys of a device's encrypted volumes are held, by its weakest volume. Null if it has none. */
export function keysHeldInOf(volumes: Volume[], keys: KeyRow[]): KeysHeldIn | null {
  const inVault = new Set(keys.filter((key) => key.sealed && !key.damaged).map((key) => key.key_id));
  const inEntra = new Set(keys.filter((key) => key.in_entra).map((key) => key.key_id));
  const held = volumes.flatMap(({ bitLocker }) => {
    if (!bitLocker?.protectors || bitLocker.status === 'FullyDecrypted') return [];
    const ids = bitLocker.protectors.map(({ id }) => id);
    return [{ vault: ids.some((id) => inVault.has(id)), entra: ids.some((id) => inEntra.has(id)) }];
  });
  if (held.length === 0) return null;
  if (held.every(({ vault }) => vault)) return held.every(({ entra }) => entra) ? 'both' : 'vault';
  return held.every(({ vault, entra }) => vault || entra) ? 'entra' : 'nowhere';
}

/** After a change to the keys of a device that an agent reports on. */
export async function refreshKeysHeldIn(tx: Transaction, device: Device): Promise<void> {
  const state = await readState(tx, device.id);
  if (state)
    await updateDevice(tx, device, { custody: keysHeldInOf(state.volumes, await keysOfDevice(tx, device.id)) });
}

/** For a server that turns into a workstation. Its passwords may still open the server's disks. */
export async function markServerKeys({ db }: Transaction, deviceId: string): Promise<void> {
  const own = db.selectFrom('recovery_keys').select('secret_id').where('device_id', '=', deviceId);
  const keys = db.updateTable('recovery_keys').set({ on_server: 1 });
  await keys.where((eb) => eb('device_id', '=', deviceId).or('secret_id', 'in', own)).execute();
}
