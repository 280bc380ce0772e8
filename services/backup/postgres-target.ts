// Filling a PostgreSQL database from a SQLite one.
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { Failure, messageOf } from '../model/errors.js';
import { advisoryLock, type Context } from '../store/context.js';
import { migrate } from '../store/migrate.js';
import type { Store } from '../store/store.js';
import type { Db } from '../store/tables.js';
import { copyTables, type RowCounts, tablesOfSqlite } from './copy-tables.js';
import { type Soundness, soundnessOf } from './soundness.js';

export async function postgresTables(db: Db): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    select tablename as name from pg_tables where schemaname = current_schema()`.execute(db);
  return rows.map(({ name }) => name);
}

/** A replica always has a connection, since it asks for the lease every few seconds. One that just left may linger. */
export async function hasOtherClients(db: Db): Promise<boolean> {
  const others = sql`select 1 from pg_stat_activity where datname = current_database() and usename = current_user
    and backend_type = 'client backend' and pid <> pg_backend_pid()`;
  for (let look = 0; look < 10; look++) {
    if ((await others.execute(db)).rows.length === 0) return false;
    await sleep(100);
  }
  return true;
}

/**
 * Creates the tables, copies, compares and verifies, in one transaction: a failure leaves the target as it was.
 * `makeRoom` runs first, and `damage` is what the source is already known to have.
 */
export function fillPostgres(
  source: Context,
  target: Store,
  damage: string | null,
  makeRoom: (db: Db) => Promise<void>,
): Promise<Soundness & { rows: RowCounts }> {
  return target
    .write(async (db) => {
      const store: Store = { ...target, db, write: (work) => work(db) };
      // It is idle whenever the source is being read, and no server is waiting for its locks.
      await sql`set local idle_in_transaction_session_timeout = 0`.execute(db);
      await advisoryLock({ store, db }, 'migrate');
      await makeRoom(db);
      await migrate(store);
      const rows = await copyTables(source.db, db, await tablesOfSqlite(source.db));
      const soundness = await soundnessOf({ ...source, db });
      if (soundness.damage !== damage) throw new Failure('conflict', `The copy was discarded. ${soundness.damage}`);
      await sql`analyze ${sql.join(Object.keys(rows).map((name) => sql.table(name)))}`.execute(db);
      return { ...soundness, rows };
    })
    .catch((error) => {
      if (error instanceof Failure) throw error;
      throw new Failure(
        'setup',
        `PostgreSQL refused (${messageOf(error)}). The user must own the database and its tables.`,
      );
    });
}
