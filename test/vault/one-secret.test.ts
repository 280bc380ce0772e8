// A password is one secret, however many devices have reported it.

import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { SYSTEM } from '../../services/access/actors.js';
import { assignOwner, moveDevice, retireDevice } from '../../services/admin/devices.js';
import { mergeDevices } from '../../services/admin/merge.js';
import { ALL } from '../../services/model/page.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { findKeys } from '../../services/vault/find.js';
import { homesOf } from '../../services/vault/homes.js';
import { insertKey } from '../../services/vault/insert.js';
import { revealKey } from '../../services/vault/reveal.js';
import { importOne } from '../imports/samples.js';
import { textOf } from '../support/cards.js';
import { createOffices } from '../support/offices.js';
import { guidOf, passwordOf, recoveryProtector } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

const ASKED = /approvers have been asked/;
const idOf = (seed: string) => guidOf(seed).slice(0, 8);

const importKey = (world, hostname: string, location?: string) =>
  importOne(world, `ComputerName,KeyId,RecoveryPassword\n${hostname},${guidOf(hostname)},${passwordOf(hostname)}\n`, {
    location,
  });

test.each(['a new mainboard', 'enrolling again'])(
  'a revealed password is counted and rotated after %s',
  async (event) => {
    const { world, machine, letRotate, exposed } = await createOffices();
    const pc = machine('PC1');
    await pc.sync();
    const old = await pc.id();
    await reveal(world, 'custodian', 'pc1');
    if (event === 'a new mainboard') pc.swapBoard();
    else pc.token = null;
    await pc.sync();
    expect(await exposed()).toBe(1);
    await retireDevice(world.context, SYSTEM, old);
    expect(await exposed()).toBe(1);
    await letRotate(pc);
    expect([pc.system.keys.includes('PC1'), await exposed()]).toEqual([false, 0]);
  },
);

test("a retired device's revealed password is counted for 90 days", async () => {
  const { world, machine, exposed } = await createOffices();
  const pc = machine('PC1');
  await pc.sync();
  await reveal(world, 'custodian', 'pc1');
  await retireDevice(world.context, SYSTEM, await pc.id());
  world.skip(89 * DAY);
  expect(await exposed()).toBe(1);
  world.skip(2 * DAY);
  expect(await exposed()).toBe(0);
});

test("a revealed key's clones rotate, under the shortest grace period of any", async () => {
  const { world, config, machine, letRotate } = await createOffices();
  const never = { policy: { keys: { rotateAfterMinutes: null } } };
  await world.restart({ ...config, organizations: { default: { devices: { pc1: never } } } });
  const original = machine('PC1');
  await original.sync();
  const clone = machine('PC2', { system: structuredClone(original.system), token: original.token });
  await clone.sync();
  await reveal(world, 'custodian', 'pc1');
  await world.pass(61 * MINUTE);
  expect(await world.job(await clone.id())).toMatchObject({ goal: { kind: 'rotate' } });
  await letRotate(original, clone);
  expect([...original.system.keys, ...clone.system.keys]).not.toContain('PC1');
});

test("a server's disk on a technician's PC stays under the server's policy, and in its audit trail", async () => {
  const { world, machine, letRotate } = await createOffices();
  const server = machine('SQL01', { role: 'server', location: 'paris' });
  const bench = machine('TECH', { location: 'berlin', data: [server.system] });
  for (const one of [server, bench]) await one.sync();
  await assignOwner(world.context, SYSTEM, await bench.id(), 'owner@example.com');
  expect(await reveal(world, 'owner', idOf('TECH'))).toContain(passwordOf('TECH'));
  expect(await reveal(world, 'owner', idOf('SQL01'))).toContain('may also open a drive that is not yours');
  expect(await reveal(world, 'berlin', idOf('SQL01'))).toMatch(ASKED);
  await world.settle();
  const request = world.card('which was also seen on 1 other device');
  expect(textOf(await world.press('paris', request, 'Approve'))).toBe('Approved.');
  expect(await reveal(world, 'berlin', idOf('SQL01'))).toContain(passwordOf('SQL01'));
  for (const asker of ['admin', 'paris'])
    expect(await world.ask(asker, 'who revealed the key of SQL01?')).toContain('berlin');
  expect(await world.ask('paris', 'audit')).not.toContain(idOf('TECH'));

  // The password that the disk is given on the bench opens the server too.
  await letRotate(bench);
  const [next] = server.system.keys;
  expect(next).not.toBe('SQL01');
  expect(await reveal(world, 'owner', idOf(next))).toContain('may also open a drive that is not yours');
  expect(await world.ask('paris', `key ${idOf(next)}`)).toContain('SQL01');
});

test("a role that covers one home needs the other's approval, and the strictest ticket rule applies", async () => {
  const { world, config, machine } = await createOffices({});
  const paris = { policy: { keys: { ticketPattern: 'CHG\\d+' } } };
  await world.restart({ ...config, organizations: { default: { locations: { paris } } } });
  const there = machine('PC1', { location: 'paris' });
  for (const one of [there, machine('PC2', { location: 'berlin', system: there.system })]) await one.sync();
  expect(await reveal(world, 'berlin', 'pc2')).toContain('must name a ticket that matches CHG');
  expect(await reveal(world, 'berlin', 'pc2', { reason: 'other', note: 'CHG1' })).toMatch(ASKED);
  expect(await reveal(world, 'custodian', 'pc2', { reason: 'other', note: 'CHG1' })).toContain(passwordOf('PC1'));
});

test('a namesake in another location does not take an imported key', async () => {
  const { world, machine, disk } = await createOffices();
  await importKey(world, 'SERVER01', 'paris');
  await machine('SERVER01', { location: 'berlin', system: disk() }).sync();
  expect(await world.ask('berlin', `key ${idOf('SERVER01')}`)).not.toContain(guidOf('SERVER01'));
  expect(await world.ask('paris', `key ${idOf('SERVER01')}`)).toContain(guidOf('SERVER01'));
});

test("an imported key needs a server's approval until a workstation shows that it is its own", async () => {
  const { world, machine, disk } = await createOffices();
  await importKey(world, 'PC1');
  expect(await reveal(world, 'custodian', idOf('PC1'))).toMatch(ASKED);
  const pc = machine('PC1', { location: 'berlin', system: disk() });
  await pc.sync();
  expect(await reveal(world, 'berlin', idOf('PC1'))).toMatch(ASKED);
  pc.system.keys.push('PC1');
  await pc.sync();
  expect(await reveal(world, 'berlin', idOf('PC1'))).toContain(passwordOf('PC1'));
});

test("importing a password that only a technician's PC has reported adds its own machine as a home", async () => {
  const { world, machine, disk } = await createOffices();
  await machine('TECH', { location: 'berlin', data: [disk('SQL01')] }).sync();
  for (const _ of [1, 2]) await importKey(world, 'SQL01', 'paris');
  expect(await world.ask('admin', `key ${idOf('SQL01')}`)).toContain('2 keys match');
  expect(await reveal(world, 'berlin', idOf('SQL01'))).toMatch(ASKED);
});

test('an imported key moves with its device', async () => {
  const { world, machine, disk } = await createOffices();
  await importKey(world, 'PC1', 'paris');
  const pc = machine('PC1', { location: 'paris', system: disk() });
  await pc.sync();
  await moveDevice(world.context, SYSTEM, await pc.id(), { organization: 'default', location: 'berlin' });
  expect(await world.ask('paris', `key ${idOf('PC1')}`)).not.toContain(guidOf('PC1'));
});

test.each(['swapBoard', 'reimage'])("an approval policy that names a device's ID holds after %s", async (event) => {
  const { world, config, machine, disk } = await createOffices({});
  const pc = machine('PC1');
  await pc.sync();
  const devices = { [await pc.id()]: { policy: { approvals: { reveal: 'always' } } } };
  await world.restart({ ...config, organizations: { default: { devices } } });
  const first = await pc.id();
  pc[event]();
  await pc.sync();
  await retireDevice(world.context, SYSTEM, first);
  pc[event]();
  pc.system = disk('next');
  await pc.sync();
  expect(await reveal(world, 'custodian', idOf('next'))).toMatch(ASKED);
});

test.each(['unplugged', 'locked'])('a revealed data drive that is %s is rotated when it returns', async (state) => {
  const { world, machine, disk, letRotate, exposed } = await createOffices();
  const usb = disk('usb');
  const pc = machine('PC1', { data: [usb] });
  await pc.sync();
  await reveal(world, 'custodian', idOf('usb'));
  pc.data = state === 'locked' ? [{ ...usb, locked: true }] : [];
  for (let day = 0; day < 5; day++) await world.pass(DAY).then(() => pc.sync());
  expect([(await world.audit('job.done')).length, await exposed()]).toEqual([0, 1]);
  pc.data = [usb];
  await letRotate(pc);
  expect([usb.keys.includes('usb'), await exposed()]).toEqual([false, 0]);
});

test('a rotation whose drive is unplugged midway is not done', async () => {
  const { world, machine, disk } = await createOffices();
  const pc = machine('PC1', { data: [disk('usb')] });
  await pc.sync();
  await reveal(world, 'custodian', idOf('usb'));
  await world.pass(2 * HOUR);
  await pc.sync(1);
  pc.data = [];
  await pc.sync();
  expect(await world.job(await pc.id())).toMatchObject({ state: 'failed', note: expect.stringContaining('unplugged') });
});

test('a revealed disk that moves to another PC is rotated there, and then no longer counted', async () => {
  const { world, machine, disk, letRotate, exposed } = await createOffices();
  const [from, to] = [machine('PC1', { data: [disk('usb')] }), machine('PC2')];
  await from.sync();
  await reveal(world, 'custodian', idOf('usb'));
  to.data = from.data.splice(0);
  await letRotate(from, to);
  expect([to.data[0].keys.includes('usb'), await exposed()]).toEqual([false, 0]);
});

test('a snapshot revert brings a revealed key back, and it is rotated again', async () => {
  const { world, machine, letRotate, exposed } = await createOffices();
  const vm = machine('VM1');
  await vm.sync();
  const snapshot = structuredClone(vm.system);
  await reveal(world, 'custodian', 'vm1');
  for (let revert = 0; revert < 4; revert++) {
    await letRotate(vm);
    expect([vm.system.keys.includes('VM1'), await exposed()]).toEqual([false, 0]);
    vm.system = structuredClone(snapshot);
    await vm.sync();
    expect(await exposed()).toBe(1);
  }
});

test('giving up a rotation tells the admins, in one list when there are many', async () => {
  const { world, machine, exposed } = await createOffices();
  const fleet = [1, 2, 3, 4, 5, 6].map((n) => machine(`PC${n}`, { failing: '80070005' }));
  for (const pc of fleet) {
    await pc.sync();
    const { id } = await world.context.db
      .selectFrom('recovery_keys')
      .select('id')
      .where('key_id', '=', guidOf(pc.hostname))
      .executeTakeFirstOrThrow();
    await revealKey(world.context, SYSTEM, { id, reason: 'other', note: '' });
  }
  for (let day = 0; day < 5; day++) {
    await world.pass(DAY);
    for (let retry = 0; retry < 4; retry++) {
      for (const pc of fleet) await pc.sync();
      await world.pass(2 * MINUTE);
    }
  }
  expect(await world.audit('job.start')).toHaveLength(18);
  expect(textOf(world.posts()).match(/^A revealed key could not be rotated$/gm)).toHaveLength(3);
  expect(textOf(world.card('More revealed keys could not be rotated')).match(/^PC\d: /gm)).toHaveLength(3);
  expect(await exposed()).toBe(6);
});

test('a search counts every match, and says when it shows fewer', async () => {
  const world = await createWorld();
  const token = await world.enrollmentToken();
  for (let n = 0; n < 30; n++) await world.device(`SERVER01.site${n}`, { token });
  expect(await world.ask('custodian', 'key SERVER01')).toMatch(/30 keys match[\s\S]*1 to 5 of 30/);
  expect(await world.ask('custodian', 'device SERVER01')).toMatch(/more/);
  expect(JSON.stringify(await world.sandbox.search({ user: 'custodian', query: 'server01' }))).toContain(
    'More devices match',
  );
});

test("a server's data disk keeps its home when it gets a new password on a PC under the same letter", async () => {
  const { world, machine, disk, letRotate } = await createOffices();
  const data = disk('data');
  const [server, bench] = [
    machine('SQL01', { role: 'server', location: 'paris', data: [data] }),
    machine('TECH', { data: [data] }),
  ];
  for (const one of [server, bench]) await one.sync();
  await assignOwner(world.context, SYSTEM, await bench.id(), 'owner@example.com');
  const [{ id }] = (await findKeys(world.context, SYSTEM, [idOf('data')], ALL)).items;
  await revealKey(world.context, { ...SYSTEM, origin: 'cli' }, { id, reason: 'other', note: '' });
  await letRotate(bench);
  expect(data.keys).not.toContain('data');
  expect(await reveal(world, 'owner', idOf(data.keys[0]))).toContain('may also open a drive that is not yours');
});

test("a clone's locked disk stays counted after another clone has rotated", async () => {
  const { world, machine, disk, letRotate, exposed } = await createOffices();
  const data = disk('data');
  const clones = ['VM1', 'VM2'].map((name) => machine(name, { data: [structuredClone(data)] }));
  for (const one of clones) await one.sync();
  await reveal(world, 'custodian', idOf('data'));
  clones[0].data[0].locked = true;
  await letRotate(...clones);
  expect([clones[1].data[0].keys.includes('data'), await exposed()]).toEqual([false, 1]);
});

test.each(['a report', 'a merge'])(
  "a server's password still needs approval once %s makes it a workstation",
  async (how) => {
    const { world, machine } = await createOffices();
    const server = machine('FS1', { role: 'server' });
    await server.sync();
    const old = await server.id();
    if (how === 'a merge') server.reimage();
    await Object.assign(server, { role: 'workstation' }).sync();
    if (how === 'a merge') await mergeDevices(world.context, SYSTEM, [old, await server.id()]);
    expect(await reveal(world, 'custodian', idOf('FS1'))).toMatch(ASKED);
  },
);

test('a key ID alone makes no home of another organization, and shows it no reveal', async () => {
  const { world, machine } = await createOffices({});
  const listing = {
    key_id: guidOf('CEO'),
    device_id: null,
    hostname: 'ceo',
    organization: 'default',
    location: 'paris',
  };
  const row = await transact(world.context, (tx) => insertKey(tx, { ...listing, source: 'entra' }, null));
  const bitLocker = { protectors: [recoveryProtector('CEO', passwordOf('false'))] };
  await world.device('FOREIGN', { organization: 'beta', location: 'berlin', bitLocker });
  expect((await homesOf(world.context, row)).map(({ hostname }) => hostname)).toEqual(['ceo']);
  await machine('CEO', { location: 'paris' }).sync();
  await world.cli(['keys', 'reveal', 'foreign', '--reason', 'other']);
  await revealKey(world.context, SYSTEM, {
    id: (await findKeys(world.context, SYSTEM, ['ceo'], ALL)).items.find(({ secretId }) => secretId).id,
    reason: 'other',
    note: 'private',
  });
  expect(await world.ask('berlin', 'audit')).not.toContain('private');
});

test('a requester is told when nobody could approve for every home', async () => {
  const { world, config, machine } = await createOffices();
  const { admin, custodian } = sandboxUsers;
  const grants = [...config.access.grants, { role: 'viewer', users: [admin.objectId, custodian.objectId] }];
  await world.restart({ ...config, access: { grants } });
  const paris = machine('SQL01', { role: 'server', location: 'paris' });
  for (const one of [paris, machine('SQL02', { role: 'server', location: 'berlin', system: paris.system })])
    await one.sync();
  expect(await reveal(world, 'berlin', 'sql02')).toContain('nobody else has one');
});
