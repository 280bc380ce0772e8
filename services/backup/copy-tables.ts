// Copies rows between databases of one format. It asks which tables there are, so a new table needs no change here.
import { createHash } from 'node:crypto';
import { type Kysely, sql } from 'kysely';
import { Failure, messageOf } from '../model/errors.js';
import type { Db } from '../store/tables.js';

const BATCH = 200;

type AnyRow = Record<string, unknown>;
type AnyDb = Kysely<Record<string, AnyRow>>;

export interface Table {
  name: string;
  columns: string[];
  /** The primary key. */
  key: string[];
}

/** The rows of each table. */
export type RowCounts = Record<string, number>;

/** One end of every copy is SQLite, so only it is asked. */
export async function tablesOfSqlite(db: Db): Promise<Table[]> {
  const { rows } = await sql<{ owner: string; name: string; pk: number }>`
    select t.name as owner, c.name, c.pk from sqlite_schema t, pragma_table_info(t.name) c
    where t.type = 'table' and t.name not glob 'sqlite_*' order by t.name, c.pk, c.cid`.execute(db);
  return [...new Set(rows.map(({ owner }) => owner))].map((name) => {
    const columns = rows.filter(({ owner }) => owner === name);
    const key = columns.filter(({ pk }) => pk > 0).map((column) => column.name);
    if (key.length === 0) throw new Failure('setup', `Table ${name} has no primary key, and so cannot be copied.`);
    return { name, columns: columns.map((column) => column.name), key };
  });
}

async function* batchesOf(db: Db, { name, columns, key }: Table): AsyncGenerator<AnyRow[]> {
  const order = sql.join(key.map((column) => sql.ref(column)));
  const all = (db as unknown as AnyDb).selectFrom(name).select(columns).orderBy(order).limit(BATCH);
  for (let rows: AnyRow[] = await all.execute(); rows.length > 0; ) {
    yield rows;
    const last = sql.join(key.map((column) => rows.at(-1)?.[column]));
    rows = await all.where(sql<boolean>`(${order}) > (${last})`).execute();
  }
}

const plain = (value: unknown): unknown => (value instanceof Uint8Array ? [Buffer.from(value).toString('hex')] : value);

/** Both tables are read a batch at a time, in the same order, so neither connection is left idle for long. */
async function compare(from: Db, to: Db, table: Table): Promise<number> {
  const digestOf = (rows: AnyRow[] = []): string =>
    createHash('sha256')
      .update(JSON.stringify(rows.map((row) => table.columns.map((column) => plain(row[column])))))
      .digest('hex');
  const [originals, copies] = [batchesOf(from, table), batchesOf(to, table)];
  for (let count = 0; ; ) {
    const [original, copy] = [await originals.next(), await copies.next()];
    if (digestOf(original.value) !== digestOf(copy.value))
      throw new Failure('conflict', `The copy of table ${table.name} differs from the original, and was discarded.`);
    if (original.done) return count;
    count += original.value.length;
  }
}

/** Makes the target's tables hold what the source's do, then reads both back and compares every value. */
export async function copyTables(from: Db, to: Db, tables: Table[]): Promise<RowCounts> {
  const target = to as unknown as AnyDb;
  for (const table of tables) {
    try {
      await target.deleteFrom(table.name).execute();
      for await (const rows of batchesOf(from, table)) await target.insertInto(table.name).values(rows).execute();
    } catch (error) {
      throw new Failure('conflict', `Table ${table.name} cannot be copied, so nothing was: ${messageOf(error)}`);
    }
  }
  const counts: RowCounts = {};
  for (const table of tables) counts[table.name] = await compare(from, to, table);
  return counts;
}
