import { existsSync } from 'node:fs';
import type { Actor } from '../access/types.js';
import { writeCheckpoint } from '../audit/checkpoints.js';
import { withoutDatabaseUrl } from '../installation/location.js';
import { type OpenOptions, openInstallation, openStore } from '../installation/open.js';
import { Failure } from '../model/errors.js';
import type { Context } from '../store/context.js';
import type { Store } from '../store/store.js';
import type { Db } from '../store/tables.js';
import { audited } from './audited.js';
import type { RowCounts } from './copy-tables.js';
import { holdsData } from './holds-data.js';
import { fillPostgres } from './postgres-target.js';
import { type Soundness, soundnessOf } from './soundness.js';
import { openSqliteAlone } from './sqlite-file.js';

export interface Move extends Soundness {
  /** The server and database, without the credentials. */
  to: string;
  rows: RowCounts;
}

async function move(source: Context, actor: Actor, target: Store, to: string): Promise<Move> {
  const requireEmpty = async (db: Db): Promise<void> => {
    if (await holdsData({ ...target, db }))
      throw new Failure('conflict', `${to} already holds data. Create an empty database, and name that one.`);
  };
  await requireEmpty(target.db).catch((error) => {
    if (error.code !== 'unavailable') throw error;
    throw new Failure('setup', `${error.message} If it stays so, check the host, database, user and password of --to.`);
  });
  const { damage } = await soundnessOf(source);
  if (damage) {
    const fix = 'Run "drivewarden keys check" and "drivewarden audit verify", or restore a backup.';
    throw new Failure('conflict', `Nothing was moved. ${damage} ${fix}`);
  }
  const event = { action: 'database.migrate', detail: `to ${to}` };
  const copied = await audited(source, actor, event, () => fillPostgres(source, target, null, requireEmpty));
  await writeCheckpoint(source);
  return { to, ...copied };
}

/** Copies the folder's SQLite database into an empty PostgreSQL one. The file stays where it is. */
export async function moveToPostgres(options: OpenOptions, actor: Actor, url: string): Promise<Move> {
  const { folder } = options;
  if (!/^postgres(ql)?:\/\//.test(url) || !URL.canParse(url))
    throw new Failure('invalid', '--to must be a URL like postgres://user@host/database.');
  if (!existsSync(folder.database))
    throw new Failure('setup', `There is no ${folder.database} to move. Name the installation's folder with --data.`);
  const alone = openSqliteAlone(folder.database);
  if (typeof alone === 'object') await alone.close();
  if (alone === 'in use')
    throw new Failure(
      'conflict',
      `${folder.database} is in use. Stop the server, or what it stores next would stay behind.`,
    );
  const { host, pathname } = new URL(url);
  const source = await openInstallation({ ...options, env: withoutDatabaseUrl(options.env) });
  const target = await openStore(folder, { DATABASE_URL: url });
  try {
    return await move(source, actor, target, host + pathname);
  } finally {
    await target.close();
    await source.store.close();
  }
}
