import { expect, test, vi } from 'vitest';
import { listerOf } from '../../cards/words.js';
import { SYSTEM } from '../../services/access/actors.js';
import { advanceRun, runToEnd } from '../../services/intune/runs.js';
import { intuneSync, requestSync } from '../../services/intune/sync.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../services/model/time.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { histories } from '../support/volume-histories.js';
import { createWorld } from '../support/world.js';
import { createTenant } from './tenant.js';

const listings = (cloud) => cloud.requests.filter((line) => line.includes('managedDevices'));

test('Windows devices appear with their source, age and owner, and without the buttons that need an agent', async () => {
  const { world, manage, sync } = await createTenant({ intune: { organization: 'Contoso', location: 'Berlin' } });
  manage('LT-1', { userPrincipalName: 'Owner@Example.com' });
  manage('LT-2', { isEncrypted: false });
  manage('LT-3', { isEncrypted: null });
  manage('PHONE', { operatingSystem: 'iOS' });
  world.skip(3 * HOUR);
  expect(await sync()).toMatchObject({ devices: 3, added: 3, problems: [] });
  expect(await world.devices()).toMatchObject([
    {
      name: 'lt-1',
      source: 'intune',
      verdict: 'compliant',
      owner: 'owner@example.com',
      organization: 'contoso',
      location: 'berlin',
    },
    { name: 'lt-2', verdict: 'non-compliant', cause: 'unencrypted', owner: null, token_hash: null },
    { name: 'lt-3', verdict: 'unknown' },
  ]);
  const card = await world.say('admin', 'LT-2');
  expect(textOf(card)).toMatch(/250 GB free of 500 GB[\s\S]*3 hours ago\W+from Intune/);
  expect(buttonsOf(card)).toMatchObject([{ title: 'Exempt from policy' }]);
  expect(await world.ask('viewer', 'who is not compliant')).toMatch(/LT-2[\s\S]*From Intune/);
  await world.settle();
  expect(buttonsOf(world.card('LT-2: Drive is not encrypted')).map(({ title }) => title)).not.toContain('Fix');
});

test('a device that only Entra lists is not said to be from Intune', () =>
  expect(listerOf({ serial: null, verdict: 'unknown' })).toBe('Entra ID or Intune'));

test('a first sync of many unencrypted devices is one card', async () => {
  const { world, cloud, manage, sync } = await createTenant();
  cloud.pageSize = 55;
  for (let n = 0; n < 60; n++) manage(`LT-${n}`, { isEncrypted: false });
  expect((await sync()).added).toBe(60);
  await world.settle();
  expect(world.posts()).toHaveLength(1);
  expect(await world.context.db.selectFrom('alerts').select('first_report').distinct().execute()).toEqual([
    { first_report: 1 },
  ]);
});

test('a free space of 0 and an unchanged sync time are no samples, and real ones make a forecast', async () => {
  const { world, manage, sync, now } = await createTenant();
  const record = manage('LT-1', { freeStorageSpaceInBytes: 0 });
  const volumes = () => world.context.db.selectFrom('volumes').selectAll().execute();
  await sync();
  expect(await volumes()).toEqual([]);
  for (let n = 0; n < 12; n++) {
    world.skip(8 * HOUR);
    Object.assign(record, { lastSyncDateTime: now(), freeStorageSpaceInBytes: (180 - 10 * n) * GB });
    await sync();
  }
  await world.pass(HOUR);
  expect(textOf(world.card('LT-1: C: is filling up'))).toContain('30 GB a day');
  expect(await world.ask('viewer', 'forecast')).toContain('LT-1');
  const before = await volumes();
  expect((await histories(world.context))[0].at).toHaveLength(12);
  Object.assign(record, { freeStorageSpaceInBytes: 400 * GB, userPrincipalName: 'owner@example.com' });
  expect((await sync()).updated).toBe(1);
  Object.assign(record, { lastSyncDateTime: now(), freeStorageSpaceInBytes: 0 });
  await sync();
  expect(await volumes()).toEqual(before);
  await world.settle();
  expect(textOf(world.posts())).not.toContain('RESOLVED');
});

test('a sync that finds no change writes nothing per device, even for one whose clock is ahead', async () => {
  const { world, manage, backUp, sync } = await createTenant();
  const writes = async () => {
    const spy = vi.spyOn(world.context.store, 'write');
    await sync();
    const { length } = spy.mock.calls;
    spy.mockRestore();
    return length;
  };
  const forNoDevices = await writes();
  manage('LT-1', { userPrincipalName: 'owner@example.com' });
  manage('LT-2', { isEncrypted: false });
  manage('NEVER', { lastSyncDateTime: '0001-01-01T00:00:00Z' });
  manage('AHEAD', { lastSyncDateTime: '2031-01-01T00:00:00Z' });
  backUp('LT-1');
  await sync();
  world.skip(HOUR);
  expect(await writes()).toBe(forNoDevices);
});

test('a device that stops syncing is unknown, which neither opens an alert nor resolves one', async () => {
  const { world, manage, sync, stored, now } = await createTenant();
  const record = manage('LT-1', { isEncrypted: false });
  manage('OLD', { isEncrypted: false, lastSyncDateTime: '2026-01-01T00:00:00Z', freeStorageSpaceInBytes: GB });
  await sync();
  expect(await stored('OLD')).toMatchObject({ verdict: 'unknown', cause: 'silent' });
  await world.pass(30 * DAY);
  expect(await stored('LT-1')).toMatchObject({ verdict: 'unknown', cause: 'silent' });
  record.isEncrypted = true;
  await sync();
  const alerts = world.context.db.selectFrom('alerts').select(['kind', 'resolution']);
  expect(await alerts.execute()).toEqual([{ kind: 'bitlocker', resolution: null }]);
  record.lastSyncDateTime = now();
  await sync();
  expect(await alerts.execute()).toEqual([{ kind: 'bitlocker', resolution: 'Intune reports it as encrypted.' }]);
});

test('an exemption applies, and an owner whom an admin assigned stays', async () => {
  const exemption = { reason: 'Kiosk', until: '2027-01-01' };
  const devices = { kiosk: { policy: { bitLocker: { exemption } } } };
  const { world, manage, sync, stored } = await createTenant({ organizations: { default: { devices } } });
  const record = manage('KIOSK', { isEncrypted: false, userPrincipalName: 'first@example.com' });
  await sync();
  record.userPrincipalName = 'second@example.com';
  await sync();
  expect(await stored('KIOSK')).toMatchObject({ verdict: 'exempt', owner: 'second@example.com' });
  expect(await world.audit('device.assign')).toMatchObject([{ detail: 'second@example.com, from Intune' }]);
  await world.confirm('admin', 'assign KIOSK to owner@example.com');
  await sync();
  expect((await stored('KIOSK')).owner).toBe('owner@example.com');
});

test('several records of one device are the newest, in any order; devices without an Entra ID stay apart', async () => {
  const { world, cloud, manage, sync } = await createTenant();
  cloud.pageSize = 1;
  manage('LT-1', { id: 'older', isEncrypted: false, lastSyncDateTime: '2026-11-01T00:00:00Z' });
  manage('LT-1', { id: 'newer' });
  for (const name of ['LT-2', 'LT-3']) manage(name, { azureADDeviceId: '00000000-0000-0000-0000-000000000000' });
  expect(await sync()).toMatchObject({ devices: 3, added: 3 });
  expect((await sync()).updated).toBe(0);
  cloud.devices.reverse();
  expect((await sync()).updated).toBe(0);
  expect((await world.devices()).map(({ verdict }) => verdict)).toEqual(['compliant', 'compliant', 'compliant']);
});

test('a device is retired only after a complete listing lacks it, and comes back when it is listed again', async () => {
  const { world, cloud, manage, backUp, sync, stored, keyRows } = await createTenant();
  for (const name of ['LT-1', 'LT-2', 'LT-3']) manage(name);
  manage('GONE', { isEncrypted: false });
  await sync();
  const gone = cloud.devices.pop();
  backUp('GONE');

  cloud.fail({ on: /managedDevices.*skiptoken/, status: 503 });
  expect(await sync()).toMatchObject({
    retired: 0,
    keys: 1,
    problems: [expect.stringMatching(/none was retired.*503/)],
  });
  cloud.recover();
  cloud.devices.push({ deviceName: 'NO-ID' });
  expect(await sync()).toMatchObject({ retired: 0, problems: [expect.stringContaining('1 item without a valid ID')] });
  cloud.devices.pop();

  expect(await sync()).toMatchObject({ retired: 1, problems: [] });
  expect((await world.devices()).filter(({ retired_at }) => retired_at)).toMatchObject([{ name: 'gone' }]);
  expect(await world.ask('viewer', 'alerts')).not.toContain('GONE');
  expect(await keyRows()).toHaveLength(1);
  cloud.devices.push(gone);
  await sync();
  expect(await stored('GONE')).toMatchObject({ retired_at: null, verdict: 'non-compliant' });
  expect(await world.ask('viewer', 'alerts')).toContain('GONE');
});

test('a device that an admin retired stays so until it syncs again', async () => {
  const { world, manage, sync, stored, now } = await createTenant();
  const record = manage('LT-1');
  await sync();
  await world.confirm('admin', 'retire LT-1');
  await sync();
  expect((await stored('LT-1')).retired_at).not.toBeNull();
  world.skip(HOUR);
  record.lastSyncDateTime = now();
  await sync();
  expect((await stored('LT-1')).retired_at).toBeNull();
});

test('throttling is sat out for as long as Graph asks, and the sync goes on from the same page', async () => {
  const { world, cloud, manage, untilEnded } = await createTenant();
  for (const name of ['LT-1', 'LT-2', 'LT-3']) manage(name);
  cloud.fail({ on: /skiptoken/, status: 429, retryAfter: '90', times: 1 });
  await requestSync(world.context, SYSTEM);
  while (listings(cloud).length < 2) await world.settle();
  await world.pass(80 * SECOND);
  expect(listings(cloud)).toHaveLength(2);
  cloud.expireTokens();
  await untilEnded(intuneSync);
  expect(listings(cloud).map((line) => line.includes('skiptoken'))).toEqual([false, true, true, true]);
  expect(await world.ask('admin', 'sync status')).toContain('Read 3 Windows devices (3 added)');
});

test('a sync that a restart cut off is finished, and whoever asked hears of it once', async () => {
  const { world, cloud, manage, untilEnded } = await createTenant();
  for (const name of ['LT-1', 'LT-2', 'LT-3']) manage(name);
  cloud.fail({ on: /skiptoken/, status: 429, retryAfter: '600', times: 1 });
  expect(await world.ask('admin', 'sync status')).toContain('No sync has finished yet.');
  expect(await world.ask('admin', 'sync')).toContain('has started');
  expect(cloud.requests).toEqual([]);
  while (listings(cloud).length < 2) await world.settle();
  expect(await world.ask('admin', 'sync now')).toContain('already under way');
  await world.restart();
  await untilEnded(intuneSync, MINUTE);
  expect(await world.devices()).toMatchObject(Array(3).fill({ retired_at: null }));
  expect(textOf(world.card('Intune sync finished', 'personal'))).toContain('Read 3 Windows devices');
  expect(world.posts()).toEqual([]);
});

test('the schedule syncs, and names a missing permission once a day', async () => {
  const { world, cloud, manage, untilEnded, stored } = await createTenant({ intune: { syncSchedule: '0 * * * *' } });
  cloud.permissions = ['DeviceManagementManagedDevices.Read.All'];
  manage('LT-1');
  await world.pass(30 * MINUTE);
  expect(cloud.requests).toEqual([]);
  for (const _ of [1, 2]) {
    world.skip(HOUR);
    await untilEnded(intuneSync);
  }
  expect(listings(cloud)).toHaveLength(2);
  expect(textOf(world.card('Intune sync incomplete'))).toContain('Grant the app BitlockerKey.ReadBasic.All');
  expect(await stored('LT-1')).toMatchObject({ verdict: 'compliant', custody: null });
});

test('a command and the server never sync at once', async () => {
  const { world, cloud, manage, untilEnded } = await createTenant();
  manage('LT-1');
  const command = () => runToEnd({ ...world.context }, SYSTEM, intuneSync);
  cloud.fail({ on: /./, status: 429, retryAfter: '30', times: 1 });
  await requestSync(world.context, SYSTEM);
  await advanceRun(world.context, intuneSync);
  await expect(command()).rejects.toThrow('Another process is doing that now');
  await untilEnded(intuneSync);
  manage('LT-2');
  expect(await command()).toMatchObject([{ result: { devices: 2, added: 1 } }]);
  expect(JSON.parse((await world.cli(['intune', 'status', '--json'])).stdout)).toMatchObject({
    last: { devices: 2 },
    underWaySince: null,
  });
});

test('only an admin may sync, and only with Graph credentials', async () => {
  const world = await createWorld();
  for (const words of ['sync', 'sync status', 'autopilot', 'autopilot import', 'autopilot retry'])
    expect(await world.ask('operator', words)).toContain('not allowed');
  expect(await world.ask('admin', 'sync')).toContain('needs Microsoft Graph credentials');
  for (const words of ['intune sync', 'autopilot import'])
    expect(await world.cli(words.split(' '))).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('MicrosoftAppId'),
    });
});
