import { closeSync, existsSync, openSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { sql } from 'kysely';
import { messageOf } from '../model/errors.js';
import { logCopier } from './sqlite-copier.js';
import { kyselyOn, type RunStatement, statementsOn } from './sqlite-dialect.js';
import { LARGE_BYTES, slowReads } from './sqlite-slow-reads.js';
import { type Store, storageFailure } from './store.js';
import type { Db } from './tables.js';

/** A batch ends after this long, so that chat and buttons are served in between. */
const BATCH_MILLISECONDS = 20;
const LOCK_PATIENCE_MILLISECONDS = 15_000;
/** SQLITE_BUSY, READONLY, IOERR, CORRUPT, FULL and CANTOPEN. */
const [BUSY, ...STORAGE_FAULTS] = [5, 8, 10, 11, 13, 14];

const codeOf = (error: unknown): number => ((error as { errcode?: number } | null)?.errcode ?? 0) & 0xff;
export const isBusy = (error: unknown): boolean => codeOf(error) === BUSY;
const explain = (error: unknown): unknown =>
  [BUSY, ...STORAGE_FAULTS].includes(codeOf(error)) ? storageFailure(messageOf(error)) : error;

interface Write {
  work(db: Db): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Writes that arrive together share one commit, and so one flush to disk. Each has a savepoint, and fails alone. */
export function openSqlite(file: string, largeBytes: number = LARGE_BYTES): Store {
  // Only a new file: closing any descriptor of a database drops every lock that this process holds on it.
  if (!existsSync(file)) closeSync(openSync(file, 'a', 0o600));
  const writer = new DatabaseSync(file);
  writer.exec('pragma busy_timeout = 5000; pragma journal_mode = wal; pragma synchronous = full');
  writer.exec('pragma temp_store = memory; pragma cache_size = -16000');
  // By the time the log is this long the copier has done most of it; the writer's own checkpoint lets it start over.
  writer.exec('pragma wal_autocheckpoint = 16000');
  const reader = new DatabaseSync(file);
  reader.exec('pragma busy_timeout = 5000; pragma query_only = on');
  const [onWriter, onReader] = [statementsOn(writer), statementsOn(reader)];
  const writerDb = kyselyOn(onWriter);
  // Every commit empties the cache of the other connections. So the writer also reads, while all it has is committed.
  const select: RunStatement = (query, parameters) =>
    (query.query.kind === 'SelectQueryNode' && !writer.isTransaction ? onWriter : onReader)(query, parameters);
  const slow = slowReads(file, select, largeBytes);
  // A prepared query, which has a name, looks up a few rows by their key.
  const readerDb = kyselyOn((query, parameters) =>
    (!query.name && /^\s*(select|with)\b/i.test(query.sql) ? slow.read : select)(query, parameters),
  );
  const [savepoint, release] = [writer.prepare('savepoint one'), writer.prepare('release one')];
  const copier = logCopier(file);
  const queue: Write[] = [];
  let draining: Promise<void> | undefined;

  /** Another process may hold the lock. SQLite's own waiting would stop the event loop, so this one sleeps. */
  async function begin(): Promise<void> {
    const deadline = performance.now() + LOCK_PATIENCE_MILLISECONDS;
    for (;;) {
      try {
        return writer.exec('pragma busy_timeout = 0; begin immediate');
      } catch (error) {
        if (!isBusy(error) || performance.now() > deadline) throw error;
      } finally {
        writer.exec('pragma busy_timeout = 5000');
      }
      await sleep(1 + Math.random() * 4);
    }
  }

  async function attempt(write: Write): Promise<() => void> {
    savepoint.run();
    try {
      const result = await write.work(writerDb);
      release.run();
      return () => write.resolve(result);
    } catch (error) {
      // A full disk makes SQLite roll back the whole transaction by itself.
      if (!writer.isTransaction) throw error;
      writer.exec('rollback to one; release one');
      return () => write.reject(explain(error));
    }
  }

  async function commitBatch(): Promise<void> {
    const batch: Write[] = [];
    try {
      await begin();
      const answers: (() => void)[] = [];
      const deadline = performance.now() + BATCH_MILLISECONDS;
      for (let write = queue.shift(); write; write = performance.now() < deadline ? queue.shift() : undefined) {
        batch.push(write);
        answers.push(await attempt(write));
      }
      writer.exec('commit');
      copier.noteWrites(batch.length);
      for (const answer of answers) answer();
    } catch (error) {
      for (const write of batch.length > 0 ? batch : queue.splice(0)) write.reject(explain(error));
      if (writer.isOpen && writer.isTransaction) writer.exec('rollback');
    }
  }

  async function drain(): Promise<void> {
    while (queue.length > 0) {
      await nextTurn();
      await commitBatch();
    }
    draining = undefined;
  }

  return {
    dialect: 'sqlite',
    db: readerDb,
    write: <Result>(work: (db: Db) => Promise<Result>) =>
      new Promise<Result>((resolve, reject) => {
        queue.push({ work, resolve, reject });
        draining ??= drain();
      }),
    async close() {
      await draining;
      await Promise.all([copier.stop(), slow.stop()]);
      reader.close();
      writer.close();
    },
  };
}

/** A server reads the same pages all day, so it keeps 64 MB of them. For a command, that would only take memory. */
export async function enlargeCache({ dialect, write }: Store): Promise<void> {
  if (dialect === 'sqlite') await write((db) => sql`pragma cache_size = -64000`.execute(db));
}
