import { expect, test } from 'vitest';
import { textOf } from '../support/cards.js';
import { guidOf, passwordOf, reportOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { cmdletVolume, importOne, keyCsv, keyRow, savedKey, vault } from './samples.js';

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');
const adName = (id: string) => `2024-01-02T03:04:05+01:00{${id}}`;

type Export = (name: string, id: string, password: string) => string | Buffer;

const exports: Record<string, Export> = {
  'active-directory': (name, id, password) =>
    `#TYPE Microsoft.ActiveDirectory.Management.ADObject\r\n"DistinguishedName","msFVE-RecoveryGuid","msFVE-RecoveryPassword","Name","ObjectGUID"\r\n` +
    `"CN=${adName(id).replace('+', '\\+')},CN=${name},OU=PCs,DC=example,DC=com","System.Byte[]","${password}","${adName(id)}","${guidOf('object')}"`,
  csvde: (name, id, password) =>
    `DN,msFVE-RecoveryPassword\n"CN=${adName(id).replace('+', '\\\\+')},CN=${name},DC=example,DC=com",${password}`,
  'canonical-name': (name, id, password) =>
    `CanonicalName,RecoveryKey\nexample.com/PCs/${name}/${adName(id)},${password}`,
  mbam: (name, id, password) =>
    utf16(
      `Name\tVolumeGuid\tRecoveryKeyId\tRecoveryKey\r\n${name}\t${guidOf('volume')}\t${id.toLowerCase()}\t${password}`,
    ),
  excel: (name, id, password) =>
    `sep=;\nKey register\n\ndevice name;KEY ID;BitLocker Key\n;;\n${name}.example.com;{${id}};"=""${password.replaceAll('-', '')}"""`,
  account: (name, id, password) =>
    `Computer,Password ID,Password\nCORP\\${name}$,${id.replaceAll('-', '')},C: ${password}`,
  typeset: (name, id, password) => keyCsv(`${name},${id},${password.replaceAll('-', '–')}`),
  cmdlet: (name) => utf16(JSON.stringify(cmdletVolume(name), null, 4)),
  'cmdlet-list': (name) =>
    JSON.stringify([cmdletVolume(name), { ...cmdletVolume(name), MountPoint: 'D:', KeyProtector: [] }]),
  report: (name) => JSON.stringify(reportOf(name, 0)),
};

test('every kind of export gives the key, its ID and its computer, whatever the file is called', async () => {
  const world = await createWorld();
  for (const [name, write] of Object.entries(exports)) {
    const tally = await importOne(world, write(name, guidOf(name), passwordOf(name)), {}, 'export.dat');
    expect(tally, name).toMatchObject({ added: 1, refused: 0, remarks: [] });
  }
  const keys = await vault(world);
  for (const name of Object.keys(exports)) {
    expect(keys).toContainEqual(
      expect.objectContaining({ hostname: name, key_id: guidOf(name), password: passwordOf(name) }),
    );
  }
  expect(keys.find(({ hostname }) => hostname === 'csvde').created_at).toBe(Date.parse('2024-01-02T02:04:05Z'));
});

test('a saved key is read in any language, and is found and revealed by its ID alone', async () => {
  const world = await createWorld();
  const texts = {
    en: utf16(savedKey('en')),
    de: Buffer.from(savedKey('de', 'Bezeichner:', 'Wiederherstellungsschlüssel:'), 'latin1'),
    ja: utf16(savedKey('ja', '識別子：', '回復キー：')),
    ar: utf16(savedKey('ar', 'المعرف:', 'مفتاح الاسترداد:').replaceAll('-', '\u200e-\u200e')),
    win7: `Identification: ${guidOf('win7').slice(0, 16)}\nFull identification: ${guidOf('win7')}\n\nKey:\n${passwordOf('win7')}`,
    joined: savedKey('first') + savedKey('joined'),
  };
  for (const [seed, text] of Object.entries(texts)) {
    expect(await importOne(world, text), seed).toMatchObject({ kind: 'key-text', refused: 0 });
    expect(await vault(world)).toContainEqual(
      expect.objectContaining({ key_id: guidOf(seed), password: passwordOf(seed) }),
    );
  }
  const dialog = await world.press(
    'custodian',
    await world.say('custodian', `key ${guidOf('de').slice(0, 8)}`),
    'Reveal key',
  );
  const shown = await world.press('custodian', dialog, /./, { reason: 'locked-out', note: '' });
  for (const group of passwordOf('de').split('-')) expect(textOf(shown)).toContain(group);
});

test('a password whose ID is unclear is kept without one, and takes it from a later import', async () => {
  const world = await createWorld();
  const unclear = `${guidOf('a')}\n${guidOf('b')}\n${passwordOf('a')}`;
  expect(await importOne(world, unclear)).toMatchObject({
    added: 1,
    remarks: [{ message: expect.stringContaining('no readable key ID') }],
  });
  expect(await vault(world)).toMatchObject([{ key_id: expect.stringMatching(/^NO-ID/), hostname: 'Unknown device' }]);
  expect(await importOne(world, unclear, { device: 'PC' })).toMatchObject({ added: 0, updated: 1 });
  expect(await importOne(world, passwordOf('a'), {}, `BitLocker Recovery Key ${guidOf('a')}.txt`)).toMatchObject({
    updated: 1,
  });
  expect(await vault(world)).toMatchObject([{ key_id: guidOf('a'), hostname: 'pc', password: passwordOf('a') }]);
});

test('a key without an ID stays with its computer and organization when another has the same password', async () => {
  const world = await createWorld();
  await importOne(world, keyCsv(`PC1,,${passwordOf('a')}`), { organization: 'acme' });
  expect(await importOne(world, keyCsv(`CLONE,,${passwordOf('a')}`), { organization: 'acme' })).toMatchObject({
    added: 1,
  });
  expect(await importOne(world, keyCsv(keyRow('PC1', 'a')), { organization: 'globex' })).toMatchObject({ added: 1 });
  expect((await vault(world)).map(({ organization }) => organization).sort()).toEqual(['acme', 'acme', 'globex']);
});

test('damaged passwords are refused by line and cause, and the rest is kept', async () => {
  const world = await createWorld();
  const good = passwordOf('good');
  const damaged = [
    ['1.35795E+47', 'spreadsheet'],
    ['1,35795E+47', 'spreadsheet'],
    // Every group of this one is divisible by 11.
    [`135795135795121${'0'.repeat(33)}`, 'spreadsheet'],
    [good.slice(0, -7), 'eight groups'],
    [`${good}-000011`, 'eight groups'],
    [`${good}1`, 'group 8 is not six digits'],
    [`000012${good.slice(6)}`, 'group 1 is not divisible'],
  ];
  for (const [password, cause] of damaged) {
    const tally = await importOne(world, keyCsv(keyRow('good'), `PC,${guidOf('bad')},"${password}"`, 'PC2,,'));
    expect(tally.remarks, password).toContainEqual(
      expect.objectContaining({ line: 3, outcome: 'refused', message: expect.stringContaining(cause) }),
    );
    expect(tally.remarks).toContainEqual(expect.objectContaining({ line: 4, outcome: 'skipped' }));
  }
  expect(await vault(world)).toMatchObject([{ password: good }]);
});

test('a stray quote or separator costs no password', async () => {
  const world = await createWorld();
  const rows = [
    `"${keyRow('PC1')}`,
    `"PC2",${guidOf('PC2')},${passwordOf('PC2')}`,
    `PC3,old,${guidOf('PC3')},${passwordOf('PC3')}`,
    '"PC4,,',
  ];
  expect(await importOne(world, keyCsv(...rows))).toMatchObject({
    added: 3,
    refused: 1,
    remarks: [
      { line: 2, outcome: 'added', message: expect.stringContaining('quote') },
      { line: 4, outcome: 'added', message: expect.stringContaining('4 values for 3 columns') },
      { line: 5, outcome: 'refused' },
    ],
  });
  expect(await vault(world)).toMatchObject(
    ['PC1', 'PC2', 'PC3'].map((name) => ({ hostname: name.toLowerCase(), key_id: guidOf(name) })),
  );
});

test('a file that cannot be used says what to do instead', async () => {
  const world = await createWorld();
  const cutOff = { ...cmdletVolume('PC'), KeyProtector: ['Tpm', 'RecoveryPassword'] };
  const cases = [
    ['BitLocker Drive Encryption: Configuration Tool version 10.0.19041\n\nVolume C: []', '-protectors -get'],
    [keyCsv('PC,,System.Object[]'), 'several keys'],
    [keyCsv(keyRow('PC').slice(0, -9).concat('...')), 'Export-Csv'],
    [JSON.stringify(cutOff), '-Depth 4'],
    [JSON.stringify(cmdletVolume('PC', '1-2')), 'eight groups'],
    [
      `PS> Get-BitLockerVolume | ConvertTo-Json\n${JSON.stringify(cmdletVolume('PC'), null, 4).slice(0, -2)}`,
      'not valid JSON',
    ],
    ['{"other": 1}', 'holds no recovery keys'],
    ['DriveLetter,SizeRemaining\nC,5', 'lacks Epoch'],
    ['Computer,Password\nPC,1.35795E+47', 'spreadsheet'],
    ['User,Password\nadmin,secret', 'holds no recovery keys'],
    ['PK\x03\x04', 'workbook'],
  ];
  for (const [content, fix] of cases) {
    expect((await importOne(world, content!)).remarks, content).toMatchObject([
      { outcome: 'refused', message: expect.stringContaining(fix!) },
    ]);
  }
  expect(await vault(world)).toEqual([]);
});

test('a table without rows, or without a known column for the computer, says so', async () => {
  const world = await createWorld();
  expect((await importOne(world, keyCsv())).remarks).toMatchObject([
    { outcome: 'skipped', message: 'it has no rows.' },
  ]);
  const csv = `Kiste,KeyId,RecoveryKey\n${keyRow('Bu\u0308ro')}`;
  const tally = await importOne(world, csv);
  expect(tally).toMatchObject({
    added: 1,
    remarks: [{ line: 1, message: expect.stringContaining('--column hostname') }],
  });
  expect(await importOne(world, csv, { columns: { hostname: 'Kiste' } })).toMatchObject({ updated: 1, remarks: [] });
  expect(await vault(world)).toMatchObject([{ hostname: 'büro' }]);
});
