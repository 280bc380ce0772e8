import type { DatabaseSyncInstance, StatementSyncInstance } from '@photostructure/sqlite';
import {
  type CompiledQuery,
  type DatabaseConnection,
  DummyDriver,
  Kysely,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { type Shortcut, shortcuts } from './prepared.js';
import { rowMaker } from './row-maker.js';
import type { Db, Tables } from './tables.js';

/** Each prepared statement holds native memory until it is collected, so they are reused and their number bounded. */
const MAX_STATEMENTS = 300;

export type RunStatement = (query: CompiledQuery, parameters: readonly unknown[]) => QueryResult<object>;

interface Prepared {
  statement: StatementSyncInstance;
  /** Undefined for a statement that gives no rows. */
  rowOf: ((values: unknown[]) => object) | undefined;
}

export function statementsOn(database: DatabaseSyncInstance): RunStatement {
  const statements = new Map<string, Prepared>();
  const prepare = (sql: string): Prepared => {
    if (statements.size >= MAX_STATEMENTS) statements.delete(statements.keys().next().value ?? '');
    const statement = database.prepare(sql);
    // The driver's own row objects are slow to make and to read.
    statement.setReturnArrays(true);
    const columns = statement.columns().map(({ name }) => name);
    const prepared = { statement, rowOf: columns.length > 0 ? rowMaker(columns) : undefined };
    statements.set(sql, prepared);
    return prepared;
  };
  return ({ sql }, parameters) => {
    const { statement, rowOf } = statements.get(sql) ?? prepare(sql);
    if (rowOf) return { rows: statement.all(...parameters).map(rowOf) };
    return { rows: [], numAffectedRows: BigInt(statement.run(...parameters).changes) };
  };
}

/** Transactions are the store's business, so the driver does nothing about them. */
export function kyselyOn(run: Shortcut): Db {
  const connection: DatabaseConnection = {
    executeQuery: async (query) => (await run(query, query.parameters)) as QueryResult<never>,
    streamQuery(): never {
      throw new Error('Read in pages: an open cursor would keep the write-ahead log from being checkpointed.');
    },
  };
  const driver = Object.assign(new DummyDriver(), { acquireConnection: async () => connection });
  const db = new Kysely<Tables>({
    dialect: {
      createAdapter: () => new SqliteAdapter(),
      createDriver: () => driver,
      createIntrospector: (of) => new SqliteIntrospector(of),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
  shortcuts.set(db, run);
  return db;
}
