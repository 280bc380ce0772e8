import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { nameOfMount, parseWindowsVolumes, WINDOWS_QUERY } from '../../cli/forecast-machine.js';
import { takeSamples } from '../../cli/forecast-sample.js';
import { defaultPolicy } from '../../services/settings/policy.js';
import { scratchFolder } from '../support/cli.js';
import { powerShell } from '../support/tools.js';

const guid = (n) => `5d1c0c57-2a39-4f0e-8d53-7b6a0e9f1a0${n}`;
const win32 = (n, facts) => ({
  DeviceID: `\\\\?\\Volume{${guid(n)}}\\`,
  ...{ DriveLetter: null, DriveType: 3, Label: null, SystemVolume: false, Capacity: 9e9, FreeSpace: 5e9, ...facts },
});
const MACHINE = [
  win32(1, { DriveLetter: 'C:', SystemVolume: true }),
  win32(2, { DriveLetter: 'D:', DriveType: 5, Capacity: null, FreeSpace: null }),
  win32(3, { DriveLetter: 'E:', DriveType: 2, FreeSpace: 0 }),
  win32(4, { Label: 'Logs' }),
  win32(5, { Label: 'Windows RE tools' }),
  win32(6, { SystemVolume: true }),
];

async function sample(folder, { seconds = 1_796_000_000, ...settings }: any = {}) {
  const failures: string[] = [];
  await takeSamples(
    parseWindowsVolumes(JSON.stringify(MACHINE)),
    { folder, settings: { ...defaultPolicy.forecast, ...settings }, now: seconds * 1000 },
    { note: () => {}, fail: (message) => failures.push(message) },
  );
  return failures;
}

test.each([
  [{}, ['C.csv']],
  [{ driveTypes: ['Fixed', 'Removable', 'CD-ROM'], excludeDriveLetters: ['C:'] }, ['E.csv']],
  [{ includeUnassignedVolumes: true }, [`${guid(4)}.csv`, 'C.csv']],
  [{ minimumSize: 1e10 }, []],
])('%j samples %j', async (settings, files) => {
  const folder = scratchFolder();
  await sample(folder, settings);
  expect(readdirSync(folder).sort()).toEqual(files);
});

test('samples are half an hour apart, give or take the seconds of a scheduler', async () => {
  const folder = scratchFolder();
  for (const later of [0, 60, 1740, 1795, 3000]) await sample(folder, { seconds: 1_796_000_000 + later });
  expect(readFileSync(join(folder, 'C.csv'), 'utf8').split('\n')).toEqual([
    'DriveLetter,SizeRemaining,Epoch,Size,DriveType',
    'C,5000000000,1796000000,9000000000,Fixed',
    'C,5000000000,1796001795,9000000000,Fixed',
    '',
  ]);
});

test.each(['utf8', 'utf16le', 'utf16be'] as const)("another script's file in %s keeps its form", async (encoding) => {
  const folder = scratchFolder();
  const before = '#TYPE X\r\n"Epoch";"Note";"DriveLetter";"SizeRemaining"\r\n"1795000000";"é";"C";"7"';
  writeFileSync(join(folder, 'C.csv'), iconv.encode(before, encoding, { addBOM: true }));
  await sample(folder);
  const after = iconv.encode(`${before}\r\n1796000000;;C;5000000000\r\n`, encoding, { addBOM: true });
  expect(readFileSync(join(folder, 'C.csv'))).toEqual(after);
});

test('a file of another kind is left alone, and later volumes are still sampled', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'C.csv'), 'Name,Phone\n');
  expect(await sample(folder, { driveTypes: ['Fixed', 'Removable'] })).toEqual([
    expect.stringContaining('the header lacks'),
  ]);
  expect(readFileSync(join(folder, 'C.csv'), 'utf8')).toBe('Name,Phone\n');
  expect(readdirSync(folder)).toContain('E.csv');
});

test('a folder that cannot be made is refused', async () => {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  await expect(sample(file)).rejects.toThrow('Choose another --path');
});

test('each mount point has a file name of its own', () => {
  const names = ['root', 'root-root', 'root-a-b', 'root-a%2Db', 'root-a%2Cb'];
  expect(['/', '/root', '/a/b', '/a-b', '/a,b'].map(nameOfMount)).toEqual(names);
});

test.skipIf(!powerShell())('PowerShell prints a list even for one volume', () => {
  const [command, ...args] = powerShell()!;
  const cim = `function Get-CimInstance { [CmdletBinding()] param($ClassName) '${JSON.stringify(MACHINE[0])}' | ConvertFrom-Json }`;
  const json = execFileSync(command, [...args, '-NoProfile', '-Command', `${cim}; ${WINDOWS_QUERY}`], {
    encoding: 'utf8',
  });
  expect(parseWindowsVolumes(json)).toMatchObject([{ name: 'C', driveType: 'Fixed', size: 9e9, free: 5e9 }]);
});
