import { chmodSync, copyFileSync, statSync } from 'node:fs';
import { sql } from 'kysely';
import { withoutDatabaseUrl } from '../installation/location.js';
import { type OpenOptions, openInstallation } from '../installation/open.js';
import { Failure, messageOf } from '../model/errors.js';
import type { Context } from '../store/context.js';
import { readMeta } from '../store/meta.js';
import { NO_CHECKPOINTS } from './soundness.js';
import { openSqliteAsItIs } from './sqlite-file.js';

async function requireIntact(file: string, copy: string): Promise<void> {
  const { db, close } = openSqliteAsItIs(copy);
  try {
    const { rows } = await sql<{ integrity_check: string }>`pragma integrity_check(1)`.execute(db);
    if (rows[0]?.integrity_check !== 'ok') throw new Error(rows[0]?.integrity_check.split('\n').at(-1));
    if (!(await readMeta(db, 'mode'))) throw new Error('it holds no installation');
  } catch (error) {
    const fix = 'Name a file that "drivewarden backup" wrote.';
    throw new Failure('invalid', `${file} is damaged, or is not a backup (${messageOf(error)}). ${fix}`);
  } finally {
    await close();
  }
}

/**
 * Opens a copy of the backup as this installation, so the backup itself is never written to.
 * Like any start, that refuses a newer format, the wrong mode and a wrong master key, and upgrades an older format.
 */
export async function openBackup(options: OpenOptions, file: string, copy: string): Promise<Context> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new Failure('not-found', `There is no file ${file}. Name one that "drivewarden backup" wrote.`);
  if (statSync(`${file}-wal`, { throwIfNoEntry: false })?.size) {
    const fix = 'Run "drivewarden backup" on its folder, and restore that.';
    throw new Failure('invalid', `Part of that database is in ${file}-wal, and would be lost. ${fix}`);
  }
  copyFileSync(file, copy);
  chmodSync(copy, 0o600);
  await requireIntact(file, copy);
  const folder = { ...options.folder, database: copy, checkpoints: NO_CHECKPOINTS };
  return openInstallation({ ...options, folder, env: withoutDatabaseUrl(options.env) });
}
