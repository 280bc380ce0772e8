import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { checkpointAt } from '../../services/audit/chain.js';
import { lossAgainst } from '../../services/backup/lost-entries.js';
import { openInstallation } from '../../services/installation/open.js';
import { configSchema } from '../../services/settings/config.js';
import { newMasterKeyLine } from '../../services/store/keyring.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { createCluster } from '../support/cluster.js';
import { scratchDatabase } from '../support/database.js';
import { suspendedLaptop } from '../support/load.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { postgresUrl } from '../support/tools.js';
import { createWorld } from '../support/world.js';
import { altered, backupOf, busyWorld, newMachine, rowsOf } from './installations.js';

const SLOW = { timeout: 180_000 };
const reveal = (hostname: string) => ['keys', 'reveal', guidOf(hostname).slice(0, 8), '--reason', 'locked-out'];

test.for(['sqlite', 'postgres'])(
  'going back to an older backup on %s loses no key, and tells',
  SLOW,
  async (database, { skip }) => {
    skip(database === 'postgres' && !postgresUrl());
    const world = await busyWorld();
    // A restore cancels unfinished jobs, which restore-work.test.ts covers.
    await world.context.store.write((db) => db.updateTable('jobs').set({ state: 'done', finished_at: 1 }).execute());
    const older = await backupOf(world);
    await world.device('NEWCOMER');
    const newer = await backupOf(world);
    const url = database === 'postgres' ? await scratchDatabase() : undefined;
    const env: Record<string, string> = url ? { DATABASE_URL: url } : {};
    const machine = newMachine(world.folder, env);

    expect(await machine.json('restore', newer)).toMatchObject({
      keys: 4,
      lost: { entries: null },
      keptAside: { database: null },
    });
    const lost = { from: rowsOf(older).audit.length + 1, to: rowsOf(newer).audit.length + 1 };
    const words = `Audit entries ${lost.from} to ${lost.to} are not in the backup.`;
    await machine.refuses(['restore', older], `holds data. ${words} Add --replace`);

    const checkpoints = readFileSync(machine.folder.checkpoints, 'utf8');
    const { keptAside, ...result } = await machine.json('restore', older, '--replace');
    expect(result).toMatchObject({ keys: 3, keysLeftBehind: 1, lost: { entries: lost, foreignCheckpoints: 0 } });
    expect(readFileSync(keptAside.checkpoints, 'utf8')).toBe(checkpoints);
    expect(await machine.json('audit', 'verify')).toMatchObject({ whole: true, entries: lost.from, checkpoints: 1 });

    const [restored, original] = [rowsOf(await backupOf(machine)), rowsOf(older)];
    const whatMoves = { audit: [], meta: [], leases: [] };
    expect({ ...restored, ...whatMoves }).toEqual({ ...original, ...whatMoves });
    expect(restored.audit.at(-2)).toMatchObject({ action: 'database.restore', detail: expect.stringContaining(words) });

    // As docs/operations.md says to read the replaced database.
    const schema = url && { DATABASE_URL: `${url}?options=-csearch_path=${keptAside.database.split(' ')[1]}` };
    const aside = { env: { ...schema, DRIVEWARDEN_MASTER_KEY_FILE: machine.folder.masterKey } };
    const shown = await drivewarden([...reveal('NEWCOMER'), '--data', dirname(keptAside.checkpoints)], aside);
    expect(shown.stdout).toContain(passwordOf('NEWCOMER'));

    const server = await openInstallation({
      ...machine,
      env,
      config: configSchema.parse({}),
      log: pino({ level: 'silent' }),
    });
    const refused = await machine.cli(['restore', newer, '--replace']).finally(() => server.store.close());
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('is in use. Stop every server') });
  },
);

test('a backup that is damaged, newer, a demo or under another key changes nothing', SLOW, async () => {
  const world = await busyWorld();
  const good = await backupOf(world);
  const machine = newMachine(world.folder);
  await machine.json('restore', good);
  const holding = (content: string | Buffer) => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, content);
    return file;
  };
  const badKey = altered(good, "update recovery_keys set sealed = 'AAAA' || sealed where hostname = 'sql01'");
  const cases: [string, string][] = [
    [join(scratchFolder(), 'absent'), 'There is no file'],
    [holding(''), 'is not a backup'],
    [holding(readFileSync(good).subarray(0, 20_000)), 'is damaged'],
    [altered(good, "update meta set value = '999' where name = 'format'"), 'newer Drivewarden'],
    [altered(good, `update meta set value = '"demo"' where name = 'mode'`), 'This is a demo database'],
    [altered(good, 'delete from audit where seq = 3'), 'Entry 3 was removed'],
    [badKey, `1 key did not open, first ${guidOf('SQL01')}`],
  ];
  for (const [file, words] of cases) await machine.refuses(['restore', file, '--replace'], words);
  writeFileSync(machine.folder.masterKey, newMasterKeyLine(1));
  await machine.refuses(['restore', good, '--replace'], 'is not the one that this database was sealed with');

  // The worst day: the database is unreadable, and the only backup has a bad key.
  copyFileSync(world.folder.masterKey, machine.folder.masterKey);
  writeFileSync(machine.folder.database, 'not a database, but perhaps worth salvaging');
  await machine.refuses(['restore', good], 'holds data');
  const { keptAside, keys } = await machine.json('restore', badKey, '--replace', '--accept-damage');
  expect([keys, readFileSync(keptAside.database, 'utf8')]).toEqual([2, 'not a database, but perhaps worth salvaging']);
  expect((await machine.cli(reveal('HR-LT-007'))).stdout).toContain(passwordOf('HR-LT-007'));
});

test('what a killed server had only in its write-ahead log is kept aside too', SLOW, async () => {
  const cluster = await createCluster();
  const [server] = await cluster.start();
  const cli = (args: string[]) => drivewarden([...args, '--data', cluster.folder.path]);
  const backup = await backupOf({ cli });
  await suspendedLaptop(cluster, 'NEWCOMER');
  await server.signal('SIGKILL');

  const { keysLeftBehind, keptAside } = JSON.parse((await cli(['restore', backup, '--replace', '--json'])).stdout);
  expect(keysLeftBehind).toBe(1);
  const env = { DRIVEWARDEN_MASTER_KEY_FILE: cluster.folder.masterKey };
  const shown = await drivewarden([...reveal('NEWCOMER'), '--data', dirname(keptAside.database)], { env });
  expect(shown.stdout).toContain(passwordOf('NEWCOMER'));
});

test('checkpoints of another history, or of another installation, are told apart', async () => {
  const world = await createWorld();
  const entries = await world.audit();
  const { auditKey } = world.context;
  const own = (seq: number) => checkpointAt(auditKey, seq, entries[seq - 1].mac);
  const forked = (seq: number) => checkpointAt(auditKey, seq, 'f'.repeat(64));
  const loss = (...checkpoints) => lossAgainst(world.context, checkpoints);
  expect(await loss(own(2), own(5))).toEqual({ entries: null, foreignCheckpoints: 0 });
  expect((await loss(own(2), forked(4), forked(6))).entries).toEqual({ from: 3, to: 6 });
  expect((await loss(forked(4))).entries).toEqual({ from: 1, to: 4 });
  expect(await loss(checkpointAt(Buffer.alloc(32), 9999, entries[0].mac), undefined)).toEqual({
    entries: null,
    foreignCheckpoints: 2,
  });
});
