import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { assignOwner, retireDevice, revokeDevice } from '../../services/admin/devices.js';
import { deviceById, newDevice } from '../../services/fleet/devices.js';
import { noteCloudFacts } from '../../services/intune/from-report.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { revealKey } from '../../services/vault/reveal.js';
import { textOf } from '../support/cards.js';
import { guidOf, passwordOf, recoveryProtector, reportOf, tpmProtector } from '../support/reports.js';
import { claiming, createTenant, entraIdOf } from './tenant.js';

async function managedLaptop(config = {}, changes = {}) {
  const tenant = await createTenant(config);
  const record = tenant.manage('LT-1', { userPrincipalName: 'owner@example.com', ...changes });
  tenant.backUp('LT-1');
  /** The names of the devices that Entra's key is filed under. */
  const keyHolders = async () => {
    const keys = (await tenant.keyRows()).filter(({ in_entra }) => in_entra);
    return (await tenant.world.devices())
      .filter(({ id }) => keys.some((key) => key.device_id === id))
      .map(({ hostname }) => hostname);
  };
  return { ...tenant, record, keyHolders };
}

test.each(['Intune', 'the agent'])('a machine is one device with one key, when %s came first', async (first) => {
  const { world, sync, keyRows } = await managedLaptop();
  if (first === 'Intune') await sync();
  const agent = await world.device('LT-1', {
    device: { ...claiming('LT-1'), entraDeviceId: entraIdOf('LT-1').toUpperCase() },
  });
  if (first !== 'Intune') expect((await sync()).merged).toBe(1);
  const merged = [{ id: agent.id, source: 'agent', owner: 'owner@example.com', custody: 'both', verdict: 'compliant' }];
  expect(await world.devices()).toMatchObject(merged);
  expect(await keyRows()).toMatchObject([{ device_id: agent.id, in_entra: 1 }]);
  expect(await world.keys(agent.id)).toEqual([{ keyId: guidOf('LT-1'), password: passwordOf('LT-1') }]);
  expect(await sync()).toMatchObject({ added: 0, updated: 0, merged: 0 });
  await agent.report();
  expect(await world.devices()).toMatchObject(merged);
  expect(await world.audit('device.merge')).toHaveLength(1);
});

test("a merge keeps earlier keys and the audit trail, closes Intune's alerts, and rotates a revealed key", async () => {
  const { world, sync, backUp, reveal, keyRows } = await managedLaptop({}, { freeStorageSpaceInBytes: GB });
  backUp('LT-1', 'earlier', { createdDateTime: '2024-01-01T00:00:00Z' });
  await sync();
  await reveal('custodian', 'LT-1');
  await world.pass(DAY);
  const agent = await world.device('LT-1', { device: claiming('LT-1') });
  await world.settle();
  expect(await keyRows()).toMatchObject([
    { key_id: guidOf('earlier'), device_id: agent.id, sealed: null, replaced_at: expect.any(Number) },
    { key_id: guidOf('LT-1'), device_id: agent.id, replaced_at: null },
  ]);
  expect(textOf(world.card('RESOLVED'))).toContain('Its agent reports from now on.');
  expect(await world.ask('custodian', 'audit device LT-1 action reveal')).toContain('Custodian');
  expect(await world.job(agent.id)).toMatchObject({ goal: { kind: 'rotate' } });
  expect(textOf(await reveal('custodian', 'earlier'))).toContain(passwordOf('earlier').slice(0, 6));
});

test('a merge gives the token nothing: its reply is that of a device that claims nothing', async () => {
  const { world, sync, stored } = await managedLaptop();
  await sync();
  const bitLocker = { protectors: [tpmProtector('x'), { id: guidOf('LT-1'), type: 'RecoveryPassword' }] };
  const plain = await (await world.enroll('PLAIN', { bitLocker })).report();
  const reply = await (await world.enroll('LT-1', { bitLocker, device: claiming('LT-1') })).report();
  expect(await stored('LT-1')).toMatchObject({ custody: 'entra', cause: 'password-not-escrowed' });
  expect(reply).toEqual(plain);
  expect(reply.escrowed).toEqual([]);
});

/** An agent that goes by Intune's name. The domain tells it from Intune's device here. */
const named = (domain: string) => `LT-1.${domain}`;

const OBSTACLES = {
  'has another serial number': { device: { serialNumber: 'OTHER' } },
  'shares only a placeholder serial number': {
    device: { serialNumber: 'Default string' },
    intune: { serialNumber: 'Default string' },
  },
  'is in another organization': { organization: 'other' },
  'has an owner who is not the primary user': { owner: 'stranger@example.com' },
  'reports another name than it enrolled with': { device: { hostname: 'OTHER' } },
};

test.each(
  Object.entries(OBSTACLES).flatMap(([name, obstacle]) =>
    [true, false].map((early) => [name, early, obstacle] as const),
  ),
)(
  'an agent that %s is not merged (synced before: %s)',
  async (_, early, { device, intune, organization, owner }: any) => {
    const { world, sync, stored, keyHolders } = await managedLaptop({}, intune);
    if (early) await sync();
    const agent = await world.enroll(named('claimant'), { organization, device: { ...claiming('LT-1'), ...device } });
    if (owner) await assignOwner(world.context, SYSTEM, agent.id, owner);
    await agent.report();
    await sync();
    expect(await stored('LT-1')).toMatchObject({ source: 'intune', retired_at: null });
    expect((await deviceById(world.context, agent.id)).owner).not.toBe('owner@example.com');
    expect(await keyHolders()).toEqual(['LT-1']);
  },
);

test.each([true, false])(
  "a claim under another name leaves Intune's device and its alert until an admin confirms it (synced before: %s)",
  async (early) => {
    const { world, sync, keyHolders, stored } = await managedLaptop({}, { isEncrypted: false });
    if (early) await sync();
    await world.device('RENAMED', { device: claiming('LT-1') });
    await sync();
    await sync();
    await world.settle();
    expect(await world.ask('viewer', 'alerts')).toContain('LT-1');
    expect(await stored('LT-1')).toMatchObject({ verdict: 'non-compliant', retired_at: null });

    const dialog = await world.press('admin', world.card('which Intune lists as LT-1'), 'Merge or retire');
    expect(textOf(await world.press('admin', dialog, 'Merge'))).toBe('The two are now one device, RENAMED.');
    await sync();
    expect([await keyHolders(), (await stored('RENAMED')).owner]).toEqual([['RENAMED'], 'owner@example.com']);
    expect(await world.ask('viewer', 'alerts')).toContain('No open alerts');
    expect((await world.say('viewer', 'device LT-1')).activity.summary).toMatch(/^RENAMED/);
  },
);

test('a device that an admin moved merges only with an agent of that location', async () => {
  const { world, sync, keyHolders } = await managedLaptop();
  await sync();
  expect((await world.cli(['device', 'move', 'LT-1', 'default', 'board'])).code).toBe(0);
  await world.device(named('elsewhere'), { location: 'shop', device: claiming('LT-1') });
  await sync();
  expect(await keyHolders()).toEqual(['LT-1']);
  await world.device(named('there'), { location: 'board', device: claiming('LT-1') });
  expect(await keyHolders()).toEqual([named('there')]);
});

test('of simultaneous claimants one is merged, and an agent stands for one of Intune’s devices only', async () => {
  const { world, sync, manage, backUp, record, keyHolders } = await managedLaptop();
  manage('LT-2', { serialNumber: record.serialNumber });
  backUp('LT-2');
  await sync();
  const agents = [
    await world.enroll(named('a'), { device: claiming('LT-1') }),
    await world.enroll(named('b'), { device: claiming('LT-1') }),
  ];
  await Promise.all(agents.map((agent) => agent.report()));
  const holders = (await keyHolders()).sort();
  expect(holders).toEqual([expect.stringMatching(/^LT-1\.[ab]$/), 'LT-2']);
  await agents
    .find(({ hostname }) => holders.includes(hostname))!
    .report({ device: { ...claiming('LT-1'), hostname: 'LT-2', entraDeviceId: entraIdOf('LT-2') } });
  await sync();
  expect(await keyHolders()).toEqual(['LT-2', 'LT-2']);
  expect(await world.audit('device.merge')).toHaveLength(1);
});

test('retiring a false claimant gives the device back, and with it the password in Entra', async () => {
  const { world, sync, record, now, stored, keyRows } = await managedLaptop();
  await sync();
  const bitLocker = { protectors: [recoveryProtector('LT-1', passwordOf('false'))] };
  const claimant = await world.device(named('claimant'), { device: claiming('LT-1'), bitLocker });
  await revokeDevice(world.context, SYSTEM, claimant.id);
  await retireDevice(world.context, SYSTEM, claimant.id);
  world.skip(HOUR);
  record.lastSyncDateTime = now();
  await sync();
  const listed = await stored('LT-1');
  expect(listed).toMatchObject({ source: 'intune', custody: 'entra', owner: 'owner@example.com' });
  expect((await stored(named('claimant'))).owner).toBeNull();
  expect(await world.keys(claimant.id)).toHaveLength(1);
  const { id } = (await keyRows()).find(({ device_id }) => device_id === listed.id);
  expect(await revealKey(world.context, SYSTEM, { id, reason: 'other', note: '' })).toMatchObject({
    password: passwordOf('LT-1'),
  });
});

test('a reinstalled agent takes over once its predecessor is retired', async () => {
  const { world, sync, keyHolders, stored } = await managedLaptop();
  const before = await world.device(named('before'), { device: claiming('LT-1') });
  world.skip(HOUR);
  await world.device(named('after'), { device: claiming('LT-1') });
  world.skip(HOUR);
  await sync();
  expect(await keyHolders()).toEqual([named('before')]);
  await retireDevice(world.context, SYSTEM, before.id);
  await sync();
  expect(await keyHolders()).toEqual([named('after')]);
  expect((await stored(named('after'))).owner).toBe('owner@example.com');
});

test('Intune sets only the owner of a device with an agent, which outlives its record', async () => {
  const { world, cloud, sync, record, stored } = await managedLaptop({}, { isEncrypted: false });
  await world.device('LT-1', { device: claiming('LT-1') });
  await sync();
  record.userPrincipalName = 'next@example.com';
  await sync();
  expect(await stored('LT-1')).toMatchObject({ verdict: 'compliant', owner: 'next@example.com' });
  cloud.devices = [];
  expect((await sync()).retired).toBe(0);
  expect(await stored('LT-1')).toMatchObject({ retired_at: null, owner: null, custody: 'both' });
});

test('a password that does not open keeps its own device through a merge', async () => {
  const { world, sync, stored, keyRows } = await managedLaptop();
  await sync();
  const { id } = await stored('LT-1');
  const damage = { sealed: 'bm90IGEgc2VhbA', key_version: 1, damaged: 1 } as const;
  await transact(world.context, ({ db }) => db.updateTable('recovery_keys').set(damage).execute());
  await world.device(named('agent'), { device: claiming('LT-1') });
  expect(await keyRows()).toContainEqual(expect.objectContaining({ ...damage, device_id: id }));
  expect(await stored('LT-1')).toMatchObject({ retired_at: expect.any(Number) });
  expect(await sync()).toMatchObject({ added: 0, merged: 0, problems: [] });
});

test('an ordinary report costs no query', async () => {
  const device = {
    ...newDevice({ hostname: 'LT-1' }, { organization: 'a', location: 'b' }, 0),
    entra_id: entraIdOf('LT-1'),
  };
  const withoutDatabase: any = {};
  for (const entraDeviceId of [entraIdOf('LT-1').toUpperCase(), null, 'not an ID'])
    await expect(
      noteCloudFacts(withoutDatabase, device, reportOf('LT-1', 0, { device: { entraDeviceId } })),
    ).resolves.toBe(device);
});
