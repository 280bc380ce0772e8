import { expect, test } from 'vitest';
import { SYSTEM, serviceActor } from '../../services/access/actors.js';
import { importFiles } from '../../services/imports/import-files.js';
import { ALL } from '../../services/model/page.js';
import { findKeys } from '../../services/vault/find.js';
import { saved } from '../files/saved.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';
import { autopilotCsv, hashOf, importOne, keyCsv, keyRow, savedKey, vault } from './samples.js';

const owners = async (world) =>
  (await vault(world)).filter(({ source }) => source === 'import').map((key) => key.device_id);
const bySerial = (hostname, serial) =>
  `Hostname,Serial,KeyId,RecoveryKey\n${hostname},${serial},${guidOf('old')},${passwordOf('old')}`;

test('a repeat adds nothing, and another password under a known ID is kept beside the first', async () => {
  const world = await createWorld();
  const laptop = await world.device('PC1');
  const csv = keyCsv(keyRow('PC1'), `Renamed,${guidOf('PC1')},${passwordOf('other')}`, keyRow('PC2'), keyRow('PC2'));
  const tally = await importOne(world, csv);
  expect(tally).toMatchObject({ added: 2, skipped: 2, waiting: 1 });
  expect(tally.remarks[1]).toMatchObject({
    line: 3,
    outcome: 'added',
    message: expect.stringContaining('Both are kept'),
  });
  const keys = await vault(world);
  expect(keys.map(({ device_id, conflict, password }) => [device_id, conflict, password])).toEqual([
    [laptop.id, 1, passwordOf('PC1')],
    [null, 0, passwordOf('PC2')],
    [laptop.id, 1, passwordOf('other')],
  ]);
  expect(await importOne(world, csv)).toMatchObject({ added: 0, skipped: 4, remarks: [{ line: 2, lastLine: 5 }] });
  expect(await vault(world)).toEqual(keys);
});

test('a key joins its device at once, at enrollment, or at the first report, and is escrowed only once confirmed', async () => {
  const world = await createWorld();
  const early = await world.device('A');
  await importOne(world, keyCsv(keyRow('A', 'old'), keyRow('B')));
  await importOne(world, savedKey('C'));
  const [b, c] = [await world.enroll('b.example.com'), await world.enroll('C')];
  expect(await world.keys(early.id)).toHaveLength(2);
  expect(await world.keys(b.id)).toEqual([{ keyId: guidOf('B'), password: passwordOf('B') }]);
  expect(await world.keys(c.id)).toEqual([]);
  const protectors = [{ id: guidOf('C'), type: 'RecoveryPassword' }];
  expect((await c.report({ bitLocker: { protectors } })).escrowed).toEqual([]);
  expect(await world.keys(c.id)).toEqual([{ keyId: guidOf('C'), password: passwordOf('C') }]);
  expect((await c.report()).escrowed).toEqual([guidOf('C')]);
  expect(await world.keys(c.id)).toHaveLength(1);
});

test('a shared hostname decides nothing, and a serial number outweighs a hostname', async () => {
  const world = await createWorld();
  await world.device('PC', { device: { serialNumber: 'S1' }, bitLocker: { protectors: [] } });
  await world.device('PC', { device: { serialNumber: 'S2' }, bitLocker: { protectors: [] } });
  await importOne(world, keyCsv(keyRow('PC')));
  await importOne(world, bySerial('REUSED', 'S3'));
  await world.device('REUSED');
  expect(await owners(world)).toEqual([null, null]);
  const renamed = await world.device('RENAMED', { device: { serialNumber: 's3' } });
  expect(await owners(world)).toEqual([null, renamed.id]);
});

test("keys that were imported for one organization never join another's device", async () => {
  const world = await createWorld();
  await world.device('PC1', { organization: 'other', bitLocker: { protectors: [] } });
  await importOne(world, keyCsv(keyRow('PC1'), keyRow('PC2')), { organization: 'acme' });
  await world.device('PC2', { organization: 'other' });
  expect(await owners(world)).toEqual([null, null]);
});

test('keys without an organization join devices that have one', async () => {
  const world = await createWorld();
  await importOne(world, keyCsv(keyRow('A', 'a'), keyRow('B', 'b'), keyRow('B')));
  await importOne(world, bySerial('C', 'S3'));
  const a = await world.device('A', { organization: 'acme' });
  // With a second organization, a hostname alone might be another customer's.
  const b = await world.device('B', { organization: 'globex' });
  const c = await world.device('C', { organization: 'globex', device: { serialNumber: 'S3' } });
  expect(await world.keys(a.id)).toHaveLength(2);
  expect(await world.keys(b.id)).toEqual([{ keyId: guidOf('B'), password: passwordOf('B') }]);
  expect(await world.keys(c.id)).toHaveLength(2);
  expect(await importOne(world, keyCsv(keyRow('B', 'b')), { organization: 'globex' })).toMatchObject({ updated: 1 });
  expect(await world.keys(b.id)).toContainEqual({ keyId: guidOf('b'), password: passwordOf('b') });
});

test('a password is kept if anything can find it again', async () => {
  const world = await createWorld();
  const laptop = await world.device('KNOWN');
  const rows = [
    `PC1,,${passwordOf('1')}`,
    `,${guidOf('2').slice(0, 8)},${passwordOf('2')}`,
    `PC3,1.23E+71,C: ${passwordOf('3')} D: ${passwordOf('4')}`,
    `,,${passwordOf('5')}`,
    `KNOWN,,${passwordOf('KNOWN')}`,
  ];
  expect(await importOne(world, keyCsv(...rows))).toMatchObject({ added: 4, refused: 1, skipped: 1 });
  expect(await importOne(world, keyCsv(...rows))).toMatchObject({ added: 0, refused: 1, skipped: 5 });
  const found = async (term: string) => (await findKeys(world.context, SYSTEM, [term], ALL)).items.length;
  expect([await found('PC1'), await found(guidOf('2').slice(0, 8)), await found('PC3')]).toEqual([1, 1, 2]);

  const impostor = await world.device('Unknown device');
  expect(await world.keys(impostor.id)).toHaveLength(1);
  expect(await importOne(world, keyCsv(rows[1]!, rows[3]!), { device: 'known' })).toMatchObject({
    added: 1,
    updated: 1,
  });
  expect(await world.keys(laptop.id)).toHaveLength(3);
});

test('a column that is not the key ID cannot pile passwords under one ID', async () => {
  const world = await createWorld();
  const rows = Array.from({ length: 30 }, (_, n) => `PC${n},${guidOf('tenant')},${passwordOf(`${n}`)}`);
  expect(await importOne(world, keyCsv(...rows))).toMatchObject({ added: 20, refused: 10 });
});

test('a dry run stores nothing, and says what the import then does', async () => {
  const world = await createWorld();
  await world.device('PC7');
  const rows = Array.from({ length: 1050 }, (_, n) => keyRow(`PC${n}`));
  const hashes = saved(autopilotCsv(`S1,,${hashOf('a')},`));
  const paths = [saved(keyCsv(...rows, keyRow('PC1'), `PC2,${guidOf('PC2')},${passwordOf('x')}`)), hashes, hashes];
  const state = async () => [await vault(world), await world.audit()];
  const before = await state();
  const rehearsed = await importFiles(world.context, SYSTEM, paths, { dryRun: true });
  expect(await state()).toEqual(before);
  expect(rehearsed).toMatchObject({ added: 1051, skipped: 3 });
  expect(await importFiles(world.context, SYSTEM, paths, {})).toEqual({ ...rehearsed, dryRun: false });
  expect((await world.audit('key.import')).map(({ detail }) => detail)).toEqual([
    '999 keys from file.csv, lines 2 to 1001',
    '51 keys from file.csv, lines 1002 to 1053',
  ]);
});

test('two imports at once add each key once', async () => {
  const world = await createWorld();
  const csv = keyCsv(...Array.from({ length: 50 }, (_, n) => keyRow(`PC${n}`)));
  await Promise.all([importOne(world, csv), importOne(world, csv)]);
  expect(await vault(world)).toHaveLength(50);
});

test('only an admin of everything imports', async () => {
  const world = await createWorld();
  const admin = serviceActor('a', 'a', 'test', [{ role: 'admin', group: null, organizations: ['acme'] }]);
  await expect(importFiles(world.context, admin, [saved(keyCsv(keyRow('PC')))], {})).rejects.toThrow('not allowed');
});

test('Autopilot rows are queued once, and damaged ones are refused', async () => {
  const world = await createWorld();
  const csv = autopilotCsv(
    `S1,,${hashOf('a')},Sales`,
    `s1,,${hashOf('b')},`,
    `1.23457E+11,,${hashOf('c')},`,
    `S4,,${hashOf('d').slice(0, 255)},`,
    `,,${hashOf('e')},`,
  );
  expect(await importOne(world, csv)).toMatchObject({ kind: 'autopilot-csv', added: 1, skipped: 1, refused: 3 });
  expect(await world.context.db.selectFrom('hardware_hashes').selectAll().execute()).toMatchObject([
    { serial: 'S1', hash: hashOf('a'), group_tag: 'Sales', product_key: null },
  ]);
});

test("a waiting key takes its own computer's serial number from a later import, but not a clone's", async () => {
  const world = await createWorld();
  await importOne(world, keyCsv(keyRow('PC', 'old')));
  expect(await importOne(world, bySerial('CLONE', 'S2'))).toMatchObject({ skipped: 1 });
  expect(await importOne(world, bySerial('PC', 'S1'))).toMatchObject({ updated: 1, waiting: 0 });
  expect(await vault(world)).toMatchObject([{ hostname: 'pc', serial: 's1' }]);
});
