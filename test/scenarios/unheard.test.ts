// Ways in which an alert could go unheard, or be heard where it should not.
import { expect, test, vi } from 'vitest';
import { createDeliverer } from '../../bot/delivery/deliverer.js';
import { sandboxUsers } from '../../sandbox/people.js';
import { SYSTEM } from '../../services/access/actors.js';
import { moveDevice } from '../../services/admin/devices.js';
import { GB } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { tellConversations } from '../../services/outbox/notices.js';
import { WITHDRAWN } from '../../services/outbox/outbox.js';
import { transact } from '../../services/store/context.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { reportOf, SERVER, SUSPENDED, UNENCRYPTED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const onCall = [{ id: sandboxUsers.operator.objectId, name: 'Operator' }];
const start = (policy = {}, more = {}) =>
  createWorld({ config: { digest: { schedule: null }, policy: { alerts: { onCall }, ...policy } }, ...more });
const replies = (world, conversation = 'channel') =>
  world.posts(conversation).flatMap(({ threadId, activity }) => (threadId ? activity.summary.split(':')[0] : []));
const cards = (world, conversation = 'channel') =>
  world.posts(conversation).flatMap(({ threadId, activity }) => (threadId ? [] : activity.summary));
const free = (gigabytes: number) => ({ volume: { free: gigabytes * GB } });
const [LOW, CRITICAL, FULL] = [free(15), free(1), free(0)];
const ESCALATED = 'Critical, and nobody has acknowledged it';

/** Lets time pass, and then has the device report. */
const later =
  (world, device) =>
  async (time: number, changes = {}) => {
    world.skip(time);
    const reply = await device.report(changes);
    await world.settle();
    return reply;
  };

test.each([
  [403, 'BotNotInConversationRoster'],
  [404, 'ConversationNotFound'],
])('a %i on editing a card holds up no other, and the card comes back', async (status, code) => {
  const world = await start();
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  await world.settle();
  world.sandbox.deleteMessage(world.card('PC1').id);
  await device.report({ bitLocker: UNENCRYPTED });
  world.sandbox.fail({ status, code, times: 2 });
  await world.settle(1);
  await world.device('PC2', LOW);
  await world.settle();
  expect(cards(world).sort()).toEqual([
    expect.stringMatching(/^Critical: PC1/),
    expect.stringMatching(/^Warning: PC2/),
  ]);
  expect(await world.ask('admin', 'status')).toContain('Delivery is healthy');
});

test('a post that fails for a reason of its own holds up no other', async () => {
  const { context } = await start();
  await transact(context, async (tx) => {
    for (const title of ['first', 'second']) await tellConversations(tx, title, ['a:chat'], { ...WITHDRAWN, title });
  });
  const post = vi.fn().mockRejectedValueOnce(new Failure('invalid', 'It is damaged.')).mockResolvedValue('1');
  const deliverer = createDeliverer(context, { post, update: vi.fn() }, () => true);
  await deliverer.start().then(deliverer.idle);
  expect(post).toHaveBeenCalledTimes(2);
});

test.each([500, 400])('repeated %is never replace a card that Teams has taken', async (status) => {
  const world = await start();
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  await world.settle();
  await device.report({ bitLocker: UNENCRYPTED });
  world.sandbox.fail({ status, times: 10 });
  for (let minute = 0; minute < 12; minute++) {
    world.skip(2 * MINUTE);
    await world.settle(1);
    expect(buttonsOf(world.card('PC1')).length).toBeGreaterThan(0);
  }
  expect(cards(world)).toEqual(['Critical: PC1, C: Drive is not encrypted']);
});

test('an approval request keeps its buttons after two 500s', async () => {
  const world = await start({ approvals: { reveal: 'always' } });
  await world.device('PC1');
  await reveal(world, 'custodian', 'pc1');
  world.sandbox.fail({ status: 500, times: 4 });
  await world.settle();
  expect(buttonsOf(world.card('APPROVAL NEEDED')).map(({ title }) => title)).toContain('Approve');
});

test('an acknowledged alert that eases and then reaches 0 bytes notifies and escalates again', async () => {
  const world = await start();
  const after = later(world, await world.device('PC1', CRITICAL));
  await world.settle();
  await world.press('operator', world.card('PC1'), 'Acknowledge');
  await after(HOUR, LOW);
  await after(HOUR, FULL);
  await after(HOUR, FULL);
  expect(replies(world)).toEqual(['Now full', ESCALATED]);
});

test('an acknowledged volume that reaches 0 bytes does not wait for the rest time', async () => {
  const world = await start({ alerts: {} });
  const after = later(world, await world.device('PC1', LOW));
  await world.settle();
  await after(HOUR / 6, CRITICAL);
  await world.press('operator', world.card('PC1'), 'Acknowledge');
  await after(HOUR / 6, FULL);
  expect(replies(world)).toEqual(['Now critical', 'Now full']);
});

test('hovering between two severities is told once, and again only after the rest time', async () => {
  const world = await start({ alerts: {} });
  const after = later(world, await world.device('PC1', LOW));
  await world.settle();
  for (let swing = 0; swing < 11; swing++) await after(HOUR / 2, swing % 2 ? LOW : CRITICAL);
  expect(replies(world)).toEqual(['Now critical']);
  await world.pass(2 * HOUR);
  expect(replies(world)).toEqual(['Now critical', 'Now critical']);
});

test('a failed fix notifies and escalates again', async () => {
  const world = await start();
  const after = later(world, await world.device('PC1', { bitLocker: SUSPENDED }));
  await world.settle();
  await world.press('operator', await world.press('operator', world.card('PC1'), 'Fix'), 'Start');
  let step;
  for (let turn = 0; turn < 8; turn++)
    ({ step } = await after(
      2 * MINUTE,
      (step && { stepResult: { id: step.id, outcome: 'failed', hresult: '80070005' } }) || {},
    ));
  await after(HOUR);
  expect(replies(world)).toEqual(['The fix did not clear it', ESCALATED]);
});

test('a new critical that joins a group of warnings is told in its thread', async () => {
  const world = await start({ alerts: {} });
  for (let n = 0; n < 9; n++) {
    await world.device(`PC${n}`, LOW);
    await world.pass(20 * MINUTE);
  }
  for (const name of ['BAD1', 'BAD2']) await world.device(name, { bitLocker: SUSPENDED }).then(() => world.settle());
  expect(replies(world)).toEqual(['A critical alert has joined this group']);
});

test('an escalation that waited in an outage is dropped once its alert is resolved', async () => {
  const world = await start();
  const after = later(world, await world.device('PC1', { bitLocker: SUSPENDED }));
  await world.settle();
  world.sandbox.outage(true);
  await after(HOUR);
  await after(MINUTE, { bitLocker: {} });
  world.sandbox.outage(false);
  for (const _ of [1, 2]) await world.pass(2 * MINUTE);
  expect([cards(world), replies(world)]).toEqual([[expect.stringMatching(/^Resolved/)], []]);
});

test.each([false, true])(
  'after one report with the clock 10 days ahead, a full disk alerts (sentAt: %s)',
  async (dated) => {
    const world = await start();
    const device = await world.device('PC1');
    const report = (changes = {}) =>
      device.report({ ...changes, ...(dated && { sentAt: new Date(world.clock()).toISOString() }) });
    world.skip(10 * DAY);
    await report();
    world.skip(HOUR - 10 * DAY);
    await report(FULL);
    await world.settle();
    expect(cards(world)).toEqual([expect.stringMatching(/^Critical: PC1/)]);
  },
);

test.each([HOUR, 10 * DAY])('a step back of %i ms delays no card and no escalation', async (step) => {
  const world = await start();
  world.skip(step);
  for (const name of ['PC1', 'PC2']) await world.device(name, { bitLocker: SUSPENDED }).then(() => world.settle());
  world.sandbox.fail({ status: 503, times: 1 });
  await world.device('PC3', CRITICAL).then(() => world.settle(1));
  await world.device('PC4', LOW);
  world.skip(-step);
  await world.settle();
  expect(cards(world)).toHaveLength(4);
  await world.pass(35 * MINUTE);
  expect(replies(world)).toEqual([ESCALATED, ESCALATED, ESCALATED]);
});

test.each(['2027-03-27T23:00:00Z', '2026-10-24T23:00:00Z'])(
  'a 02:30 digest comes once in the night from %s',
  async (night) => {
    const config = { timeZone: 'Europe/Berlin', digest: { schedule: '30 2 * * *' } };
    const world = await createWorld({ config, start: Date.parse(night) });
    for (let step = 0; step < 24; step++) await world.pass(10 * MINUTE);
    expect(cards(world)).toHaveLength(1);
  },
);

test('our own downtime makes no server stale, and one that really is gone still alerts', async () => {
  const world = await start();
  const [alive] = [await world.device('SQL01', { device: SERVER }), await world.device('SQL02', { device: SERVER })];
  await world.settle();
  await world.stop();
  world.skip(3 * HOUR);
  await world.start();
  await world.settle();
  expect(cards(world)).toEqual([]);
  await later(world, alive)(HOUR / 2);
  await world.pass(HOUR);
  expect(cards(world)).toEqual(['Critical: SQL02, Stopped reporting']);
});

test.each(['a move', 'new subscriptions'])(
  'after %s an alert is in the channel that follows it, and in no other',
  async (change) => {
    const world = await start({ alerts: {} }, { channels: ['second'] });
    await world.sandbox.install('second', 'admin');
    const subscribe = async (first, second) => {
      await world.say('admin', `subscribe location ${first}`, 'channel');
      await world.say('admin', `subscribe location ${second}`, 'second');
    };
    await subscribe('paris', 'berlin');
    const device = await world.device('PC1', { location: 'paris', ...LOW });
    await world.settle();
    await world.press('operator', world.card('PC1'), /^Snooze/);
    if (change === 'a move')
      await moveDevice(world.context, SYSTEM, device.id, { organization: 'default', location: 'berlin' });
    else await subscribe('berlin', 'paris');
    await world.settle();
    expect(cards(world, 'second')).toContainEqual(expect.stringMatching(/^Warning: PC1/));
    await later(world, device)(DAY, CRITICAL);
    expect([textOf(world.posts()).includes('PC1'), cards(world)]).toEqual([
      false,
      [expect.stringMatching(/^No longer shown here/)],
    ]);
  },
);

test("a removed volume's alert closes, but not on a report that may have lost the volume", async () => {
  const world = await start({ alerts: {} });
  const [system] = reportOf('PC1', 0).volumes;
  const data = { id: 'data', mountPoint: 'D:', driveType: 'Fixed', size: 500 * GB, free: GB };
  const after = later(world, await world.device('PC1', { volumes: [system, data] }));
  await after(HOUR, { volumes: [system] });
  await after(2 * HOUR, { volumes: [system, { ...data, free: -1 }] });
  expect(cards(world)).toEqual([expect.stringMatching(/^Critical/)]);
  await after(MINUTE, { volumes: [system] });
  expect(textOf(world.card('RESOLVED'))).toContain('no longer has this volume');
});

test('a device that stays unknown alerts after a day, without softening an alert that it has', async () => {
  const world = await start({ alerts: {} });
  const unknown = { bitLocker: { status: null } };
  const devices = [await world.device('PC1'), await world.device('PC2', { bitLocker: SUSPENDED })];
  for (const time of [HOUR, 23 * HOUR, 2 * HOUR]) {
    expect(cards(world).length).toBeLessThan(2);
    world.skip(time);
    for (const device of devices) await later(world, device)(0, unknown);
  }
  expect(cards(world)).toEqual([
    expect.stringMatching(/^Critical: PC2/),
    'Warning: PC1, BitLocker state has been unknown for over a day',
  ]);
});

test('two machines that share one identity do not flood the channel', async () => {
  const world = await start({ alerts: {} });
  const after = later(world, await world.device('VM1'));
  for (let turn = 0; turn < 60; turn++) await after(15 * MINUTE, turn % 2 ? {} : { bitLocker: SUSPENDED });
  expect([cards(world).map((card) => card.split(':')[0]), replies(world)]).toEqual([
    ['Resolved', 'Critical'],
    ['Back again'],
  ]);
  await after(3 * HOUR);
  expect(cards(world)[1]).toMatch(/^Resolved/);
});
