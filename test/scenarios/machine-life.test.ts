// Reimaging, new mainboards, revoking and retiring.

import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { assignOwner, retireDevice, revokeDevice } from '../../services/admin/devices.js';
import { mergeDevices } from '../../services/admin/merge.js';
import { deviceById } from '../../services/fleet/devices.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { policyFor } from '../../services/settings/resolve-policy.js';
import { secretNames } from '../../services/vault/policy-secrets.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { createOffices } from '../support/offices.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { histories } from '../support/volume-histories.js';

const TWICE = 'One machine seems to be listed twice';

async function replacedServer(event: string) {
  const offices = await createOffices({});
  const server = offices.machine('SQL01', { role: 'server' });
  await server.sync();
  const old = await server.id();
  offices.world.skip(HOUR);
  server[event]();
  await server.sync();
  await offices.world.settle();
  return { ...offices, server, old };
}

test.each(['swapBoard', 'reimage'])(
  'after %s the twin is announced once, pages nobody, and is not merged',
  async (event) => {
    const { world, server } = await replacedServer(event);
    for (let day = 0; day < 3; day++) {
      world.skip(DAY);
      await server.sync();
      await world.settle();
    }
    expect(world.posts().map(({ activity }) => activity.summary)).toEqual([expect.stringContaining(TWICE)]);
    expect((await world.ask('custodian', 'key sql01')).match(/Current key/g)).toHaveLength(1);
    expect(await world.ask('viewer', 'compliance')).toContain('50% of 2 devices');
  },
);

test('a device that goes on reporting is no twin, and pages when it stops', async () => {
  const { world, machine, disk } = await createOffices({});
  const real = machine('SQL01', { role: 'server' });
  const pretender = machine('SQL01', { serial: real.serial, system: disk() });
  for (const one of [real, pretender, real]) await one.sync();
  await world.pass(DAY);
  expect(textOf(world.posts())).toContain('SQL01: Stopped reporting');
});

test('machines that only share a name or a serial number are not twins', async () => {
  const { world, machine, disk } = await createOffices({});
  const parts = [
    ['PC1', {}],
    ['PC1', {}],
    ['PC2', { serial: '123456789' }],
    ['PC3', { serial: '123456789' }],
  ] as const;
  for (const [name, more] of parts) await machine(name, { ...more, system: disk() }).sync();
  await world.settle();
  expect(world.posts()).toEqual([]);
});

test('a wave of reimaged machines is three cards and a list', async () => {
  const { world, machine } = await createOffices({});
  for (let n = 0; n < 8; n++) {
    const pc = machine(`PC${n}`);
    await pc.sync();
    pc.reimage();
    await pc.sync();
  }
  await world.settle();
  expect(world.posts()).toHaveLength(4);
  expect(textOf(world.card('More machines')).match(/listed before as/g)).toHaveLength(5);
  expect(JSON.parse((await world.cli(['device', 'twins', '--json'])).stdout)).toHaveLength(8);
  expect(await world.cli(['device', 'merge', 'pc7'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Merged into PC7/),
  });
  expect((await world.cli(['device', 'merge', 'pc7'])).stderr).toContain('No twin of pc7 is known');
});

test('a merge carries over the owner, policy entries, PIN, history, audit trail and keys', async () => {
  const { world, config, machine, exposed } = await createOffices({});
  const pc = machine('OLD-NAME', { location: 'paris' });
  for (let hour = 0; hour < 5; hour++) await pc.sync().then(() => world.skip(HOUR));
  const old = await pc.id();
  await assignOwner(world.context, SYSTEM, old, 'owner@example.com');
  await world.setSecret('pin', '123456', { deviceId: old });
  const devices = {
    [old]: { policy: { keys: { tellOwner: true } } },
    'old-name': { policy: { keys: { tellChannel: true } } },
  };
  await world.restart({ ...config, organizations: { default: { devices } } });
  const posted = await world.say('custodian', 'device old-name');
  await reveal(world, 'custodian', 'old-name');
  pc.reimage();
  await Object.assign(pc, { hostname: 'NEW-NAME', location: 'default' }).sync();
  await world.settle();
  await world.press('admin', await world.press('admin', world.card(TWICE), 'Merge or retire'), 'Merge');

  const device = await deviceById(world.context, await pc.id());
  expect(device).toMatchObject({ owner: 'owner@example.com', location: 'paris' });
  expect(policyFor(world.context.config, device).keys).toMatchObject({ tellOwner: true, tellChannel: true });
  expect([...(await secretNames(world.context, device, false)).keys()]).toEqual(['pin']);
  expect((await histories(world.context)).map(({ at }) => at.length)).toEqual([6]);
  expect(await world.ask('custodian', 'who revealed the key of NEW-NAME')).toContain('Custodian');
  expect(await world.ask('custodian', 'key new-name')).toMatch(
    new RegExp(`2 keys match[^]*${guidOf('OLD-NAME')}\nEarlier key`),
  );
  expect(textOf(await world.press('custodian', posted, 'Recovery keys'))).toContain('2 keys match');
  expect([await exposed(), await world.ask('viewer', 'compliance')]).toEqual([
    0,
    expect.stringContaining('100% of 1 device'),
  ]);
  expect(textOf(await world.press('admin', world.card(TWICE), 'Merge or retire'))).toContain('merged already');
});

test('after a merge a shared password is listed once, and a card that was posted before still reveals it', async () => {
  const { world, machine } = await createOffices({});
  const pc = machine('PC1');
  await pc.sync();
  const [old, posted] = [await pc.id(), await world.say('custodian', 'key pc1')];
  pc.swapBoard();
  await pc.sync();
  await mergeDevices(world.context, SYSTEM, [await pc.id(), old]);
  expect(buttonsOf(await world.say('custodian', `key ${guidOf('PC1')}`))).toHaveLength(1);
  const dialog = await world.press('custodian', posted, 'Reveal key');
  expect(textOf(await world.press('custodian', dialog, 'Reveal', { reason: 'other' }))).toMatch(
    new RegExp(`${passwordOf('PC1')}[^]*replaces this key`),
  );
  pc.swapBoard();
  await pc.sync();
  expect(await world.devices()).toHaveLength(3);
});

test('a merge refuses what is not one machine, and what is retired or revoked', async () => {
  const { world, machine } = await createOffices({});
  const machines = [machine('A'), machine('B', { organization: 'other' }), machine('C'), machine('D'), machine('E')];
  for (const one of machines) await one.sync();
  const [a, b, c, d, e] = await Promise.all(machines.map((one) => one.id()));
  await retireDevice(world.context, SYSTEM, c);
  await revokeDevice(world.context, SYSTEM, e);
  for (const [other, words] of [
    [a, /two different/],
    [b, /different organizations/],
    [c, /not be retired/],
    [d, /Nothing shows that these are one machine/],
    [e, /Readmit it first/],
  ])
    await expect(mergeDevices(world.context, SYSTEM, [a, other])).rejects.toThrow(words);
});

test('retiring the newer twin lets the older one page again', async () => {
  const { world } = await replacedServer('reimage');
  await world.pass(DAY);
  const dialog = await world.press('admin', world.card(TWICE), 'Merge or retire');
  await world.press('admin', dialog, 'Retire the newer');
  await world.pass(HOUR);
  expect(await world.ask('viewer', 'alerts')).toMatch(/1 open alert[\s\S]*Stopped reporting/);
});

test('a revoked machine stays out until an admin readmits it', async () => {
  const { world, machine } = await createOffices({});
  const pc = machine('PC1', { role: 'server' });
  await pc.sync();
  await revokeDevice(world.context, SYSTEM, await pc.id());
  for (const change of [{}, { hostname: 'RENAMED' }, { organization: 'other' }]) {
    const { status, body } = await machine('PC1', { serial: pc.serial, board: pc.board, ...change }).enroll();
    expect([status, body.error.message]).toEqual([403, expect.stringContaining('device readmit')]);
  }
  const disguised = await world.enroll('UNKNOWN');
  expect((await world.post('reports', disguised.token, pc.body())).status).toBe(403);
  expect((await world.audit('device.enroll')).filter(({ outcome }) => outcome === 'refused')).toHaveLength(3);
  await world.pass(DAY);
  expect(textOf(world.posts())).not.toContain('PC1');

  const card = await world.say('admin', 'device pc1');
  expect(card.activity.summary).toBe('PC1: Revoked');
  await world.press('admin', card, 'Readmit');
  await pc.sync();
  await world.settle();
  expect(world.card(TWICE)).toBeDefined();
});

test("listing keys or the audit log, and a retired device's return, leave audit entries", async () => {
  const { world, machine } = await createOffices({});
  const pc = machine('PC1');
  await pc.sync();
  await retireDevice(world.context, SYSTEM, await pc.id());
  await pc.sync();
  await pc.sync();
  const before = (await world.audit()).length;
  for (const args of [
    ['keys', 'list', 'pc1'],
    ['audit', 'list'],
  ])
    expect((await world.cli(args)).code).toBe(0);
  expect((await world.audit()).slice(before - 2).map(({ action }) => action)).toEqual([
    'device.retire',
    'device.return',
    'key.list',
    'audit.read',
  ]);
});

test('revoking names the clone that goes with it and the twin that does not, and keeps no other customer out', async () => {
  const { world, machine } = await createOffices({});
  const pc = machine('PC1');
  await pc.sync();
  pc.reimage();
  await pc.sync();
  await machine('CLONE', { token: pc.token }).sync();
  expect(await revokeDevice(world.context, SYSTEM, await pc.id())).toEqual([
    'CLONE shares its token, and is revoked too.',
    expect.stringMatching(/^PC1 .* can still report/),
  ]);
  expect((await machine('OTHER', { organization: 'beta', serial: pc.serial, board: null }).enroll()).status).toBe(200);
});
