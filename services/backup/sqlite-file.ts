// A SQLite database as a file: looking into it, copying it, and keeping others out of it.
// The driver cannot finalize a statement, so a connection that has prepared one keeps its locks after `close`,
// until it is collected. Nothing here relies on closing to release a file.
import { closeSync, fsyncSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';
import { isBusy } from '../store/sqlite.js';
import { kyselyOn, statementsOn } from '../store/sqlite-dialect.js';
import type { Store } from '../store/store.js';

const PATIENCE = { timeout: 5000 };

/** The files that make up a database while it is open, or after a crash. */
export const SQLITE_SUFFIXES = ['', '-wal', '-shm', '-journal'];

function storeOn(database: DatabaseSyncInstance): Store {
  const db = kyselyOn(statementsOn(database));
  return {
    dialect: 'sqlite',
    db,
    async write(work) {
      database.exec('begin');
      try {
        const result = await work(db);
        database.exec('commit');
        return result;
      } finally {
        if (database.isTransaction) database.exec('rollback');
      }
    },
    close: async () => database.close(),
  };
}

/** One connection, for one caller. Unlike the server's, it changes nothing in the file by opening it. */
export const openSqliteAsItIs = (file: string): Store => storeOn(new DatabaseSync(file, PATIENCE));

/** Every open connection keeps a shared lock, even an idle one, and the lock ends with its process. */
export function openSqliteAlone(file: string): Store | 'in use' | 'unreadable' {
  const database = new DatabaseSync(file);
  try {
    database.exec('pragma locking_mode = exclusive; begin exclusive; commit');
    return storeOn(database);
  } catch (error) {
    database.close();
    return isBusy(error) ? 'in use' : 'unreadable';
  }
}

export const createPrivateFile = (file: string): void => writeFileSync(file, '', { flag: 'wx', mode: 0o600 });

/** Writes one consistent state to a new file, which has no write-ahead log, without holding up writers. */
export function snapshotSqlite(file: string, target: string): void {
  createPrivateFile(target);
  const database = new DatabaseSync(file, PATIENCE);
  try {
    database.exec(`vacuum into '${target.replaceAll("'", "''")}'`);
  } finally {
    database.close();
  }
  const descriptor = openSync(target, 'r+');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

export function removeSqlite(file: string): void {
  for (const suffix of SQLITE_SUFFIXES) rmSync(file + suffix, { force: true });
}
