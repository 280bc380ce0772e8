import { randomUUID } from 'node:crypto';
import { existsSync, renameSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { sql } from 'kysely';
import type { Actor } from '../access/types.js';
import type { DataFolder } from '../installation/data-folder.js';
import { Failure, messageOf } from '../model/errors.js';
import type { Context } from '../store/context.js';
import { migrate } from '../store/migrate.js';
import type { Store } from '../store/store.js';
import { audited } from './audited.js';
import { copyTables, tablesOfSqlite } from './copy-tables.js';
import { NO_CHECKPOINTS, type Soundness, soundnessOf } from './soundness.js';
import { createPrivateFile, openSqliteAsItIs, removeSqlite, snapshotSqlite } from './sqlite-file.js';

export interface Backup extends Soundness {
  file: string;
  bytes: number;
  database: Store['dialect'];
}

async function snapshotPostgres({ db }: Context, copy: Store): Promise<void> {
  await migrate(copy);
  const tables = await tablesOfSqlite(copy.db);
  const snapshot = db.transaction().setIsolationLevel('repeatable read').setAccessMode('read only');
  await snapshot.execute(async (from) => {
    // The snapshot is idle while the copy is flushed, and holds no lock that the bot waits for.
    await sql`set local idle_in_transaction_session_timeout = 0`.execute(from);
    await copy.write((to) => copyTables(from, to, tables));
  });
}

async function writeCopy(context: Context, folder: DataFolder, file: string): Promise<Soundness> {
  if (context.store.dialect === 'sqlite') snapshotSqlite(folder.database, file);
  else createPrivateFile(file);
  const copy = openSqliteAsItIs(file);
  try {
    if (context.store.dialect === 'postgres') await snapshotPostgres(context, copy);
    return await soundnessOf({ ...context, db: copy.db, checkpointFile: NO_CHECKPOINTS });
  } finally {
    await copy.close();
  }
}

/** Writes one SQLite file, from either database, while servers run. It appears under its name only once complete. */
export async function backUp(context: Context, actor: Actor, folder: DataFolder, out: string): Promise<Backup> {
  const file = resolve(out);
  if (existsSync(file))
    throw new Failure('conflict', `${file} exists, and a backup overwrites nothing. Name a new file.`);
  if (!existsSync(dirname(file))) throw new Failure('invalid', `There is no folder ${dirname(file)}. Create it first.`);
  const event = { action: 'database.backup', detail: `to ${file}` };
  return audited(context, actor, event, async () => {
    const partial = `${file}.partial-${randomUUID().slice(0, 8)}`;
    try {
      const soundness = await writeCopy(context, folder, partial);
      renameSync(partial, file);
      return { file, bytes: statSync(file).size, database: context.store.dialect, ...soundness };
    } catch (error) {
      throw new Failure('unavailable', `No backup was written to ${file}: ${messageOf(error)}`);
    } finally {
      removeSqlite(partial);
    }
  });
}
