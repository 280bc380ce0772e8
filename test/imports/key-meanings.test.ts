// Which value becomes a key's ID, computer, drive and date.
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { guidOf, passwordOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { autopilotCsv, hashOf, importOne, keyCsv, keyRow, vault } from './samples.js';

const NONE = 'Unknown device';

/** In a template, a and b are two keys, with IDs <a> and passwords [a]; <x> is some other GUID. Each key is "computer ID drive". */
const cases: [string, ...string[]][] = [
  ['id,name,password\n18234567,PC1 - C: - BitLocker,[a]', 'pc1 - -'],
  ['Id,Computer,RecoveryKey\n<x>,PC1,[a]\n<x>,PC1,[b]', 'pc1 - -', 'pc1 - -'],
  ['Computer,Volume GUID,Recovery Key\nPC1,<x>,[a]', 'pc1 - -'],
  ['Drive \\\\?\\Volume{<x>}\\ key: [a]', `${NONE} - -`],
  ['Device Name,Custom\nPC1,C: ID: {<a>} | Key: [a] | D: ID: {<b>} | Key: [b]', 'pc1 a C:', 'pc1 b D:'],
  ['Device Name,Custom\nPC1,[a] (<a>); [b] (<b>)', 'pc1 a -', 'pc1 b -'],
  ['Host,KeyId,RecoveryKey\nPC1,<a> <b>,[a] [b]', 'pc1 a -', 'pc1 b -'],
  ['Host,KeyId,RecoveryKey\nPC1,<a>,[a] [b]', 'pc1 - -', 'pc1 - -'],
  ['Host,KeyId,RecoveryKey\nPC1,<x> <a>,[a]', 'pc1 - -'],
  ['Host,KeyProtectorType,KeyId,RecoveryKey\nPC1,Tpm RecoveryPassword,<x> <a>,[a]', 'pc1 a -'],
  ['Host,C: Key ID,C: Recovery Key,D: Key ID,D: Recovery Key\nPC1,<a>,[a],<b>,[b]', 'pc1 a C:', 'pc1 b D:'],
  ['Host,KeyId,RecoveryKey,Notes\nPC1,<a>,[a],was [b]', 'pc1 a -', 'pc1 - -'],
  ['DeviceName,KeyId,RecoveryKey\nDevice not found,<a>,[a]\nStale/Dummy Device,<b>,[b]', `${NONE} a -`, `${NONE} b -`],
  ['Name,Server,KeyId,RecoveryKey\nPC1,DC01,<a>,[a]\nPC2,DC01,<b>,[b]', 'pc1 a -', 'pc2 b -'],
  ['ServerName,KeyId,RecoveryKey\nSQL1\\PROD,<a>,[a]\nSQL2\\PROD,<b>,[b]', 'sql1 a -', 'sql2 b -'],
  ['Nombre de equipo: PC1\n\nVolumen C: []\n      Id.: {<a>}\n      Contrase¤a:\n        [a]', 'pc1 a C:'],
  ['PC1,<a>,[a]', `${NONE} a -`],
  ['Password : [a]\nId : <a>\n\nPassword : [b]\nId : <b>', `${NONE} a -`, `${NONE} b -`],
  [
    'Computer: PC1\nDrive: C:\nKey ID: <a>\nPassword: [a]\nDrive: D:\nKey ID: <b>\nPassword: [b]',
    'pc1 a C:',
    'pc1 b D:',
  ],
  ['Computer: PC1\nKey ID: <a>\nPassword: [a]\n\nKey ID: <b>\nPassword: [b]', 'pc1 a -', `${NONE} b -`],
  [
    'ComputerName : PC1\n\nKeyProtectorId : <x>\nKeyProtectorType : Tpm\n\nKeyProtectorId : <a>\nRecoveryPassword : [a]',
    'pc1 a -',
  ],
  [
    'Computername: PC1\n\nVolume "C:" [OS]\n    TPM:\n      ID: {<x>}\n    Numerisches Kennwort:\n      ID: {<a>}\n      Kennwort:\n        [a]\n\nVolume "D:" []\n      ID: {<b>}\n      Kennwort:\n        [b]\n    Externer Schlüssel:\n      ID: {<x>}',
    'pc1 a C:',
    'pc1 b D:',
  ],
  [
    'Mount Point VolumeStatus\n----------- ------------\nC:          FullyEncrypted\nD:          FullyEncrypted\n\nKeyProtectorId   : <a>\nRecoveryPassword : [a]',
    `${NONE} a -`,
  ],
  [
    'ComputerName : PC1\nKeyProtector : {Tpm, RecoveryPassword, RecoveryPassword}\n\nKeyProtectorId   : <a>\nRecoveryPassword : [a]',
    'pc1 a -',
  ],
  ['PC1 C: [a]\nPC2 D: [b]', 'pc1 - C:', 'pc2 - D:'],
  [
    'version: 1\n\ndn: CN=2025-03-04T09:15:22-05:00{<a>},CN=P\n C1,DC=example\nmsFVE-RecoveryPassword: \n [a]',
    'pc1 a -',
  ],
  ['{"id":"<x>","deviceName":"PC1","keys":[{"id":"<a>","key":"[a]"},{"key":"[b]"}]}', 'pc1 a -', 'pc1 - -'],
  ['{"id":"<x>","deviceName":"PC1","keys":[{"key":"[a]"}]}', 'pc1 - -'],
  ['{"PC1":{"KeyId":"<a>","Key":"[a]"},"PC2":{"KeyId":"<b>","Key":"[b]"}}', 'pc1 a -', 'pc2 b -'],
  ['{"Host":"PC1","KeyId":"<a>","Key":"[a]"}\n{"Host":"PC2","KeyId":"<b>","Key":"[b]', 'pc1 a -', `${NONE} b -`],
  [
    '{"ComputerName":"PC1","MountPoint":"C:","KeyProtector":{"value":["@{KeyProtectorId={<a>}; RecoveryPassword=[a]}"],"Count":1}}',
    'pc1 a C:',
  ],
];

test('each password gets its own ID, computer and drive, or none', async () => {
  const world = await createWorld();
  for (const [n, [template, ...wanted]] of cases.entries()) {
    await importOne(
      world,
      template
        .replace(/<([abx])>/g, (_, seed) => guidOf(seed + n))
        .replace(/\[([ab])\]/g, (_, seed) => passwordOf(seed + n)),
    );
    const keys = await vault(world);
    const found = ['a', 'b'].flatMap((seed) =>
      keys
        .filter(({ password }) => password === passwordOf(seed + n))
        .map(
          (key) =>
            `${key.hostname} ${key.key_id.replace(guidOf(seed + n), seed).replace(/^NO-ID.*/, '-')} ${key.mount_point ?? '-'}`,
        ),
    );
    expect.soft(found, template).toEqual(wanted);
  }
});

test("Active Directory's binary GUID is the key ID", async () => {
  const world = await createWorld();
  await importOne(
    world,
    `dn: CN=PC1,DC=example\nmsFVE-RecoveryGuid:: MyIRAFVEd2aImaq7zN3u/w==\nmsFVE-RecoveryPassword: ${passwordOf('a')}`,
  );
  expect(await vault(world)).toMatchObject([{ hostname: 'pc1', key_id: '00112233-4455-6677-8899-AABBCCDDEEFF' }]);
});

test('a date that reads both ways is named, and a second import corrects it', async () => {
  const world = await createWorld();
  const csv = `ComputerName,KeyId,RecoveryKey,Created\n${keyRow('PC')},3/4/2023 9:15 AM`;
  expect((await importOne(world, csv)).reading?.notes).toEqual([expect.stringContaining('--date-order')]);
  expect(await importOne(world, csv, { dateOrder: 'mdy', timeZone: 'America/Chicago' })).toMatchObject({ updated: 1 });
  expect(await vault(world)).toMatchObject([{ created_at: Date.parse('2023-03-04T15:15Z') }]);
});

test('text in another code page is not stored garbled', async () => {
  const world = await createWorld();
  const [keys, hashes] = [keyCsv(keyRow('Склад-1')), autopilotCsv(`S1,,${hashOf('a')},Склад`)].map((text) =>
    iconv.encode(text, 'cp1251'),
  );
  expect(await importOne(world, keys!)).toMatchObject({
    added: 1,
    reading: { notes: [expect.stringContaining('--encoding')] },
  });
  expect(await vault(world)).toMatchObject([{ hostname: NONE }]);
  expect(await importOne(world, hashes!)).toMatchObject({ refused: 1 });
  await importOne(world, keys!, { encoding: 'cp1251' });
  expect(await vault(world)).toMatchObject([{ hostname: 'склад-1' }]);
  expect(await importOne(world, hashes!, { encoding: 'cp1251' })).toMatchObject({ preview: [{ groupTag: 'Склад' }] });
});

test('Autopilot rows without a header, with a cut hash or with a rounded product ID', async () => {
  const world = await createWorld();
  const hash = `T0EB${hashOf('a').slice(4)}`;
  expect(await importOne(world, `S1,3.30512E+12,${hash}\nS2,,${hash.slice(0, 2048)}`)).toMatchObject({
    preview: [{ serial: 'S1', productId: null }],
    remarks: [
      { outcome: 'added', message: expect.stringContaining('rounded') },
      { outcome: 'refused', message: expect.stringContaining('cut off') },
    ],
  });
  expect((await importOne(world, `S3,,${hash},LENOVO,21AH`)).remarks).toMatchObject([
    { outcome: 'refused', message: expect.stringContaining('no header') },
  ]);
});
