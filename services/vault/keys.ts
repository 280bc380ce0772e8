// Stored recovery keys. Nothing in the project deletes a password, or writes another over it.

import { randomUUID } from 'node:crypto';
import type { Volume } from '../model/report.js';
import type { Context, Reader, Transaction } from '../store/context.js';
import { unseal } from '../store/keyring.js';
import { prepared } from '../store/prepared.js';
import { sealNow } from '../store/secrets.js';
import type { KeysHeldIn, Row } from '../store/tables.js';

export type KeyRow = Row<'recovery_keys'>;

export type NewKey = Pick<KeyRow, 'key_id' | 'device_id' | 'hostname' | 'organization' | 'location' | 'source'> &
  Partial<KeyRow>;

/** What a password is sealed to. It opens under no other device or protector. */
export const bindingOf = (key: Pick<KeyRow, 'device_id' | 'key_id'>): string =>
  `${key.device_id ?? 'unassigned'}/${key.key_id}`;

/** Undefined when only Entra holds the key, or when it does not open. */
export function passwordOf({ keyring }: Pick<Context, 'keyring'>, key: KeyRow): string | undefined {
  const { sealed, key_version } = key;
  return sealed === null || key_version === null ? undefined : unseal(keyring, { sealed, key_version }, bindingOf(key));
}

const selectKeys = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('recovery_keys').selectAll().where('device_id', '=', deviceId),
);

export const keysOfDevice = ({ db }: Reader, deviceId: string): Promise<KeyRow[]> => selectKeys(db, { deviceId });

/** `password` is null for a key that only Entra holds. */
export async function insertKey(tx: Transaction, key: NewKey, password: string | null): Promise<KeyRow> {
  const row: KeyRow = {
    id: randomUUID(),
    serial: null,
    volume_id: null,
    mount_point: null,
    in_entra: 0,
    created_at: tx.clock(),
    confirmed_at: null,
    replaced_at: null,
    conflict: 0,
    damaged: 0,
    revealed_at: null,
    rotate_at: null,
    ...key,
    ...(password === null ? { sealed: null, key_version: null } : await sealNow(tx, password, bindingOf(key))),
  };
  await tx.db.insertInto('recovery_keys').values(row).execute();
  return row;
}

/** Changes the stored row and the given one alike. */
export async function updateKey({ db }: Transaction, key: KeyRow, changes: Partial<KeyRow>): Promise<void> {
  await db.updateTable('recovery_keys').set(changes).where('id', '=', key.id).execute();
  Object.assign(key, changes);
}

/** The protectors whose passwords the device has sent, after `since`, and that still open. */
export function escrowedIds(keys: KeyRow[], since = 0): string[] {
  return [...new Set(keys.filter((key) => (key.confirmed_at ?? 0) > since && !key.damaged).map((key) => key.key_id))];
}

/** Where the current keys of a device's encrypted volumes are held, by its weakest volume. Null if it has none. */
export function keysHeldInOf(volumes: Volume[], keys: KeyRow[]): KeysHeldIn | null {
  const held = volumes.flatMap(({ bitLocker }) => {
    if (!bitLocker?.protectors || bitLocker.status === 'FullyDecrypted') return [];
    const current = keys.filter((key) => bitLocker.protectors?.some(({ id }) => id === key.key_id));
    return [{ vault: current.some((key) => key.sealed && !key.damaged), entra: current.some((key) => key.in_entra) }];
  });
  if (held.length === 0) return null;
  if (held.every(({ vault }) => vault)) return held.every(({ entra }) => entra) ? 'both' : 'vault';
  return held.every(({ vault, entra }) => vault || entra) ? 'entra' : 'nowhere';
}
