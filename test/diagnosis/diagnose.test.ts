import fc from 'fast-check';
import { expect, test } from 'vitest';
import { causeOf, causes } from '../../services/diagnosis/causes.js';
import { diagnose } from '../../services/diagnosis/diagnose.js';
import { fullPartitions } from '../../services/diagnosis/partitions.js';
import { publicPath } from '../../services/diagnosis/privacy.js';
import { GB, MB } from '../../services/model/bytes.js';
import { scanOf } from '../support/disk-space.js';

const windows = (path: string) => path.replaceAll('/', '\\');

test.each([
  ['inetpub/logs/LogFiles/W3SVC1', 'iis-logs'],
  ['Logs/w3svc12', 'iis-logs'],
  ['Program Files/Microsoft SQL Server/MSSQL16.X/MSSQL/DATA/shop_log.ldf', 'sql-logs'],
  ['Windows/Temp/tempdb.ldf', 'sql-logs'],
  ['WINDOWS/installer', 'installer'],
  ['Windows.old/Windows/Temp', 'old-windows'],
  ['Users/a/AppData/Local/Docker/wsl/data/ext4.vhdx', 'docker'],
  ['Users/a/OneDrive - Contoso/Plans', 'onedrive'],
  ['Windows/Temporary', null],
  ['Backup/Windows/Installer', null],
  ['', null],
])('%s is %s', (path, cause) => expect(causeOf(windows(path))).toBe(cause));

test("databases, the Installer folder and users' files have no clean-up target", () => {
  const names = ['sql-logs', 'sql-data', 'exchange-database', 'installer', 'downloads', 'onedrive', 'outlook', 'wsl'];
  expect(names.filter((name) => causes[name].target)).toEqual([]);
});

test.each([
  ['Users/a/Downloads/Job offer/x.pdf', 'Users/a/Downloads'],
  ['users/a/Job offer', 'users/a'],
  ['Users/a/Downloads of mine/x', 'Users/a'],
  ['Users/a/Documents - divorce/x', 'Users/a'],
  ['Users/a/OneDrive - Rival Ltd/x', 'Users/a/OneDrive'],
  ['Users/a/AppData/Local/Temp/x', 'Users/a/AppData/Local/Temp'],
  ['Users/a/AppData/Roaming/Game', 'Users/a/AppData'],
  ['Windows.old/Users/a/Secret', 'Windows.old/Users/a'],
  ['Backup/PC1/2026/C/Users/a/Secret', 'Backup/PC1/2026/C/Users/a'],
  ['Backup/C/$Recycle.Bin/S-1-5-21-1/$R1/Secret', 'Backup/C/$Recycle.Bin'],
  ['Windows/CSC/v2.0.6/namespace/fs/a$/diary.pst', 'Windows/CSC'],
  ['UserData/a/Medical/scan.iso', 'UserData/a'],
  ['Shares/Home$/a/Secret', 'Shares/Home$/a'],
  ['$RECYCLE.BIN/S-1-5-21-1/$R1/Secret', '$Recycle.Bin'],
  ['ProgramData/Vendor/Logs/app.log', 'ProgramData/Vendor/Logs/app.log'],
])('a channel sees %s as %s', (path, shown) =>
  expect(publicPath({ path: windows(path), bytes: 0 })).toBe(windows(shown)),
);

test('a profile in any other place is known by what the agent says', () =>
  expect(publicPath({ path: 'Staff\\a\\Secret', bytes: 0, profileDepth: 2 })).toBe('Staff\\a'));

test.each([
  ['C:/Users/a/', { path: 'Documents/Secret' }, 'C:/Users/a/Documents'],
  ['C:/Users', { path: 'a/Secret' }, 'C:/Users/a'],
  ['C:/Disks/1/', { path: 'Staff/a/Secret', profileDepth: 2 }, 'C:/Disks/1/Staff/a'],
  ['D:', { path: 'Staff/a/Secret', profileDepth: 2 }, 'D:/Staff/a'],
  ['D:', { path: '' }, 'D:/'],
])('on a volume at %s a channel sees %j as %s', (mountPoint, part, shown) => {
  const growth = [{ ...part, path: windows(part.path), bytes: GB }];
  expect(diagnose(scanOf({ growth }), windows(mountPoint), 'channel').growth[0].path).toBe(windows(shown));
});

test('one cause in several places outranks a larger single place', () => {
  const growth = [
    ['Apps', 5],
    ['Users\\a\\AppData\\Local\\Temp', 4],
    ['Windows\\Temp', 3],
  ].map(([path, size]: any) => ({ path, bytes: size * GB }));
  expect(diagnose(scanOf({ growth }), 'C:', 'channel').growth[0]).toMatchObject({
    cause: 'temp-files',
    bytes: 7 * GB,
    others: 1,
  });
});

test('the parts never exceed the whole', () => {
  const bytes = fc.nat({ max: 2000 }).map((size) => size * GB);
  const parts = fc.array(fc.record({ path: fc.string(), bytes }), { maxLength: 5 });
  fc.assert(
    fc.property(fc.record({ used: bytes, counted: bytes, growth: parts, folders: parts, files: parts }), (scan) => {
      const { growth, folders, files } = diagnose(scanOf(scan), 'C:', 'operator');
      for (const list of [growth, folders, files])
        expect(list.reduce((sum, one) => sum + one.bytes, 0)).toBeLessThanOrEqual(scan.used);
    }),
  );
});

test('a partition is too full only if it was read, and no other of its kind has room', () => {
  const codes = (...volumes) =>
    fullPartitions(volumes.map(([purpose, free]) => ({ id: 'v', purpose, size: GB, free }))).map(({ code }) => code);
  expect(codes(['system', 9 * MB], ['recovery', 90 * MB], [null, 0])).toEqual([
    'system-partition-full',
    'recovery-partition-full',
  ]);
  expect(codes(['system', 60 * MB], ['recovery', 0], ['recovery', 300 * MB])).toEqual([]);
  expect(codes(['system', null])).toEqual([]);
});
