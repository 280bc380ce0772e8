import { type Dialect, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import pg from 'pg';
import { MINUTE, SECOND } from '../model/time.js';
import { type Connection, connectionOn, outage } from './postgres-connection.js';
import { inGroups } from './postgres-groups.js';
import { sharedReads } from './postgres-reads.js';
import { shortcuts } from './prepared.js';
import type { Store } from './store.js';
import type { Db, Tables } from './tables.js';

const DEADLOCK = '40P01';
const DEADLOCK_RETRIES = 3;

/** A server that vanishes without closing its connections must not hold the pool for ever. */
const QUERY_TIMEOUT = MINUTE;
/** Nor must a replica that freezes inside a transaction hold the audit log's lock. */
const IDLE_TRANSACTION_TIMEOUT = 20 * SECOND;

const dialectOn = (pool: pg.Pool): Dialect => ({
  createAdapter: () => new PostgresAdapter(),
  createIntrospector: (db) => new PostgresIntrospector(db),
  createQueryCompiler: () => new PostgresQueryCompiler(),
  createDriver: () => ({
    init: async () => undefined,
    acquireConnection: () => pool.connect().then(connectionOn, (error) => Promise.reject(outage(error))),
    beginTransaction: async (connection: Connection, { isolationLevel, accessMode }) =>
      connection.begin([isolationLevel && `isolation level ${isolationLevel}`, accessMode].filter(Boolean).join(' ')),
    commitTransaction: async (connection: Connection) => void (await connection.commit()),
    rollbackTransaction: async (connection: Connection) => void (await connection.rollBack()),
    releaseConnection: async (connection: Connection) => connection.release(),
    destroy: () => pool.end(),
  }),
});

export function openPostgres(url: string): Store {
  const pool = new pg.Pool({
    connectionString: url,
    max: 10,
    connectionTimeoutMillis: 5 * SECOND,
    query_timeout: QUERY_TIMEOUT,
    idle_in_transaction_session_timeout: IDLE_TRANSACTION_TIMEOUT,
    keepAlive: true,
    // PostgreSQL would spend a second compiling a query that it overestimates, and that runs in a tenth of that.
    onConnect: (client) => client.query('set jit = off'),
  });
  // A dropped connection fails its query and leaves the pool. Without listeners it would also end the process.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
  const db = new Kysely<Tables>({ dialect: dialectOn(pool) });
  const read = sharedReads(pool);
  shortcuts.set(db, (query, parameters) => {
    const bound = { ...query, parameters };
    return query.query.kind === 'SelectQueryNode' ? read(bound) : db.executeQuery<object>(bound);
  });

  async function write<Result>(work: (db: Db) => Promise<Result>, retries = DEADLOCK_RETRIES): Promise<Result> {
    try {
      return await db.transaction().execute(work);
    } catch (error) {
      if (retries > 0 && error instanceof pg.DatabaseError && error.code === DEADLOCK) return write(work, retries - 1);
      throw error;
    }
  }

  return { dialect: 'postgres', db, write: inGroups(write), close: () => db.destroy() };
}
