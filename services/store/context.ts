import type Keyv from 'keyv';
import { PostgresAdapter, type SelectQueryBuilder, sql } from 'kysely';
import type { Logger } from 'pino';
import type { Graph } from '../graph/types.js';
import type { Clock } from '../model/time.js';
import type { Config } from '../settings/config.js';
import type { Keyring } from './keyring.js';
import type { Store, Subject } from './store.js';
import type { Db } from './tables.js';

/** What every service is handed. */
export interface Context {
  store: Store;
  /** Reads; inside `transact`, writes too. */
  db: Db;
  kv: Keyv;
  config: Config;
  clock: Clock;
  log: Logger;
  keyring: Keyring;
  auditKey: Buffer;
  checkpointFile: string;
  /** In the bot's own tenant. Null without Graph credentials. */
  graph: Graph | null;
  /** In a customer's tenant. Where the credentials do not allow that, each request fails and says why. */
  graphIn(tenantId: string): Graph;
}

/** `tenantId` is null for the bot's own tenant. */
export const graphOf = (context: Context, tenantId: string | null): Graph | null =>
  tenantId === null ? context.graph : context.graphIn(tenantId);

/** A context inside a transaction. What would wait on the network or on another write is taken away. */
export type Transaction = Omit<Context, 'kv' | 'graph' | 'graphIn'> & { inTransaction: true };

/** For functions that only read, and so work inside a transaction or outside. */
export type Reader = Pick<Context, 'db' | 'config' | 'clock'>;

export const transact = <Result>(
  context: Context,
  work: (tx: Transaction) => Promise<Result>,
  subject?: Subject,
): Promise<Result> => context.store.write((db) => work({ inTransaction: true, ...context, db }), subject);

/** Keeps other transactions off the selected rows. SQLite has one writer, and needs no locks. */
export const locked = <Schema, Table extends keyof Schema, Output>(
  { db }: Pick<Transaction, 'db'>,
  query: SelectQueryBuilder<Schema, Table, Output>,
): SelectQueryBuilder<Schema, Table, Output> =>
  db.getExecutor().adapter instanceof PostgresAdapter ? query.forUpdate() : query;

/** Makes transactions that name the same thing take turns. */
export async function advisoryLock(tx: Pick<Transaction, 'store' | 'db'>, name: string): Promise<void> {
  if (tx.store.dialect === 'postgres') await sql`select pg_advisory_xact_lock(hashtext(${name}))`.execute(tx.db);
}
