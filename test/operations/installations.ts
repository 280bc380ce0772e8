// Installations for the tests of backup, restore and migrate, which run the built commands on them.

import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import pg from 'pg';
import { expect } from 'vitest';
import { type DataFolder, dataFolder } from '../../services/installation/data-folder.js';
import { GB } from '../../services/model/bytes.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { falling, SUSPENDED } from '../support/reports.js';
import { createWorld, type World } from '../support/world.js';

/** A running installation with three keys, two alerts, a job and a history. */
export async function busyWorld() {
  const world = await createWorld();
  await world.device('FIN-LT-042', { device: { model: 'Büro 💻' } });
  const { id } = await world.device('HR-LT-007', { bitLocker: SUSPENDED });
  await world.device('SQL01', { volume: { free: 80 * GB, samples: falling(world.clock(), 80 * GB, 20 * GB) } });
  await world.startJob(id, { kind: 'comply' });
  await world.settle();
  return world;
}

export async function backupOf(installation: Pick<World, 'cli'>) {
  const file = join(scratchFolder(), 'backup.db');
  expect(await installation.cli(['backup', '--out', file])).toMatchObject({ code: 0, stderr: '' });
  return file;
}

/** A new machine that has been given the settings and the master key. */
export function newMachine(original: DataFolder, env: Record<string, string> = {}) {
  const folder = dataFolder(scratchFolder());
  for (const file of ['config', 'masterKey'] as const) copyFileSync(original[file], folder[file]);
  const cli = (args: string[]) => drivewarden([...args, '--data', folder.path], { env });
  return {
    folder,
    cli,
    async json(...args: string[]) {
      const { code, stdout, stderr } = await cli([...args, '--json']);
      expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
      return JSON.parse(stdout);
    },
    /** Expects the command to fail with these words, and to leave every file as it was. */
    async refuses(args: string[], words: string | RegExp) {
      const before = filesOf(folder.path);
      expect(await cli(args)).toMatchObject({ code: 1, stderr: expect.stringMatching(words) });
      expect(filesOf(folder.path)).toEqual(before);
    },
  };
}

export const filesOf = (folder: string) =>
  readdirSync(folder, { withFileTypes: true }).map((entry) => [
    entry.name,
    entry.isFile() &&
      createHash('sha256')
        .update(readFileSync(join(folder, entry.name)))
        .digest('hex'),
  ]);

/** A copy of a SQLite file, on which the statements have run. */
export function altered(file: string, statements: string) {
  const copy = join(scratchFolder(), 'altered.db');
  copyFileSync(file, copy);
  const database = new DatabaseSync(copy);
  database.exec(statements);
  database.close();
  return copy;
}

export async function onServer(url: string, statement: string) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows;
}

/** Every row of a backup, read without the code under test. */
export function rowsOf(file: string): Record<string, any[]> {
  const database = new DatabaseSync(file);
  const tables = database.prepare("select name from sqlite_schema where type = 'table'").all();
  return Object.fromEntries(
    tables.map(({ name }) => [name, database.prepare(`select * from ${name} order by 1, 2`).all()]),
  );
}

/** Stops the server so that a restore can follow. This process keeps a lock on the old files, so they are replaced by copies. */
export async function stopForRestore(world: World) {
  await world.stop();
  for (const file of ['', '-wal', '-shm'].map((suffix) => world.folder.database + suffix).filter(existsSync)) {
    copyFileSync(file, `${file}.copy`);
    renameSync(`${file}.copy`, file);
  }
}
