import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { buttonsOf, nodesOf, textOf } from '../support/cards.js';
import { SERVER, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const THRESHOLDS = { space: { warnBelow: '50GB', criticalBelow: '10GB' }, forecast: { method: 'linear' } };
const ON_CALL = { alerts: { onCall: [{ id: sandboxUsers.operator.objectId, name: 'Operator' }] } };
const free = (gigabytes: number) => ({ volume: { free: gigabytes * GB } });
const replies = (world) => world.posts().filter(({ threadId }) => threadId);

async function lowOnSpace(policy = {}) {
  const world = await createWorld({ config: { digest: { schedule: null }, policy: { ...THRESHOLDS, ...policy } } });
  const device = await world.device('PC1', free(49));
  await world.settle();
  const reportLater = async (gigabytes: number, after = 30 * MINUTE) => {
    world.skip(after);
    await device.report(free(gigabytes));
    await world.settle();
  };
  return { world, device, reportLater };
}

test('a value that hovers at a threshold makes one card, edited in place', async () => {
  const { world, reportLater } = await lowOnSpace();
  for (const gigabytes of [50.2, 49.8, 50.5, 49.9, 50.1, 48]) await reportLater(gigabytes);
  expect(world.posts()).toHaveLength(1);
  expect(textOf(world.posts())).toMatch(/WARNING\nPC1: C: is low on space\n48 GB free of 500 GB/);
  await reportLater(200);
  expect(world.posts().map(({ activity }) => activity.summary)).toEqual(['Resolved: PC1, disk space on C:']);
});

test('a report that changes nothing sends nothing', async () => {
  const { world, reportLater } = await lowOnSpace();
  const sent = world.sandbox.requests().length;
  await reportLater(49);
  expect(world.sandbox.requests()).toHaveLength(sent);
});

test('an acknowledgement shows who, and lasts until the alert worsens, which the thread hears once', async () => {
  const { world, reportLater } = await lowOnSpace();
  await world.press('operator', world.card('PC1'), 'Acknowledge');
  await reportLater(40);
  expect(textOf(world.card('PC1'))).toContain('Acknowledged by Operator');
  expect(replies(world)).toEqual([]);

  for (const gigabytes of [9, 30, 8]) await reportLater(gigabytes);
  expect(textOf(world.card('PC1'))).toMatch(/^CRITICAL/);
  expect(textOf(world.card('PC1'))).not.toContain('Acknowledged');
  expect(replies(world).map((reply) => [reply.threadId, textOf(reply)])).toEqual([
    [world.card('PC1').id, 'Now critical. PC1: C: has 9 GB free.'],
  ]);
});

test('a critical alert that nobody acknowledges mentions those on call, once', async () => {
  const world = await createWorld({ config: { policy: ON_CALL } });
  for (const name of ['IGNORED', 'TAKEN']) await world.device(name, { bitLocker: SUSPENDED });
  await world.pass(0);
  await world.press('operator', world.card('TAKEN'), 'Acknowledge');
  await world.pass(28 * MINUTE);
  expect(replies(world)).toEqual([]);
  await world.pass(3 * MINUTE);
  await world.pass(5 * HOUR);
  expect(replies(world).map(({ threadId }) => threadId)).toEqual([world.card('IGNORED').id]);
  expect(textOf(replies(world))).toContain('<at>Operator</at>');
  expect(nodesOf(replies(world)).find(({ type }) => type === 'mention')).toMatchObject({
    text: '<at>Operator</at>',
    mentioned: { id: sandboxUsers.operator.objectId },
  });
});

test('a snooze keeps the thread quiet and the card current, and ends with what was missed', async () => {
  const { world, reportLater } = await lowOnSpace(ON_CALL);
  await world.press('operator', world.card('PC1'), 'Snooze for 4 hours');
  await reportLater(5);
  await reportLater(4, 2 * HOUR);
  expect(textOf(world.card('PC1'))).toMatch(/4 GB free[\s\S]*Snoozed by Operator until Mon 2 Nov, 13:00/);
  expect(replies(world)).toEqual([]);
  await world.pass(91 * MINUTE);
  expect(replies(world).map(textOf)).toEqual(['Now critical. PC1: C: has 4 GB free.']);
  expect(textOf(world.card('PC1'))).not.toContain('Snoozed');
  await world.pass(31 * MINUTE);
  expect(textOf(replies(world)[1])).toContain('nobody has acknowledged it');
});

test('recovery shows even while snoozed, and nothing follows it', async () => {
  const { world, reportLater } = await lowOnSpace();
  await world.press('operator', world.card('PC1'), 'Snooze for a day');
  await reportLater(300);
  expect(textOf(world.posts())).toMatch(/^RESOLVED/);
  await world.pass(2 * DAY);
  expect(world.posts()).toHaveLength(1);
});

test('a maintenance window holds alerts back, and posts those that outlast it', async () => {
  const maintenance = [{ days: ['sunday'], from: '23:00', hours: 12 }];
  const world = await createWorld({ config: { timeZone: 'Europe/Berlin', policy: { alerts: { maintenance } } } });
  const brief = await world.device('BRIEF', { bitLocker: SUSPENDED });
  await world.device('LASTING', { bitLocker: SUSPENDED });
  await world.pass(55 * MINUTE);
  await brief.report({ bitLocker: {} });
  await world.settle();
  expect(world.posts()).toEqual([]);
  await world.pass(6 * MINUTE);
  expect(world.posts().map(({ activity }) => activity.summary)).toEqual([
    'Critical: LASTING, C: BitLocker is suspended',
  ]);
});

test('silence is its own alert, sooner for a server, and is never counted as healthy', async () => {
  const world = await createWorld({ config: { digest: { schedule: null } } });
  const server = await world.device('SQL01', { device: SERVER });
  await world.device('LAPTOP', { bitLocker: SUSPENDED });
  await world.pass(90 * MINUTE);
  await server.report();
  await world.pass(90 * MINUTE);
  expect(world.posts()).toHaveLength(1);
  await world.pass(31 * MINUTE);
  expect(buttonsOf(world.card('SQL01: Stopped reporting')).map(({ title }) => title)).not.toContain('Fix');
  expect(await world.ask('viewer', 'compliance')).toMatch(/0% of 2 devices[\s\S]*1 not compliant\n1 unknown/);

  await world.pass(8 * DAY);
  expect(world.posts()).toHaveLength(2);
  await world.pass(7 * DAY);
  expect(world.card('LAPTOP: Stopped reporting').activity.summary).toMatch(/^Warning/);
  expect(world.card('LAPTOP: BitLocker is suspended').activity.summary).toMatch(/^Critical/);
  await server.report();
  await world.settle();
  expect(textOf(world.card('SQL01'))).toMatch(/RESOLVED[\s\S]*Reporting again/);
});

test('what cannot be read resolves nothing', async () => {
  const world = await createWorld({ config: { policy: THRESHOLDS } });
  const device = await world.device('PC1', { bitLocker: SUSPENDED, ...free(20) });
  const locked = {
    volume: { size: null, free: null },
    bitLocker: { locked: true, status: null, percent: null, protection: 'Unknown' },
  };
  for (const changes of [locked, { volumes: [] }, { volume: { free: 'lots' } }]) {
    world.skip(HOUR);
    expect(await device.report(changes)).toMatchObject({ verdict: 'unknown', hold: true });
  }
  await world.settle();
  expect(
    world
      .posts()
      .map(({ activity }) => activity.summary?.split(':')[0])
      .sort(),
  ).toEqual(['Critical', 'Warning']);
});

test('channels get what they subscribe to, by place, kind and severity', async () => {
  const world = await createWorld({ channels: ['berlin', 'disks', 'urgent'], config: { policy: THRESHOLDS } });
  await world.say('admin', 'subscribe organization Contoso location Berlin', 'berlin');
  await world.say('admin', 'subscribe kind space', 'disks');
  await world.say('admin', 'subscribe critical', 'urgent');
  await world.device('BER', { organization: 'contoso', location: 'berlin', bitLocker: SUSPENDED });
  const low = await world.device('LOW', { organization: 'fabrikam', location: 'berlin', ...free(20) });
  const names = () =>
    Object.fromEntries(
      ['channel', 'berlin', 'disks', 'urgent'].map((name) => [
        name,
        textOf(world.posts(name)).match(/^(BER|LOW)(?=:)/gm),
      ]),
    );
  await world.settle();
  expect(names()).toEqual({ channel: ['BER', 'LOW'], berlin: ['BER'], disks: ['LOW'], urgent: ['BER'] });

  await world.say('admin', 'unsubscribe', 'disks');
  await low.report(free(2));
  await world.settle();
  expect(names().urgent).toEqual(['BER', 'LOW']);
  expect(textOf(world.posts('disks'))).toContain('20 GB free');
});

test('retiring a device closes its alerts, and retention then leaves only keys and audit', async () => {
  const world = await createWorld({ config: { digest: { schedule: null } } });
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  await world.startJob(device.id, { kind: 'comply' });
  await world.settle();
  await world.confirm('admin', 'retire pc1');
  await world.settle();
  expect(textOf(world.card('PC1'))).toMatch(/RESOLVED[\s\S]*The device was retired/);
  expect(await world.ask('viewer', 'compliance')).toContain('No devices');

  await world.pass(36 * DAY);
  const tables = ['alerts', 'alert_posts', 'posts', 'jobs', 'recovery_keys'];
  const counts = await Promise.all(
    tables.map(async (table) => (await world.context.db.selectFrom(table).selectAll().execute()).length),
  );
  expect(counts).toEqual([0, 0, 0, 0, 1]);
  expect(await world.ask('custodian', 'key pc1')).toContain('Last known key of a retired device');
});

test('a shorter patience applies to devices that are already silent', async () => {
  const world = await createWorld({ config: { digest: { schedule: null } } });
  await world.device('LAPTOP');
  await world.pass(2 * DAY);
  await world.restart({ digest: { schedule: null }, policy: { alerts: { workstationSilentHours: 24 } } });
  await world.settle();
  expect(world.posts().map(({ activity }) => activity.summary)).toEqual(['Warning: LAPTOP, Stopped reporting']);
});
