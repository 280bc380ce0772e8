import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { progressBar } from '../../cli/progress-bar.js';
import { saved } from '../files/saved.js';
import { autopilotCsv, cmdletVolume, folderOf, hashOf, keyCsv, keyRow, savedKey, vault } from '../imports/samples.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';

test('a folder of mixed files is imported beside the running server, and audited', async () => {
  const world = await createWorld({ realTime: true });
  await world.device('PC1');
  const folder = folderOf({
    'PC1/C.csv': `DriveLetter,SizeRemaining,Epoch\nC,1000000,${Math.floor(world.clock() / 1000) - 7200}`,
    'ad.csv': keyCsv(keyRow('PC2')),
    'autopilot.csv': autopilotCsv(`S1,,${hashOf('a')},`),
    'key.txt': savedKey('PC3'),
    'notes.txt': 'Ask the service desk.',
    'volumes.json': JSON.stringify(cmdletVolume('PC4')),
  });
  symlinkSync(folder, join(folder, 'loop'));
  const { code, stdout, stderr } = await world.cli(['import', folder, '--organization', 'Default', '--json']);
  expect([code, stderr]).toEqual([0, '']);
  const summary = JSON.parse(stdout);
  expect(summary).toMatchObject({ added: 5, skipped: 1, refused: 0, waiting: 3 });
  expect(summary.files.map(({ kind }) => kind)).toEqual([
    'history-csv',
    'keys-csv',
    'autopilot-csv',
    'key-text',
    null,
    'bitlocker-json',
  ]);
  expect(await world.audit('import')).toMatchObject([
    { origin: 'cli', detail: '6 files: 5 added, 0 updated, 1 skipped, 0 refused' },
  ]);
  expect((await world.cli(['audit', 'verify'])).code).toBe(0);
  expect((await world.cli(['import', folder, '--dry-run'])).stdout).toContain(
    'Dry run, so nothing was stored: 0 added, 6 skipped, 0 refused.',
  );
});

test('a refusal fails the command, names file and line, and shows no digits of a password', async () => {
  const world = await createWorld();
  const file = saved(keyCsv(keyRow('PC1'), keyRow('PC2').slice(0, -1)));
  const { code, stdout, stderr } = await world.cli(['import', file, `${file}.gone`, '--verbose']);
  expect(code).toBe(1);
  expect(stdout).toContain(
    `${file} (keys-csv): 1 added, 0 skipped, 1 refused\n  line 3 refused: the password is not valid`,
  );
  expect(stdout).toContain('there is no such file');
  expect(stderr).toContain(`${file}: line 3 refused`);
  expect(stderr).toContain(`${file}, line 3: the password is not valid: group 8 is not six digits`);
  for (const group of `${passwordOf('PC1')}-${passwordOf('PC2')}`.split('-'))
    expect(stdout + stderr).not.toContain(group);
  expect(await vault(world)).toHaveLength(1);
});

test('columns of other names are mapped with a flag', async () => {
  const world = await createWorld();
  const file = saved(`Rechner;Kennung;Schlüssel\nPC1;${guidOf('PC1')};${passwordOf('PC1')}`);
  const mapped = (...columns: string[]) => world.cli(['import', file, ...columns.flatMap((one) => ['--column', one])]);
  expect((await mapped('secret=Schlüssel')).stderr).toContain('FIELD is one of password, key-id');
  expect((await mapped('password=Schlüssel', 'hostname=Computer')).stderr).toContain('the header lacks Computer');
  expect((await mapped('password=Schlüssel', 'hostname=Rechner', 'keyId=Kennung')).code).toBe(0);
  expect(await vault(world)).toMatchObject([{ hostname: 'pc1', key_id: guidOf('PC1'), password: passwordOf('PC1') }]);
});

test('the output stays short however much is refused', async () => {
  const world = await createWorld();
  const rows = Array.from({ length: 30_000 }, (_, n) => (n % 3 ? 'PC,,1.35795E+47' : 'PC,,123'));
  const files = Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`b${n}.csv`, keyCsv('PC,,123')]));
  const { stdout } = await world.cli(['import', folderOf({ 'a.csv': keyCsv(...rows), ...files })]);
  expect(stdout).toContain('lines 3 to 4 refused: a spreadsheet');
  expect(stdout).toContain('and 29,970 more rows');
  expect(stdout).toContain('and 51 more files.\n\nIn all: 0 added, 0 skipped, 30,150 refused.');
  expect(stdout.split('\n').length).toBeLessThan(250);
});

test('a folder with nothing to import is an error', async () => {
  const world = await createWorld();
  const { code, stderr } = await world.cli(['import', folderOf({ 'notes.txt': 'Hello' })]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('Check the path')]);
});

test('a dry run says how the file was read and shows its first rows, without passwords', async () => {
  const world = await createWorld();
  const file = saved(`Computer;Owner;KeyId;Key;Created\nPC1;x;${guidOf('PC1')};${passwordOf('PC1')};3/4/2023 10:00`);
  const { stdout } = await world.cli([
    'import',
    file,
    '--dry-run',
    '--date-order',
    'DMY',
    '--time-zone',
    'Europe/Berlin',
  ]);
  expect(stdout).toContain(
    'read as text separated by semicolons, in UTF-8: Computer is hostname; KeyId is key-id; Key is password; Created is created (day first, in Europe/Berlin).\n  ignored: Owner.',
  );
  expect(stdout).toMatch(new RegExp(`2 +pc1 +${guidOf('PC1')} +2023-04-03T08:00:00Z`));
  expect(stdout).not.toContain(passwordOf('PC1').slice(0, 6));
  for (const flag of ['--unit', '--time-zone', '--encoding'])
    expect((await world.cli(['import', file, flag, 'odd'])).stderr).toContain('It must be');
});

test('a long import writes its progress to a log', () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const written: unknown[] = [];
  const bar = progressBar({ isTTY: false, write: (text) => written.push(text) > 0 });
  now.mockReturnValue(11_000);
  for (const done of [512, 600]) bar.show(done, 1024);
  now.mockRestore();
  expect(written).toEqual(['50%  512 B of 1 KB\n']);
});

test('a short import shows progress only on a terminal', () => {
  for (const isTTY of [true, false]) {
    const drawn: unknown[] = [];
    progressBar({ isTTY, write: (text) => drawn.push(text) > 0 }).show(512, 1024);
    expect(drawn.join('')).toBe(isTTY ? `\r\x1b[K[${'#'.repeat(15)}${'.'.repeat(15)}] 50%  512 B of 1 KB` : '');
  }
});
