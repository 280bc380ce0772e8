import { Failure } from '../model/errors.js';
import type { Db } from './tables.js';

/** What a transaction is about, such as one device. It locks that first, and its prepared writes change no other's rows. */
export interface Subject {
  id: string;
  /** False if it is likely to take the audit log's lock, which a shared transaction would hold for long. */
  mayShare: boolean;
  /** Names its lock, and then what it will read, with `ahead`. */
  readAhead(db: Db): Promise<void>;
}

/** One database, behind the little that differs between SQLite and PostgreSQL. */
export interface Store {
  dialect: 'sqlite' | 'postgres';
  /** For reads. */
  db: Db;
  /**
   * Resolves once the work is durable. The work may run more than once, and must wait on nothing but `db`:
   * on SQLite it holds the only write connection. On PostgreSQL, writes about different subjects may share a transaction.
   */
  write<Result>(work: (db: Db) => Promise<Result>, subject?: Subject): Promise<Result>;
  close(): Promise<void>;
}

let faults = 0;

/** How often storage has failed this process. Readiness tries harder once this has moved. */
export const storageFaults = (): number => faults;

export function storageFailure(cause: string): Failure {
  faults++;
  return new Failure('unavailable', `The database cannot be used just now (${cause}). Try again shortly.`, 30);
}
