// One use of a pooled connection. In a transaction, whatever nobody waits for travels with the next query that someone does.
import { CompiledQuery, type DatabaseConnection } from 'kysely';
import pg from 'pg';
import { type Failure, messageOf } from '../model/errors.js';
import { type Result, sendBatch } from './postgres-batch.js';
import type { PreparedQuery } from './prepared.js';
import { storageFailure } from './store.js';

/** An error that is not PostgreSQL's verdict on the statement is the connection's; the rest are listed by class. */
export const isOutage = (error: unknown): boolean =>
  !(error instanceof pg.DatabaseError) || /^(08|25006|25P03|28|3D|53|57|58)/.test(error.code ?? '');

export const outage = (error: unknown): Failure => storageFailure(messageOf(error) || 'no connection');

/** Its name spares PostgreSQL parsing it again. */
const command = (sql: string): PreparedQuery => ({ name: sql, ...CompiledQuery.raw(sql) });
const [BEGIN, COMMIT, ROLLBACK] = [command('begin'), command('commit'), CompiledQuery.raw('rollback')];
const NO_ROWS = { rows: [] };

const tableWrittenBy = (sql: string): string | undefined =>
  /^(?:insert into|update|delete from) ("\w+")/.exec(sql)?.[1];

const isSame = (one: PreparedQuery, other: PreparedQuery): boolean =>
  one.name === other.name && one.parameters.every((value, n) => value === other.parameters[n]);

export interface Connection extends DatabaseConnection {
  begin(modes: string): void;
  /** Says whose queries follow, in a transaction that several subjects share. */
  turnTo(subject: string): void;
  commit(): Promise<unknown>;
  rollBack(): Promise<unknown>;
  release(): void;
}

export function connectionOn(client: pg.PoolClient): Connection {
  // After an outage the connection is closed, which rolls back. It may lead to a server that is now a standby.
  let failure: Failure | undefined;
  let inTransaction = false;
  // Once a statement has failed, PostgreSQL takes `commit` for `rollback`, and reports no error.
  let abortedBy: unknown;
  let unsent: PreparedQuery[] = [];
  let subject = '';
  /** One that has no result yet is among the unsent. */
  let readAhead: { subject: string; query: PreparedQuery; result?: Result }[] = [];

  /** One round trip. */
  async function flush(): Promise<Result> {
    if (failure || abortedBy) throw failure ?? abortedBy;
    const queries = unsent.splice(0);
    const results = await sendBatch(client, queries).catch((error: unknown) => {
      if (isOutage(error)) failure = outage(error);
      if (inTransaction) abortedBy = error;
      throw failure ?? error;
    });
    for (const read of readAhead) read.result ??= results[queries.indexOf(read.query)];
    return results.at(-1) ?? NO_ROWS;
  }

  /** A prepared write keeps to its own subject. Any other may change every row of its table, and raw SQL anything. */
  function forgetWhatChanges({ query, sql, name }: PreparedQuery): void {
    if (query.kind === 'SelectQueryNode') return;
    const table = tableWrittenBy(sql) ?? '';
    readAhead = readAhead.filter((read) => (name && read.subject !== subject) || !read.query.sql.includes(table));
  }

  async function takeReadAhead(query: PreparedQuery): Promise<Result | undefined> {
    const read = readAhead.find((one) => one.subject === subject && isSame(one.query, query));
    if (read && !read.result) await flush();
    if (read) readAhead.splice(readAhead.indexOf(read), 1);
    return read?.result;
  }

  async function executeQuery(query: PreparedQuery): Promise<Result> {
    const isRead = query.query.kind === 'SelectQueryNode';
    const known = isRead && query.name && !query.isAhead && inTransaction && (await takeReadAhead(query));
    if (known) return known;
    unsent.push(query);
    if (inTransaction && query.isAhead) readAhead.push({ subject, query });
    forgetWhatChanges(query);
    return inTransaction && (query.isAhead || query.givesNoRows) ? NO_ROWS : flush();
  }

  function end(statement: PreparedQuery): Promise<Result> {
    inTransaction = false;
    unsent.push(statement);
    return flush().finally(() => readAhead.splice(0));
  }

  return {
    executeQuery,
    streamQuery(): never {
      throw new Error('Read in pages: an open cursor would hold its connection.');
    },
    begin(modes) {
      inTransaction = true;
      unsent.push(modes ? CompiledQuery.raw(`begin ${modes}`) : BEGIN);
    },
    turnTo(next) {
      subject = next;
    },
    commit: () => end(COMMIT),
    rollBack() {
      [unsent, abortedBy] = [[], undefined];
      return end(ROLLBACK);
    },
    release: () => client.release(failure),
  };
}
