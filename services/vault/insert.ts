import { randomUUID } from 'node:crypto';
import type { Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import { sealer } from '../store/secrets.js';
import { bindingOf, type KeyRow, secretIdOf } from './keys.js';
import { revealTimes } from './reveals.js';

export type NewKey = Pick<KeyRow, 'key_id' | 'device_id' | 'hostname' | 'organization' | 'location' | 'source'> &
  Partial<KeyRow>;

const insertRow = prepared((db, row: KeyRow) => db.insertInto('recovery_keys').values(row));

/** A password is null for a key that only Entra holds. One that was ever revealed is stored as revealed. */
export async function insertKeys(tx: Transaction, keys: [key: NewKey, password: string | null][]): Promise<KeyRow[]> {
  if (keys.length === 0) return [];
  const seal = await sealer(tx);
  const rows = keys.map(
    ([key, password]): KeyRow => ({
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
      detached: 0,
      on_server: 0,
      rotation_from: null,
      rotate_at: null,
      ...key,
      secret_id: password === null ? null : secretIdOf(tx, password),
      ...(password === null ? { sealed: null, key_version: null } : seal(password, bindingOf(key))),
    }),
  );
  const revealedAt = await revealTimes(tx, rows);
  const stored = rows.map((row) => ({ ...row, revealed_at: revealedAt(row) }));
  for (const row of stored) await insertRow(tx.db, row);
  return stored;
}

export const insertKey = async (tx: Transaction, key: NewKey, password: string | null): Promise<KeyRow> =>
  (await insertKeys(tx, [[key, password]]))[0] as KeyRow;
