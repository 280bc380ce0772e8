import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { deviceById } from '../../services/fleet/devices.js';
import { handOverHistory } from '../../services/fleet/volumes.js';
import { importFiles } from '../../services/imports/import-files.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { readDevice } from '../../services/queries/details.js';
import { transact } from '../../services/store/context.js';
import { falling, SERVER } from '../support/reports.js';
import { histories } from '../support/volume-histories.js';
import { createWorld } from '../support/world.js';
import { folderOf, importOne } from './samples.js';

const csv = (...rows: string[]) => ['DriveLetter,SizeRemaining,Epoch', ...rows].join('\r\n');
const row = (at: number, free = 80 * GB, drive = 'C') => `${drive},${free},${at / 1000}`;
const filling = (now: number) => falling(now, 80 * GB, 20 * GB).map(({ at, free }) => row(Date.parse(at), free));
const volumeOf = async (world, { id }) => (await readDevice(world.context, SYSTEM, id)).volumes[0]!;

test("imported history gives a forecast on the first day, and the next report's card shows it", async () => {
  const world = await createWorld();
  const server = await world.device('SQL01', { device: SERVER, volume: { free: 80 * GB } });
  const folder = folderOf({ 'sql01/C.csv': csv(...filling(world.clock())) });
  const run = (dryRun: boolean) => importFiles(world.context, SYSTEM, [folder], { dryRun });
  expect(await run(true)).toMatchObject({ added: 48 });
  expect(await volumeOf(world, server)).toMatchObject({ trend: 'too-little-history' });

  expect(await run(false)).toMatchObject({ added: 48, skipped: 0, refused: 0 });
  const volume = await volumeOf(world, server);
  expect(volume).toMatchObject({ volumeId: 'system', trend: 'filling', freeBytes: 80 * GB });
  expect((Date.parse(volume.fullAt!) - world.clock()) / DAY).toBeCloseTo(4, 0);
  expect(await run(false)).toMatchObject({ added: 0, skipped: 48 });
  expect(await world.audit('history')).toMatchObject([{ hostname: 'SQL01', detail: '48 samples of C: from C.csv' }]);

  await server.report();
  await world.settle();
  expect(world.card('SQL01')).toBeDefined();
});

test('history is refused, with the fix, until its device is known and has reported', async () => {
  const world = await createWorld();
  await world.enroll('NEW');
  const twin = await world.device('TWIN', { organization: 'a' });
  await world.device('TWIN', { organization: 'b' });
  const content = csv(row(world.clock() - DAY));
  const message = async (options) => (await importOne(world, content, options)).remarks[0]?.message;
  expect(await message({})).toContain('Add --device');
  expect(await message({ device: 'GONE' })).toContain('GONE is not enrolled');
  expect(await message({ device: 'new' })).toContain('NEW has not reported yet');
  expect(await message({ device: 'TWIN' })).toContain(twin.id);
  expect(await importOne(world, content, { device: 'TWIN', organization: 'a' })).toMatchObject({ added: 1 });
});

test('rows of earlier weeks are kept as daily lows, and a merge carries them over', async () => {
  const world = await createWorld();
  const [older, newer] = [await world.device('OLD'), await world.device('NEW')];
  const content = csv(...[30, 31, 32].map((days) => row(world.clock() - days * DAY)));
  expect(await importOne(world, content, { device: 'OLD' })).toMatchObject({ added: 3 });
  expect(await importOne(world, content, { device: 'OLD' })).toMatchObject({ added: 0 });
  await transact(world.context, async (tx) =>
    handOverHistory(tx, await deviceById(tx, older.id), await deviceById(tx, newer.id)),
  );
  expect((await histories(world.context))[0].earlier).toHaveLength(3);
});

test('each row that is left out says why', async () => {
  const world = await createWorld();
  await world.device('PC');
  const now = world.clock();
  const cases = [
    [row(now - 60 * DAY), 'skipped', 'older'],
    [row(now + 2 * HOUR), 'skipped', 'local time'],
    [row(now + 2 * DAY), 'refused', 'ahead'],
    [row(now - HOUR, 900 * GB), 'refused', 'larger'],
    [row(now - HOUR, GB, 'E'), 'refused', 'drive E:'],
    [row(now - HOUR, GB, '0'), 'skipped', 'recovery partition'],
    ['C,much,1', 'refused', 'Epoch'],
  ];
  const { remarks } = await importOne(world, csv(...cases.map(([line]) => line!)), { device: 'PC' });
  expect(remarks).toMatchObject(
    cases.map(([, outcome, why], n) => ({ line: n + 2, outcome, message: expect.stringContaining(why!) })),
  );
});

test('however its samples are spaced, every row is counted and a repeat adds nothing', async () => {
  const world = await createWorld();
  let devices = 0;
  const minutes = fc.array(fc.integer({ min: 0, max: 300 }), { minLength: 1, maxLength: 80, size: 'max' });
  const property = fc.asyncProperty(minutes, async (ago) => {
    const { hostname: device } = await world.device(`PC${devices++}`);
    const content = csv(...ago.map((count) => row(world.clock() - count * MINUTE)));
    const { added, skipped } = await importOne(world, content, { device });
    expect(added + skipped).toBe(ago.length);
    expect(await importOne(world, content, { device })).toMatchObject({ added: 0, skipped: ago.length });
  });
  await fc.assert(property, { numRuns: 40 });
});

test('each computer in a file gets its own history, and an unknown one costs only its rows', async () => {
  const world = await createWorld();
  const [sql, web] = [
    await world.device('SQL01', { device: SERVER, volume: { free: 80 * GB } }),
    await world.device('WEB01', { device: SERVER, volume: { free: 80 * GB } }),
  ];
  const rows = falling(world.clock(), 80 * GB, 20 * GB).flatMap(({ at, free }) => [
    `web01,C:,${80 * GB},${at}`,
    `SQL01.example.com,C:,${free},${at}`,
    `GONE,C:,${free},${at}`,
  ]);
  const tally = await importOne(world, ['Server,DeviceID,FreeSpace,Date', ...rows].join('\n'), { device: 'WEB01' });
  expect(tally).toMatchObject({
    added: 96,
    refused: 48,
    remarks: [{ message: expect.stringContaining('GONE is not enrolled') }],
  });
  expect((await volumeOf(world, sql)).trend).toBe('filling');
  expect((await volumeOf(world, web)).fullAt).toBeNull();
});

test('sizes whose unit is in doubt are not stored', async () => {
  const world = await createWorld();
  await world.device('PC');
  const content = csv(row(world.clock() - DAY, 90));
  expect(await importOne(world, content, { device: 'PC' })).toMatchObject({
    added: 0,
    remarks: [{ message: expect.stringContaining('--unit') }],
  });
  const kilobytes = `Epoch,Drive,Size,Free\n${world.clock() / 1000 - 9000},C,249561088,94371840`;
  expect(await importOne(world, kilobytes, { device: 'PC' })).toMatchObject({ added: 0, refused: 1 });
  expect(await importOne(world, content, { device: 'PC', unit: 'GB' })).toMatchObject({
    added: 1,
    preview: [{ free: '90 GB' }],
  });
});
