// Generated input for every file parser. Whatever a file holds, the import ends with a tally and shows no password.
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readReportFile } from '../../services/bitlocker/report-file.js';
import { Failure } from '../../services/model/errors.js';
import { loadConfig } from '../../services/settings/load-config.js';
import { saved } from '../files/saved.js';
import { guidOf, passwordOf, reportOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { autopilotCsv, cmdletVolume, importOne, keyCsv, keyRow, savedKey, vault } from './samples.js';

const SECRET = passwordOf('PC');
const samples = [
  keyCsv(keyRow('PC'), keyRow('Other')),
  `DN,Name,msFVE-RecoveryPassword\n"CN=2024-01-02T03:04:05\\+01:00{${guidOf('PC')}},CN=PC,DC=example",x,${SECRET}`,
  savedKey('PC'),
  JSON.stringify([cmdletVolume('PC')], null, 1),
  JSON.stringify(reportOf('PC', 0, { reportId: 'r' }), null, 1),
  'DriveLetter,SizeRemaining,Epoch,Size\nC,5000000,1793600000,9000000\nC,4000000,1793603600,9000000',
  autopilotCsv('S1,,QUJD,Tag'),
];
const settings =
  'timeZone: UTC\npolicy:\n  bitLocker:\n    encryptionMethod: XtsAes256\naccess:\n  grants:\n    - role: admin\n';

const splinter = fc.oneof(
  fc.constantFrom(
    '"',
    ',',
    ';',
    '\n',
    '\r',
    '\0',
    '\\',
    '{',
    '}',
    '[',
    ']',
    ':',
    '-',
    '\ufeff',
    '\ud800',
    'null',
    '1e999',
    '&a ',
    '*a',
    '__proto__',
  ),
  fc.constantFrom(SECRET, guidOf('PC'), '/Date(9)/', 'sep=', '9999-99-99', 'CN='),
  fc.string({ unit: 'binary', maxLength: 5 }),
);
const edit = fc.record({ at: fc.nat(), cut: fc.nat(20), put: splinter });
const encoding = fc.constantFrom('utf8', 'utf16le', 'utf16be', 'windows1252');

const damaged = (texts: string[]) =>
  fc
    .tuple(fc.constantFrom(...texts), fc.array(edit, { minLength: 1, maxLength: 4 }), encoding)
    .map(([text, edits, name]) => {
      const apply = (whole: string, { at, cut, put }) =>
        whole.slice(0, at % whole.length) + put + whole.slice((at % whole.length) + cut);
      return iconv.encode(edits.reduce(apply, text), name);
    });

/** A volume of the cmdlet with any JSON in place of one of its fields. */
const oddVolume = fc
  .tuple(
    fc.constantFrom(...Object.keys(cmdletVolume('PC')), 'CapacityGB', 'LockStatus'),
    fc.oneof(fc.jsonValue(), fc.constant({ toString: 1 })),
  )
  .map(([field, value]) => JSON.stringify({ ...cmdletVolume('PC'), [field]: value }));

function expectNoSecret(output: string) {
  for (const group of SECRET.split('-')) expect(output).not.toContain(group);
}

test('an import of any file ends in a tally that shows no part of a password', async () => {
  const world = await createWorld();
  await world.device('PC');
  const files = fc.oneof({ weight: 6, arbitrary: damaged(samples) }, oddVolume, fc.uint8Array());
  const property = fc.asyncProperty(files, async (content) => {
    const { file, ...tally } = await importOne(world, content, { device: 'PC' });
    expectNoSecret(JSON.stringify(tally));
  });
  await fc.assert(property, { numRuns: 300 });
  for (const { password } of await vault(world)) expect(password).toMatch(/^\d{6}(-\d{6}){7}$/);
  expect(JSON.stringify([await world.audit(), (await vault(world)).map(({ password, ...row }) => row)])).not.toContain(
    SECRET,
  );
});

test.each([
  ['a report', fc.oneof(damaged(samples.slice(3, 5)), oddVolume), (path: string) => readReportFile(path, 0)],
  ['the settings', damaged([settings]), loadConfig],
])('reading %s gives a value or a failure with a cause', (_, files, read) => {
  const property = fc.property(files as fc.Arbitrary<string | Buffer>, (content) => {
    try {
      expect(read(saved(content))).toBeTypeOf('object');
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      expect(error.message).toContain('file.csv');
    }
  });
  fc.assert(property, { numRuns: 200 });
});

// A pattern that backtracks would run past the test's time limit on one of these.
test('long runs of one character are read to their end', async () => {
  const world = await createWorld();
  await world.device('PC');
  for (const unit of ['1', ' ', '"', ',', '\n', '\\', '[', '111111-', '1,', 'BitLocker:', 'a-']) {
    const run = unit.repeat(200_000 / unit.length);
    const cell = `"${run.replaceAll('"', '""')}x"`;
    const contents = [
      run,
      `${savedKey('PC')}${run}x`,
      keyCsv(`${cell},${cell},${SECRET}`, `PC,,${cell}`),
      `${samples[5]}\nC,${cell},1793600000\nC,1,${cell}`,
    ];
    for (const content of contents) {
      const { added, skipped, refused } = await importOne(world, content, { device: 'PC' });
      expect(added + skipped + refused).toBeGreaterThan(0);
    }
  }
});
