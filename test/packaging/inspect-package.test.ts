import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { GB, MB } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import { inspectPackage } from '../../services/packaging/inspect-package.js';
import { sealIntuneWin } from '../../services/packaging/intunewin.js';
import { directoryOf, newEntry } from '../../services/packaging/write-zip.js';
import { scratchFolder } from '../support/cli.js';

const DETECTION = 'IntuneWinPackage/Metadata/Detection.xml';
const PAYLOAD = 'IntuneWinPackage/Contents/IntunePackage.intunewin';
const inner = zipSync({ bin: { 'setup.cmd': Buffer.from('echo '.repeat(20)) } });
const sealed = sealIntuneWin(inner, 'Tools & more', 'setup.cmd');

function inspect(content: Uint8Array | string, file = join(scratchFolder(), 'package')) {
  writeFileSync(file, content);
  return inspectPackage(file);
}

function withField(tag: string, value: string) {
  const outer = unzipSync(sealed);
  const xml = Buffer.from(outer[DETECTION])
    .toString()
    .replace(new RegExp(`(?<=<${tag}>)[^<]*`), value);
  return { ...outer, [DETECTION]: Buffer.from(xml) };
}

/** The zip, with its one file stating another size. */
function stating(zip: Uint8Array, size: number) {
  const changed = Buffer.from(zip);
  changed.writeUInt32LE(size, changed.lastIndexOf('PK\x01\x02') + 24);
  return changed;
}

test("another tool's package is read, under the file name that it states", async () => {
  const files = withField('FileName', 'Setup.intunewin');
  const other = zipSync({
    'IntuneWinPackage\\Contents\\Setup.intunewin': files[PAYLOAD],
    'IntuneWinPackage\\Metadata\\Detection.xml': Buffer.concat([
      Buffer.from('\ufeff<?xml version="1.0"?>'),
      files[DETECTION],
    ]),
  });
  expect(await inspect(other)).toEqual({
    format: 'intunewin',
    name: 'Tools & more',
    setupFile: 'setup.cmd',
    url: null,
    hasEnrollmentToken: false,
    files: [{ path: 'bin/setup.cmd', size: 100 }],
  });
});

const zeros = (length: number) => Buffer.alloc(length).toString('base64');

test.each([
  ['MacKey', zeros(32), 'MAC'],
  ['Mac', zeros(32), 'MAC'],
  ['InitializationVector', zeros(16), 'initialization vectors'],
  ['EncryptionKey', zeros(5), 'does not decrypt'],
  ['UnencryptedContentSize', '1', 'another size'],
  ['FileDigest', zeros(32), 'digest'],
  ['FileName', 'other', 'is missing'],
  ['ProfileIdentifier', 'ProfileVersion2', 'not known'],
])('a wrong %s is found', async (tag, value, words) => {
  await expect(inspect(zipSync(withField(tag, value)))).rejects.toThrow(words);
});

test('a changed byte never passes for other content, and never crashes', async () => {
  const file = join(scratchFolder(), 'package');
  const whole = await inspect(sealed, file);
  const flips = fc.asyncProperty(fc.nat(sealed.length - 1), fc.integer({ min: 1, max: 255 }), async (at, bits) => {
    const outcome = await inspect(sealed.with(at, sealed[at] ^ bits), file).catch((error) => error);
    if (!(outcome instanceof Failure)) expect(outcome).toEqual(whole);
  });
  await fc.assert(flips, { numRuns: 300 });
});

test('what inflates beyond the limit, or beyond what it states, is refused', async () => {
  const zip = zipSync({ zeros: new Uint8Array(MB) });
  await expect(inspect(stating(zip, GB))).rejects.toThrow('more than 256 MB');
  await expect(inspect(sealIntuneWin(stating(zip, GB), 'a', 'b'))).rejects.toThrow('more than 256 MB');
  await expect(inspect(stating(zip, 10))).rejects.toThrow('damaged');
  const sparse = join(scratchFolder(), 'large');
  writeFileSync(sparse, 'PK');
  truncateSync(sparse, GB);
  await expect(inspectPackage(sparse)).rejects.toThrow('more than 256 MB');
});

test('a zip whose count of files is in its Zip64 record is refused, and not listed in part', async () => {
  const files = Array.from({ length: 0x10000 }, (_, n) => newEntry(String(n), 0));
  await expect(inspect(Buffer.concat([Buffer.from('PK\x03\x04'), ...directoryOf(files, 4)]))).rejects.toThrow('Zip64');
});

test('what is no package is named for what it is, without quoting it', async () => {
  await expect(inspect('')).rejects.toThrow('neither an .intunewin nor a .zip');
  await expect(inspectPackage(scratchFolder())).rejects.toThrow('neither an .intunewin nor a .zip');
  await expect(inspectPackage(join(scratchFolder(), 'missing'))).rejects.toThrow('cannot be read');
  await expect(inspect(sealed.subarray(0, 500))).rejects.toThrow('cut off');
  await expect(
    inspect(zipSync({ 'drivewarden.json': Buffer.from('{"enrollmentToken": dwe_secret}') })),
  ).rejects.toThrow(/^The package is damaged: drivewarden\.json is not valid\. Copy or build it again\.$/);
});
