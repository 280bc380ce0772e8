import { randomUUID } from 'node:crypto';
import { CompiledQuery } from 'kysely';
import type { Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import { sealer } from '../store/secrets.js';
import { bindingOf, type KeyRow, secretIdOf } from './keys.js';
import { revealTimes } from './reveals.js';

export type NewKey = Pick<KeyRow, 'key_id' | 'device_id' | 'hostname' | 'organization' | 'location' | 'source'> &
  Partial<KeyRow>;

const ROWS_A_STATEMENT = 100;

const insertRow = prepared((db, row: KeyRow) => db.insertInto('recovery_keys').values(row));

/** Passing a value costs more than storing it, so what all rows share is passed once, or left out if it is null. */
async function insertRows({ db, store }: Transaction, rows: KeyRow[]): Promise<void> {
  const [first] = rows;
  let done = 0;
  if (first && rows.length >= ROWS_A_STATEMENT) {
    const columns = Object.keys(first) as (keyof KeyRow)[];
    const varying = columns.filter((column) => rows.some((row) => row[column] !== first[column]));
    const shared = columns.filter((column) => first[column] !== null && !varying.includes(column));
    const parameter = (n: number): string => `${store.dialect === 'postgres' ? '$' : '?'}${n + 1}`;
    const tuple = (_: unknown, row: number): string => {
      const own = varying.map((_, n) => parameter(shared.length + row * varying.length + n));
      return `(${[...shared.map((_, n) => parameter(n)), ...own].join()})`;
    };
    const text = `insert into recovery_keys (${[...shared, ...varying].join()}) values ${Array.from({ length: ROWS_A_STATEMENT }, tuple).join()}`;
    for (; done + ROWS_A_STATEMENT <= rows.length; done += ROWS_A_STATEMENT) {
      const values: unknown[] = shared.map((column) => first[column]);
      for (const row of rows.slice(done, done + ROWS_A_STATEMENT))
        for (const column of varying) values.push(row[column]);
      await db.executeQuery(CompiledQuery.raw(text, values));
    }
  }
  for (const row of rows.slice(done)) await insertRow(db, row);
}

/** A password is null for a key that only Entra holds. One that was ever revealed is stored as revealed. */
export async function insertKeys(tx: Transaction, keys: [key: NewKey, password: string | null][]): Promise<KeyRow[]> {
  if (keys.length === 0) return [];
  const [seal, now] = [await sealer(tx), tx.clock()];
  // IDs with one start lie together in their index, so a batch rewrites few of its pages.
  const start = randomUUID().slice(0, 9);
  const rows = keys.map(([key, password]): KeyRow => {
    const row: KeyRow = {
      id: start + randomUUID().slice(9),
      key_id: key.key_id,
      device_id: key.device_id,
      hostname: key.hostname,
      organization: key.organization,
      location: key.location,
      source: key.source,
      serial: null,
      volume_id: null,
      mount_point: null,
      in_entra: 0,
      created_at: now,
      confirmed_at: null,
      replaced_at: null,
      conflict: 0,
      damaged: 0,
      revealed_at: null,
      detached: 0,
      on_server: 0,
      rotation_from: null,
      rotate_at: null,
      secret_id: null,
      sealed: null,
      key_version: null,
    };
    Object.assign(row, key, password === null ? { sealed: null, key_version: null } : seal(password, bindingOf(key)));
    row.secret_id = password === null ? null : secretIdOf(tx, password);
    return row;
  });
  const revealedAt = await revealTimes(tx, rows);
  for (const row of rows) row.revealed_at = revealedAt(row);
  await insertRows(tx, rows);
  return rows;
}

export const insertKey = async (tx: Transaction, key: NewKey, password: string | null): Promise<KeyRow> =>
  (await insertKeys(tx, [[key, password]]))[0] as KeyRow;
