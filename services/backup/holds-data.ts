import { sql } from 'kysely';
import type { Store } from '../store/store.js';
import { tablesOfSqlite } from './copy-tables.js';
import { postgresTables } from './postgres-target.js';

/** Any command that opens a new database writes to these. Whatever else goes into them leaves an audit entry. */
const WRITTEN_AT_FIRST_OPEN = ['meta', 'secrets'];

type Database = Pick<Store, 'dialect' | 'db'>;

export const tablesOf = async ({ dialect, db }: Database): Promise<string[]> =>
  dialect === 'postgres' ? postgresTables(db) : (await tablesOfSqlite(db)).map(({ name }) => name);

export async function holdsData(database: Database): Promise<boolean> {
  for (const name of (await tablesOf(database)).filter((table) => !WRITTEN_AT_FIRST_OPEN.includes(table))) {
    if ((await sql`select 1 from ${sql.id(name)} limit 1`.execute(database.db)).rows.length > 0) return true;
  }
  return false;
}
