import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { GB, KB } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import { inspectPackage } from '../../services/packaging/inspect-package.js';
import { intuneWinPieces, openIntuneWin } from '../../services/packaging/intunewin.js';
import { readMsi, stringsOf } from '../../services/packaging/msi.js';
import { readZip } from '../../services/packaging/read-zip.js';
import { packageApp } from '../../services/packaging/win32-app.js';
import { joinedCrc, zipOf } from '../../services/packaging/write-zip.js';
import { writeFile } from '../agent/windows/machine.js';
import { bin, drivewarden, scratchFolder } from '../support/cli.js';

const msi = (name: string) => readFileSync(new URL(`msi/${name}.msi`, import.meta.url));
const hex = (files: Record<string, Uint8Array | string>) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [path, Buffer.from(content).toString('hex')]));

function newApp(files: Record<string, string | Buffer> = { 'setup.exe': 'MZ' }) {
  const [folder, out] = [scratchFolder(), scratchFolder()];
  for (const [path, content] of Object.entries(files)) writeFile(join(folder, path), content);
  return { folder, out, setupFile: 'setup.exe' };
}

/** Our reader verifies every checksum, and fflate is the second opinion on the inner zip. */
function opened(file: string) {
  const outer = readZip(readFileSync(file));
  const { zip, ...app } = openIntuneWin(outer)!;
  readZip(zip);
  return { ...app, files: unzipSync(zip), xml: outer.get('IntuneWinPackage/Metadata/Detection.xml')!.toString() };
}

test('a folder comes out as it went in, and the package is not put into itself', async () => {
  const files = {
    'bin/Set up & go.cmd': 'echo',
    'Größe/日本語.txt': 'text '.repeat(200 * KB),
    'dense.cab': randomBytes(600 * KB),
    '.empty': '',
  };
  const { folder } = newApp(files);
  mkdirSync(join(folder, 'logs'));
  symlinkSync(join(folder, 'bin'), join(folder, 'linked'));
  utimesSync(join(folder, '.empty'), 0, 0);
  const file = writeFile(join(folder, 'set up & go.intunewin'), 'an earlier package');
  const made = await drivewarden(['intunewin', '.', 'BIN\\set up & go.cmd'], { cwd: folder });
  expect(made).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('holds 5 files') });
  const app = opened(file);
  expect(app).toMatchObject({ name: 'Set up & go.cmd', setupFile: 'bin\\Set up & go.cmd' });
  expect(hex(app.files)).toEqual(hex({ ...files, 'logs/': '', 'linked/Set up & go.cmd': 'echo' }));
  expect(app.xml).toContain('<Name>Set up &amp; go.cmd</Name>');
  expect(app.xml).not.toContain('MsiInfo');
  expect(readFileSync(file).length).toBeLessThan(620 * KB);
});

test("an MSI's facts are in the package, and its commands are printed", async () => {
  const { folder, out } = newApp({ 'Tools.MSI': msi('machine') });
  const made = JSON.parse(
    (await drivewarden(['intunewin', folder, join(folder, 'Tools.MSI'), '--out', out, '--json'])).stdout,
  );
  const productCode = '{11111111-2222-4333-8444-555555555555}';
  expect(made).toMatchObject({ name: 'Café & Tools', uninstallCommand: `msiexec /x ${productCode} /qn /norestart` });
  expect([...opened(made.file).xml.matchAll(/<Msi(\w+)>(.*)</g)].map(([, tag, value]) => `${tag} ${value}`)).toEqual([
    `ProductCode ${productCode}`,
    'ProductVersion 1.2.3',
    'UpgradeCode {AAAAAAAA-BBBB-4CCC-8DDD-EEEEEEEEEEEE}',
    'ExecutionContext System',
    'RequiresLogon false',
    'RequiresReboot true',
    'IsMachineInstall true',
    'IsUserInstall false',
    'IncludesServices true',
    'IncludesODBCDataSource false',
    'ContainsSystemRegistryKeys true',
    'ContainsSystemFolders true',
    'Publisher Example Ltd',
  ]);
});

test('an MSI for one user is told apart, and --name wins over its own', async () => {
  const app = newApp({ 'notes.msi': msi('user') });
  expect(readMsi(join(app.folder, 'notes.msi')).info).toMatchObject({
    MsiExecutionContext: 'User',
    MsiRequiresLogon: true,
    MsiRequiresReboot: false,
    MsiIsUserInstall: true,
    MsiIncludesServices: false,
    MsiContainsSystemRegistryKeys: false,
    MsiContainsSystemFolders: false,
  });
  const { file } = await packageApp({ ...app, setupFile: 'notes.msi', name: '</Name>\u0001' });
  expect((await inspectPackage(file)).name).toBe('</Name>');
});

test.each([[[0, 1, 5, 2]], [[0, 2, 5, 1]]])(
  'the strings after a long licence text are read, with its length as %j',
  (long) => {
    const pool = Buffer.from(new Uint16Array([1251, 0, ...long, 0, 0, 2, 1]).buffer);
    const data = Buffer.concat([Buffer.alloc(2 * 65_536 + 5, 'x'), Buffer.from([0xc4, 0xe0])]);
    expect(stringsOf(pool, data).slice(2)).toEqual(['', 'Да']);
  },
);

test('a damaged MSI is read or refused in words, and never hangs', () => {
  const [whole, file] = [msi('machine'), join(scratchFolder(), 'a.msi')];
  const damage = fc.array(fc.tuple(fc.nat(whole.length / 4 - 1), fc.oneof(fc.nat(30), fc.nat())), {
    minLength: 10,
    maxLength: 40,
  });
  fc.assert(
    fc.property(damage, (changes) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of changes) bytes.writeUInt32LE(value, 4 * at);
      try {
        readMsi(writeFile(file, bytes));
      } catch (error) {
        expect(error).toBeInstanceOf(Failure);
      }
    }),
  );
  // The directory's first sector now leads to itself.
  const looped = Buffer.from(whole);
  const [directory, table] = [whole.readUInt32LE(48), whole.readUInt32LE(76)];
  looped.writeUInt32LE(directory, 512 * (table + 1) + 4 * directory);
  expect(() => readMsi(writeFile(file, looped))).toThrow('has no end');
});

type Request = ReturnType<typeof newApp>;
const adding =
  (name: string, content: string | Buffer = '') =>
  ({ folder }: Request) =>
    void writeFile(join(folder, name), content);
const withMsi = (content: string | Buffer) => (app: Request) => adding('a.msi', content)(app) ?? { setupFile: 'a.msi' };

test.each<[string, (app: Request) => object | undefined]>([
  ['is not a folder. Name the folder first', ({ folder }) => ({ folder: join(folder, 'setup.exe') })],
  ['Did you mean setup.exe?', () => ({ setupFile: 'setpu.exe' })],
  ['is not in', ({ out }) => ({ setupFile: join(out, 'setup.intunewin') })],
  ['end in .intunewin', ({ out }) => ({ out: join(out, 'a.zip') })],
  ['Choose another file', ({ out }) => ({ out: join(out, 'missing/a.intunewin') })],
  ['Windows does not allow', adding('a:b')],
  ['Windows does not allow', adding('..\\up')],
  ['Windows does not allow', adding('docs./a')],
  ['Windows does not allow', adding('NUL.txt')],
  ['only in case', adding('Setup.exe')],
  ['broken link', ({ folder }) => void symlinkSync('nowhere', join(folder, 'link'))],
  ['a folder that it is in', ({ folder }) => void symlinkSync('.', join(folder, 'link'))],
  ['neither a file nor a folder', ({ folder }) => void execFileSync('mkfifo', [join(folder, 'pipe')])],
  ['another kind of file', withMsi('<html>Not found</html>')],
  [
    'no valid ProductCode',
    withMsi(Buffer.from(msi('machine').toString('latin1').replace('{11111111', '& calc & '), 'latin1')),
  ],
  ['cut off', withMsi(msi('machine').subarray(0, 3000))],
  ['all that Intune accepts', (app) => adding('dense', randomBytes(20 * KB))(app) ?? { maxBytes: 10 * KB }],
])('bad input gets "%s", and the earlier package stays (%#)', async (words, arrange) => {
  const app = newApp();
  const earlier = writeFile(join(app.out, 'setup.intunewin'), 'earlier');
  await expect(packageApp({ ...app, ...arrange(app) })).rejects.toThrow(words);
  expect(readdirSync(app.out)).toEqual(['setup.intunewin']);
  expect(readFileSync(earlier, 'utf8')).toBe('earlier');
});

test('the limit is on the package, so a larger folder that compresses gets only a warning', async () => {
  const warn = vi.fn();
  await packageApp({ ...newApp({ 'setup.exe': 'a'.repeat(50 * KB) }), maxBytes: 10 * KB, warn });
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('unless it compresses'));
});

test.each([(file: string) => appendFileSync(file, 'more'), (file: string) => truncateSync(file, 1)])(
  'a file that changes meanwhile leaves no package (%#)',
  async (change) => {
    const app = newApp();
    const packaging = packageApp(app);
    change(join(app.folder, 'setup.exe'));
    await expect(packaging).rejects.toThrow('changed while');
    expect(readdirSync(app.out)).toEqual([]);
  },
);

test('Ctrl+C leaves no file', async () => {
  const { folder, out } = newApp();
  truncateSync(join(folder, 'setup.exe'), 2 * GB);
  const child = spawn(process.execPath, [bin, 'intunewin', folder, 'setup.exe', '--out', out]);
  await vi.waitUntil(() => readdirSync(out).length > 0, { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([1, null]);
  expect(readdirSync(out)).toEqual([]);
});

test('Zip64 is written for a large file, for more than 65,535 files, and for a large package', () => {
  const source = (path: string, size: number) => ({
    path,
    size,
    modified: new Date(),
    read: () => (size ? [Buffer.from(path)] : []),
  });
  const large = Buffer.concat([...zipOf([source('large', 5 * GB), source('small', 5)])]);
  expect(large.readUInt16LE(4)).toBe(45);
  expect(hex(unzipSync(large))).toEqual(hex({ large: 'large', small: 'small' }));

  const many = Buffer.concat([...zipOf(Array.from({ length: 65_540 }, (_, number) => source(`f${number}`, 0)))]);
  expect(Object.keys(unzipSync(many))).toHaveLength(65_540);

  const pieces = [...intuneWinPieces([large], 5 * GB, { name: 'a', setupFile: 'b' })].sort((a, b) => a.at - b.at);
  const outer = Buffer.concat(pieces.map(({ bytes }) => bytes));
  expect(outer.readUInt16LE(4)).toBe(45);
  const files = Object.entries(unzipSync(outer)).map(([path, bytes]) => [path, Buffer.from(bytes)] as const);
  expect(openIntuneWin(new Map(files))?.zip).toEqual(large);
});

test('two checksums join into that of the whole', () => {
  const part = fc.uint8Array({ minLength: 1, maxLength: 3000, size: 'max' });
  fc.assert(
    fc.property(part, part, (a, b) => joinedCrc(crc32(a), crc32(b), b.length) === crc32(Buffer.concat([a, b]))),
  );
});
