// What history keeps, and that it cannot be changed unnoticed.
import fc from 'fast-check';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { UNRESTRICTED } from '../../services/access/scope.js';
import { moveDevice } from '../../services/admin/devices.js';
import { mergeDevices } from '../../services/admin/merge.js';
import { verifyAudit } from '../../services/audit/verify.js';
import { updateDevice } from '../../services/fleet/devices.js';
import { readState } from '../../services/fleet/state.js';
import { readTimeline } from '../../services/history/device.js';
import { summarizePast, trendOf } from '../../services/history/fleet.js';
import { expireHistory, sealHistory } from '../../services/history/upkeep.js';
import { DAY, HOUR, isoTime } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { restClient } from '../bot/rest-client.js';
import { SUSPENDED, UNENCRYPTED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const rowsOf = (world) =>
  world.context.db.selectFrom('device_history').selectAll().orderBy('at').orderBy('seq').execute();
const run = (world, statement: string) => world.context.store.write((db) => sql.raw(statement).execute(db));
const problemOf = async (world) => (await verifyAudit(world.context)).problem;

async function withChanges(config = {}) {
  const world = await createWorld({ config });
  const laptop = await world.device('LT-1');
  for (const bitLocker of [SUSPENDED, {}, UNENCRYPTED]) {
    world.skip(DAY);
    await laptop.report({ bitLocker });
  }
  return { world, laptop };
}

test('only changes are stored, and a report waits for no audit entry', async () => {
  const world = await createWorld();
  const laptop = await world.device('LT-1');
  const entries = (await world.audit()).length;
  for (const changes of [
    { volume: { free: 2e11 } },
    { bitLocker: SUSPENDED },
    { bitLocker: SUSPENDED },
    {},
    { bitLocker: { method: 'XtsAes256' } },
  ]) {
    world.skip(HOUR);
    await laptop.report(changes);
  }
  expect((await rowsOf(world)).map(({ verdict, protection }) => `${verdict} ${protection}`)).toEqual([
    'compliant protected',
    'non-compliant suspended',
    'compliant protected',
    'compliant protected',
  ]);
  expect((await world.audit()).slice(entries).filter(({ action }) => action.startsWith('history'))).toEqual([]);
  await world.settle();
  expect((await world.audit('history')).map(({ detail }) => detail)).toEqual([expect.stringMatching(/^4 changes/)]);
});

test('a state that is as it was costs history no query', async () => {
  const world = await createWorld();
  await world.device('LT-1');
  const [device] = await world.devices();
  const asked: string[] = [];
  await transact(world.context, async (outer) => {
    const state = await readState(outer, device.id);
    const db = outer.db.withPlugin({
      transformQuery: ({ node }) => node,
      transformResult: async ({ result }) => {
        asked.push('query');
        return result;
      },
    });
    const tx = { ...outer, db };
    await updateDevice(tx, device, { reported_at: device.reported_at! + 5 * HOUR }, state);
  });
  expect(asked).toHaveLength(1);
});

test.each([true, false])(
  'a silence is unknown from the moment it is too long (server running: %s)',
  async (running) => {
    const world = await createWorld({ config: { policy: { alerts: { workstationSilentHours: 48 } } } });
    const laptop = await world.device('LT-1');
    const start = world.clock();
    if (running) await world.settle();
    world.skip(10 * DAY);
    if (running) await world.settle();
    await laptop.report();
    const rows = await rowsOf(world);
    expect(rows.map(({ protection }) => protection)).toEqual(['protected', 'unknown', 'protected']);
    expect(rows[1]).toMatchObject({ at: start + 2 * DAY, reported_at: start, cause: 'silent' });
  },
);

test.each([
  ["update device_history set verdict = 'compliant' where seq = 2", /Change 2 in the history of LT-1 .* was edited/],
  ['update device_history set at = at + 1 where seq = 1', /Change 1 .* was edited/],
  ['delete from device_history where seq = 2', /removed from the history of LT-1/],
  ['delete from device_history where seq = 1', /lacks 1 change/],
  ['delete from device_history where seq = 4', /newest change in the history of LT-1/],
  ['delete from device_history; update devices set history_seq = null', /lacks 4 changes/],
  ['update device_history set seal = null where seq = 3', /lacks 1 change/],
])('verifying notices: %s', async (statements, problem) => {
  const { world } = await withChanges();
  await sealHistory(world.context);
  expect(await problemOf(world)).toBeNull();
  for (const statement of statements.split(';')) await run(world, statement);
  await sealHistory(world.context);
  expect(await problemOf(world)).toMatch(problem);
});

test('expiry keeps the state that still held, stays verifiable, and says where history starts', async () => {
  const { world, laptop } = await withChanges({ history: { years: 1 } });
  await sealHistory(world.context);
  world.skip(364.75 * DAY);
  await expireHistory(world.context);
  expect((await rowsOf(world)).map(({ seq }) => seq)).toEqual([3, 4]);
  expect(await problemOf(world)).toBeNull();
  expect((await readTimeline(world.context, SYSTEM, laptop.id)).historyStart).toBe(world.clock() - 365.25 * DAY);
});

test('backdating a row does not get it, or the one before it, expired', async () => {
  const { world } = await withChanges({ history: { years: 1 } });
  await sealHistory(world.context);
  await run(world, 'update device_history set at = seq where seq < 4');
  await expireHistory(world.context);
  expect(await rowsOf(world)).toHaveLength(4);
});

test('history starts at the upgrade, for a device that never reports again too', async () => {
  const world = await createWorld();
  await world.device('LT-1', { bitLocker: SUSPENDED });
  await run(world, 'delete from device_history');
  await run(world, 'update devices set history_seq = null, history_digest = null');
  await world.pass(2 * DAY);
  const { get } = await restClient(world);
  expect((await get(`compliance?asOf=${isoTime(world.clock())}`)).body.items).toMatchObject([
    { protection: 'suspended' },
  ]);
  expect((await get('compliance?asOf=2026-11-02')).body.error.message).toMatch(/^History starts on 4 Nov 2026/);
});

test('a move leaves earlier history with the earlier place', async () => {
  const world = await createWorld();
  const laptop = await world.device('LT-1', { organization: 'contoso', bitLocker: SUSPENDED });
  world.skip(2 * DAY);
  await moveDevice(world.context, SYSTEM, laptop.id, { organization: 'fabrikam', location: 'default' });
  const [before, after] = [
    await restClient(world, { organization: 'contoso' }),
    await restClient(world, { organization: 'fabrikam' }),
  ];
  expect([await before.names('compliance?asOf=2026-11-03'), await after.names('compliance?asOf=2026-11-03')]).toEqual([
    ['LT-1'],
    [],
  ]);
  expect([await before.names('compliance?asOf=today'), await after.names('compliance?asOf=today')]).toEqual([
    [],
    ['LT-1'],
  ]);
  expect((await after.get(`devices/${laptop.id}/history`)).body.items).toMatchObject([{ organization: 'fabrikam' }]);
  expect((await before.get(`devices/${laptop.id}/history`)).status).toBe(404);
});

test('a merge carries history along', async () => {
  const { world, laptop } = await withChanges();
  world.skip(DAY);
  const reimaged = await world.device('LT-NEW');
  await mergeDevices(world.context, SYSTEM, [laptop.id, reimaged.id], true);
  const { spans } = await readTimeline(world.context, SYSTEM, reimaged.id);
  expect(spans.map(({ hostname, protection }) => `${hostname} ${protection}`)).toEqual([
    'LT-1 protected',
    'LT-1 suspended',
    'LT-1 protected',
    'LT-1 unencrypted',
    'LT-NEW protected',
  ]);
  expect(await (await restClient(world)).names('compliance?asOf=today')).toEqual(['LT-NEW']);
  expect(await problemOf(world)).toBeNull();
});

test('each point of a trend is the summary at that time', async () => {
  const { world } = await withChanges();
  const other = await world.device('LT-2');
  world.skip(40 * HOUR);
  await other.report({ bitLocker: SUSPENDED });
  const [fleet, now] = [{ scope: UNRESTRICTED, where: [] }, world.clock()];
  const hours = fc.integer({ min: 0, max: 112 });
  await fc.assert(
    fc.asyncProperty(hours, hours, fc.integer({ min: 1, max: 5 }), async (back, length, most) => {
      const at = now - back * HOUR;
      const { points } = await trendOf(world.context, fleet, at - length * HOUR, at, most);
      expect(points.at(-1)?.at).toBe(at);
      for (const point of points)
        expect(point.counts).toEqual((await summarizePast(world.context, fleet, point.at)).counts);
    }),
    { numRuns: 40 },
  );
});

test('the CLI and REST answer as of a time, and refuse what history cannot test', async () => {
  const { world } = await withChanges();
  const { get } = await restClient(world);
  const listed = await world.cli(['compliance', '--as-of', '2026-11-03', '--json']);
  expect(JSON.parse(listed.stdout)).toEqual((await get('compliance?asOf=2026-11-03')).body.items);
  expect(JSON.parse(listed.stdout)).toMatchObject([
    { verdict: 'non-compliant', encryption: ['C: FullyEncrypted XtsAes128 Off'] },
  ]);
  expect((await get('compliance/summary?asOf=2026-11-04')).body.verdicts.compliant).toBe(1);
  expect((await get('compliance/trend?period=3 days')).body.items.map(({ verdicts }) => verdicts.compliant)).toEqual([
    1, 0, 1, 0,
  ]);
  for (const [filter, total] of [
    ['finding=suspended', 1],
    ['encrypted=no', 0],
    ['cause=not:unencrypted', 1],
    ['device=LT-1', 1],
  ])
    expect([filter, (await get(`compliance?asOf=2026-11-03&${filter}`)).body.total]).toEqual([filter, total]);
  for (const [query, words] of [
    ['2026-11-03&model=t14', /filtered only by/],
    ['2026-02-30', /is no time/],
    ['2027-01-01', /in the future/],
  ])
    expect((await get(`compliance?asOf=${query}`)).body.error.message).toMatch(words);
});
