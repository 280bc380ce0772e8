// The database that a restore replaces. It may be damaged, or of a newer format, so little is assumed about it.

import { existsSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sql } from 'kysely';
import type { Checkpoint } from '../audit/chain.js';
import type { DataFolder } from '../installation/data-folder.js';
import { usesPostgres } from '../installation/location.js';
import { openStore } from '../installation/open.js';
import type { Context } from '../store/context.js';
import { readMeta } from '../store/meta.js';
import type { Store } from '../store/store.js';
import type { Reveal } from '../vault/reveals.js';
import { holdsData } from './holds-data.js';
import { fillPostgres, hasOtherClients, postgresTables } from './postgres-target.js';
import { openSqliteAlone, removeSqlite, SQLITE_SUFFIXES, snapshotSqlite } from './sqlite-file.js';

export interface Contents {
  hasData: boolean;
  auditHead?: Checkpoint;
  /** The row IDs of its keys, if they can be read. */
  keys?: string[];
  /** What it knows to have been revealed, which a restore must not forget. */
  reveals?: Reveal[];
}

export interface Staged {
  context: Context;
  file: string;
  damage: string | null;
}

export interface RestoreTarget {
  name: string;
  inUse(): Promise<boolean>;
  contents(): Promise<Contents>;
  /** `aside` is a folder for what is replaced. Gives where the old database is now, if there was one. */
  replace(staged: Staged, aside: string): Promise<string | null>;
  close(): Promise<void>;
}

/** Format 1 has no table of reveals, and knows them only by key ID. */
const revealsOf = ({ db }: Store): Promise<Reveal[]> =>
  db
    .selectFrom('reveals')
    .selectAll()
    .execute()
    .catch(async () => {
      const keys = db
        .selectFrom('recovery_keys')
        .select(['key_id', 'revealed_at'])
        .where('revealed_at', 'is not', null);
      return (await keys.execute()).map(({ key_id, revealed_at }) => ({
        key_id,
        secret_id: '',
        revealed_at: revealed_at ?? 0,
      }));
    });

async function contentsOf(store: Store): Promise<Contents> {
  const keys = store.db.selectFrom('recovery_keys').select('id').execute();
  return {
    keys: (await keys.catch(() => undefined))?.map(({ id }) => id),
    reveals: await revealsOf(store).catch(() => undefined),
    auditHead: await readMeta(store.db, 'audit-head').catch(() => undefined),
    hasData: await holdsData(store),
  };
}

/** It takes the file's lock at once and keeps it, so that no server starts on it meanwhile. */
function sqliteTarget(file: string): RestoreTarget {
  const present = existsSync(file) ? openSqliteAlone(file) : 'absent';
  // One that cannot be read may still hold keys that someone can salvage.
  const unknown = { hasData: present !== 'absent' };
  return {
    name: file,
    inUse: async () => present === 'in use',
    contents: async () => (typeof present === 'object' ? contentsOf(present).catch(() => unknown) : unknown),
    async replace(staged, aside) {
      const [ready, kept] = [`${staged.file}.ready`, join(aside, basename(file))];
      try {
        snapshotSqlite(staged.file, ready);
        for (const suffix of SQLITE_SUFFIXES) if (existsSync(file + suffix)) renameSync(file + suffix, kept + suffix);
        renameSync(ready, file);
      } finally {
        removeSqlite(ready);
      }
      return existsSync(kept) ? kept : null;
    },
    async close() {
      if (typeof present === 'object') await present.close();
    },
  };
}

const postgresTarget = (store: Store): RestoreTarget => ({
  name: 'The database that DATABASE_URL names',
  inUse: () => hasOtherClients(store.db),
  contents: () => contentsOf(store),
  async replace({ context, damage }, aside) {
    const schema = basename(aside).replaceAll('-', '_');
    const tables = await postgresTables(store.db);
    await fillPostgres(context, store, damage, async (db) => {
      if (tables.length > 0) await sql`create schema ${sql.id(schema)}`.execute(db);
      for (const name of tables) await sql`alter table ${sql.id(name)} set schema ${sql.id(schema)}`.execute(db);
    });
    return tables.length > 0 ? `schema ${schema}` : null;
  },
  close: () => store.close(),
});

export const restoreTarget = async (folder: DataFolder, env: NodeJS.ProcessEnv): Promise<RestoreTarget> =>
  usesPostgres(folder, env) ? postgresTarget(await openStore(folder, env)) : sqliteTarget(folder.database);
