// Nothing crosses between tenants.

import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { SYSTEM } from '../../services/access/actors.js';
import { autopilotImport, requestImport, retryHashes } from '../../services/intune/autopilot.js';
import { addHardwareHash } from '../../services/intune/hardware-hashes.js';
import { rotateThroughIntune } from '../../services/intune/rotate.js';
import { DAY, MINUTE } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { guidOf, passwordOf } from '../support/reports.js';
import { CONTOSO, createCustomers, FABRIKAM } from './customers.js';
import { claiming } from './tenant.js';

const ROTATE = 'DeviceManagementManagedDevices.ReadWrite.All';
const shows = (dialog: unknown, seed: string) => JSON.stringify(dialog).includes(passwordOf(seed).slice(0, 6));
const keyReads = (...clouds) =>
  clouds.flatMap(({ requests }) => requests.filter((line) => line.includes('select=key')));

test('the same name, serial number and Entra ID in three tenants are three devices, each with its own keys and fate', async () => {
  const { cloud, contoso, fabrikam, manage, backUp, sync, fleet, keyRows, reveal } = await createCustomers();
  for (const [seed, into] of Object.entries({ own: cloud, contoso, fabrikam })) {
    manage('LT-1', {}, into);
    backUp('LT-1', seed, {}, into);
  }
  await sync();
  await sync();
  expect(await fleet()).toEqual(['contoso LT-1 intune', 'default LT-1 intune', 'fabrikam LT-1 intune']);
  expect(shows(await reveal('custodian', 'contoso'), 'contoso')).toBe(true);
  expect(keyReads(cloud, fabrikam)).toEqual([]);
  for (const emptied of [cloud, fabrikam]) Object.assign(emptied, { devices: [], keys: [] });
  await sync('default');
  await sync('fabrikam');
  expect(await fleet()).toEqual(['contoso LT-1 intune']);
  const listed = (await keyRows()).filter(({ in_entra }) => in_entra);
  expect(listed).toMatchObject([{ organization: 'contoso', key_id: guidOf('contoso'), replaced_at: null }]);
});

test("an agent is merged, and its keys marked, only by its own organization's tenant", async () => {
  const { world, contoso, manage, backUp, sync, fleet, keyRows } = await createCustomers();
  for (const name of ['LT-1', 'LT-2']) manage(name, {}, contoso);
  backUp('LT-1', 'LT-1', {}, contoso);
  await world.device('LT-1', { organization: 'fabrikam', device: claiming('LT-1') });
  await sync('contoso');
  await world.device('LT-1', { device: claiming('LT-1') });
  await world.device('LT-2', { organization: 'contoso', device: claiming('LT-2') });
  await sync('contoso');
  expect(await fleet()).toEqual([
    'contoso LT-1 intune',
    'contoso LT-2 agent',
    'default LT-1 agent',
    'fabrikam LT-1 agent',
  ]);
  expect((await keyRows()).filter(({ in_entra }) => in_entra)).toMatchObject([{ organization: 'contoso' }]);
});

test.each(['intune', 'agent'])(
  'a device (%s) that is moved to another tenant takes no key from Entra along',
  async (source) => {
    const { world, contoso, fabrikam, manage, backUp, sync, fleet, stored, move, reveal, keyRows } =
      await createCustomers();
    manage('LT-1', { userPrincipalName: 'user@contoso.example' }, contoso);
    backUp('LT-1', 'old', {}, contoso);
    if (source === 'agent') await world.device('LT-1', { organization: 'contoso', device: claiming('LT-1') });
    await sync();
    const { id } = await stored('LT-1');
    await move(id, 'fabrikam');
    expect(JSON.stringify(await reveal('custodian', 'old'))).toContain('another tenant');
    expect(keyReads(contoso, fabrikam)).toEqual([]);
    await sync();
    expect(await fleet()).toEqual(['contoso LT-1 intune', ...(source === 'agent' ? ['fabrikam LT-1 agent'] : [])]);
    expect((await world.devices()).find((device) => device.id === id)).toMatchObject({ owner: null });
    const listed = (await keyRows()).filter(({ in_entra }) => in_entra);
    expect(listed).toMatchObject([{ organization: 'contoso', key_id: guidOf('old'), replaced_at: null }]);
    expect(listed[0].device_id).not.toBe(id);
  },
);

test.each([
  ['removed', {}],
  ['changed', { contoso: { tenantId: FABRIKAM } }],
])("when an organization's tenant is %s, its devices retire, and return with the setting", async (_, organizations) => {
  const { world, cloud, contoso, fabrikam, manage, backUp, sync, restart, fleet, reveal, keyRows } =
    await createCustomers();
  for (const name of ['LT-1', 'LT-2']) {
    manage(name, {}, contoso);
    backUp(name, `${name} in Entra`, {}, contoso);
  }
  await world.device('LT-2', { organization: 'contoso', device: claiming('LT-2') });
  await sync();
  await restart({ organizations });
  await sync();
  expect(await fleet()).toEqual(['contoso LT-2 agent']);
  expect(JSON.stringify(await reveal('custodian', 'LT-1 in Entra'))).toContain('another tenant');
  expect(JSON.stringify(await reveal('custodian', 'LT-2 in Entra'))).toContain('no longer holds');
  expect(keyReads(cloud, contoso, fabrikam)).toEqual([]);
  expect((await keyRows()).find(({ key_id }) => key_id === guidOf('LT-1 in Entra'))).toMatchObject({
    replaced_at: null,
  });
  await restart({ organizations: { contoso: { tenantId: CONTOSO } } });
  await sync();
  expect(await fleet()).toEqual(['contoso LT-1 intune', 'contoso LT-2 agent']);
  for (const seed of ['LT-1 in Entra', 'LT-2 in Entra'])
    expect(shows(await reveal('custodian', seed), seed)).toBe(true);
});

test('a revealed key is rotated in its own tenant, and stops counting once a newer one is listed', async () => {
  const { world, cloud, contoso, fabrikam, manage, backUp, sync, reveal, keyRows } = await createCustomers();
  for (const one of [cloud, contoso, fabrikam]) one.permissions.push(ROTATE);
  const record = manage('C-1', {}, contoso);
  backUp('C-1', 'C-1', {}, contoso);
  for (const name of ['F-1', 'F-2']) {
    manage(name, {}, fabrikam);
    backUp(name, name, {}, fabrikam);
  }
  await sync();
  for (const seed of ['F-1', 'F-2', 'C-1']) await reveal('custodian', seed);
  fabrikam.fail({ on: /rotate/, status: 429, retryAfter: '600' });
  world.skip(DAY);
  await rotateThroughIntune(world.context);
  expect([cloud.rotations, contoso.rotations, fabrikam.rotations]).toEqual([[], [record.id], []]);
  expect(fabrikam.requests.filter((line) => line.includes('rotate'))).toHaveLength(1);
  expect((await keyRows()).filter(({ rotate_at }) => rotate_at! > world.clock())).toHaveLength(2);

  const counted = async () => (await world.ask('admin', 'compliance')).match(/still in use\W+\d+/)?.[0];
  backUp('C-1', 'data drive', { volumeType: '2' }, contoso);
  await sync();
  expect(await counted()).toContain('3');
  backUp('C-1', 'newer', {}, contoso);
  await sync();
  expect(await counted()).toContain('2');
  expect(shows(await reveal('custodian', 'C-1'), 'C-1')).toBe(true);
});

test('Intune is not asked to rotate for a device that has left its tenant', async () => {
  const { world, contoso, fabrikam, manage, backUp, sync, reveal, move, stored } = await createCustomers();
  manage('C-1', {}, contoso);
  backUp('C-1', 'C-1', {}, contoso);
  await sync();
  await reveal('custodian', 'C-1');
  await move((await stored('C-1')).id, 'fabrikam');
  world.skip(DAY);
  await rotateThroughIntune(world.context);
  expect([...contoso.requests, ...fabrikam.requests].join()).not.toContain('rotate');
  expect(await world.audit('key.rotate')).toMatchObject([{ outcome: 'failed' }]);
});

test("a customer's Intune cannot make someone in the bot's tenant the owner of a key", async () => {
  const { contoso, manage, backUp, sync, reveal } = await createCustomers({
    policy: { keys: { selfService: true } },
  });
  const { objectId: id, email: address } = sandboxUsers.owner;
  manage('C-1', { userPrincipalName: address, primaryUsers: [id] }, contoso);
  backUp('C-1', 'C-1', {}, contoso);
  await sync();
  expect(JSON.stringify(await reveal('owner', 'C-1'))).toContain('user is in another tenant');
  expect(keyReads(contoso)).toEqual([]);
});

test("a hardware hash goes to its organization's tenant only", async () => {
  const { world, cloud, contoso, fabrikam, untilEnded } = await createCustomers({
    policy: { autopilot: { collectHash: true } },
  });
  const clouds = [cloud, contoso, fabrikam];
  const entry = { productKey: null, hash: 'aGFzaA==', groupTag: null, assignedUser: null };
  await transact(world.context, async (tx) => {
    for (const serial of ['A', `T${CONTOSO}/B`]) await addHardwareHash(tx, { ...entry, serial });
    await addHardwareHash(tx, { ...entry, serial: 'A' }, 'contoso');
  });
  await world.device('F-1', { organization: 'fabrikam', device: { serialNumber: 'F-1' }, hardwareHash: entry.hash });
  await requestImport(world.context, SYSTEM);
  await untilEnded(autopilotImport, MINUTE, () => clouds.forEach((one) => void one.finishImports()));
  const serials = clouds.map(({ batches }) => batches.flat().map(({ serialNumber }) => serialNumber));
  expect(serials).toEqual([['A', `T${CONTOSO}/B`], ['A'], ['F-1']]);
  expect(clouds.flatMap(({ staging }) => staging)).toEqual([]);
  expect(await retryHashes(world.context, SYSTEM, ['f-1'])).toBe(1);
});
