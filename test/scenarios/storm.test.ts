import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { hashToken } from '../../services/access/tokens.js';
import { routeAlerts } from '../../services/alerts/route.js';
import { newDevice } from '../../services/fleet/devices.js';
import { expireHistory, sealHistory } from '../../services/history/upkeep.js';
import { receiveReport } from '../../services/intake/receive-report.js';
import { GB } from '../../services/model/bytes.js';
import { parseReport } from '../../services/model/parse-report.js';
import { HOUR, MINUTE, SECOND } from '../../services/model/time.js';
import { markSent } from '../../services/outbox/outbox.js';
import { transact } from '../../services/store/context.js';
import { countOf } from '../../services/store/page.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { onPostgres } from '../support/database.js';
import { reportOf, SUSPENDED, tpmProtector, UNENCRYPTED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

/** Many devices, reporting to the service directly: HTTP would only make these tests slow. */
async function fleetOf(world, size: number) {
  const names = Array.from({ length: size }, (_, n) => `PC-${String(n).padStart(5, '0')}`);
  const place = { organization: 'contoso', location: 'berlin' };
  const rows = names.map((hostname) => ({
    ...newDevice({ hostname }, place, world.clock()),
    token_hash: hashToken(hostname),
  }));
  for (let from = 0; from < size; from += 500)
    await transact(world.context, ({ db }) =>
      db
        .insertInto('devices')
        .values(rows.slice(from, from + 500))
        .execute(),
    );
  const report = (name: string, changes = {}) =>
    receiveReport(world.context, hashToken(name), parseReport(reportOf(name, world.clock(), changes)), 'test');
  async function reportAll(some: string[], changes = {}) {
    const replies: any[] = [];
    for (let from = 0; from < some.length; from += 25)
      replies.push(...(await Promise.all(some.slice(from, from + 25).map((name) => report(name, changes)))));
    return replies;
  }
  return { names, report, reportAll };
}

test('500 devices with one finding within a minute give at most 5 messages, escalation included', async () => {
  const onCall = [{ id: sandboxUsers.operator.objectId, name: 'Operator' }];
  const world = await createWorld({ config: { policy: { alerts: { onCall } } } });
  const { names, reportAll } = await fleetOf(world, 500);
  await reportAll(names);
  // A trickle and then the flood is the worst case: the first few get cards of their own.
  for (const [from, to] of [
    [0, 1],
    [1, 2],
    [2, 3],
    [3, 4],
    [4, 200],
    [200, 500],
  ]) {
    await reportAll(names.slice(from, to), { bitLocker: SUSPENDED });
    await world.settle(2);
  }
  await world.pass(10 * SECOND);
  expect(world.posts()).toHaveLength(4);
  const group = world.card('497 devices: BitLocker is suspended');
  expect(textOf(group)).toContain('1 to 10 of 497');
  expect(textOf(await world.press('viewer', group, 'Next'))).toMatch(/PC-00013[\s\S]*11 to 20 of 497/);
  await world.pass(31 * MINUTE);
  expect(world.posts().filter(({ threadId }) => threadId === group.id)).toHaveLength(1);

  await reportAll(names);
  await world.settle();
  expect(textOf(world.posts().find(({ id }) => id === group.id))).toMatch(/^RESOLVED[\s\S]*497 resolved/);
  expect(world.sandbox.requests().filter(({ status }) => status === 429)).toEqual([]);
});

// The same router runs on PostgreSQL in the other tests, and 10,000 commits there would take a minute.
if (!onPostgres)
  test('a first rollout to 10,000 devices over a working day gives a summary', { timeout: 240_000 }, async () => {
    const world = await createWorld({ config: { digest: { schedule: null } } });
    const { names, report } = await fleetOf(world, 10_000);
    const troubles = [
      { bitLocker: SUSPENDED },
      { bitLocker: UNENCRYPTED },
      { bitLocker: { protectors: [tpmProtector('x')] } },
      { bitLocker: { method: 'Aes128' } },
      { volume: { free: 15 * GB } },
    ];
    for (let [from, size] = [0, 5]; from < names.length; from += size, size = Math.min(2 * size, 500)) {
      await Promise.all(
        names
          .slice(from, from + size)
          .map((name, n) => report(name, n % 5 === 0 ? troubles[((from + n) / 5) % 5] : {})),
      );
      await world.pass(20 * MINUTE);
    }
    expect(world.posts().length).toBeLessThanOrEqual(15);
    const alerts = await world.context.db.selectFrom('alert_posts').select('alert_id').execute();
    expect(alerts).toHaveLength(2000);
  });

test('a group that changes while it is being sent is edited again after five seconds, and not at once', async () => {
  const world = await createWorld();
  const { names, reportAll } = await fleetOf(world, 20);
  await reportAll(names.slice(0, 10), { bitLocker: SUSPENDED });
  await world.pass(10 * SECOND);
  const group = () =>
    world.context.db.selectFrom('posts').selectAll().where('kind', '=', 'group').executeTakeFirstOrThrow();
  await reportAll(names.slice(10, 15), { bitLocker: SUSPENDED });
  await routeAlerts(world.context);
  world.skip(5 * SECOND);
  const sending = await group();
  await reportAll(names.slice(15), { bitLocker: SUSPENDED });
  await routeAlerts(world.context);
  await markSent(world.context, sending, sending.message_id);
  expect((await group()).due_at).toBe(world.clock() + 5 * SECOND);
  await world.pass(6 * SECOND);
  expect(textOf(world.card('20 devices'))).toContain('20 devices');
});

test('history expires for every device of a fleet that takes several batches', async () => {
  const world = await createWorld({ subscribed: false, config: { history: { years: 1 } } });
  const { names, reportAll } = await fleetOf(world, 1100);
  await sealHistory(world.context);
  world.skip(MINUTE);
  await reportAll(names.filter((_, n) => n % 3 > 0));
  await sealHistory(world.context);
  world.skip(400 * 24 * HOUR);
  const rows = () => countOf(world.context.db.selectFrom('device_history').selectAll());
  expect(await rows()).toBe(1100 + 733);
  await expireHistory(world.context);
  expect(await rows()).toBe(1100);
});

test('a bulk fix confirms its count, runs a few at a time, and halts when too many fail', async () => {
  const world = await createWorld({ config: { rollout: { maxDevices: 3, haltAfterFailures: 2 } } });
  const { names, report, reportAll } = await fleetOf(world, 13);
  await reportAll(names.slice(0, 12), { bitLocker: SUSPENDED });
  await world.settle();
  const dialog = await world.press('operator', world.card('12 devices'), 'Fix all');
  expect(buttonsOf(dialog).map(({ title }) => title)).toEqual(['Fix 12 devices']);
  await report(names[12], { bitLocker: SUSPENDED });
  await world.settle();
  expect(textOf(await world.press('operator', dialog, 'Fix 12 devices'))).toBe('Queued fixes for 12 devices.');

  const working = async () => {
    await world.settle();
    const replies = await reportAll(names, { bitLocker: SUSPENDED });
    return replies.flatMap(({ step }, n) => (step ? [{ name: names[n], id: step.id }] : []));
  };
  const first = await working();
  expect(first).toHaveLength(3);
  expect(textOf(world.posts())).toContain('13 open · 12 being fixed');
  for (const { name, id } of first)
    await report(name, { bitLocker: SUSPENDED, stepResult: { id, outcome: 'failed', hresult: '8031005B' } });
  expect(await working()).toEqual([]);
  await world.pass(HOUR / 2);
  expect(textOf(world.card('halted'))).toContain('3 jobs failed within a day, and 9 are waiting');
  expect(await world.ask('admin', 'status')).toContain('Halted. 0 running, 9 queued');

  await world.say('admin', 'rollout resume');
  expect(await working()).toHaveLength(3);
});
