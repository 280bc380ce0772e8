import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandboxUsers } from '../../sandbox/people.js';
import { UNRESTRICTED } from '../../services/access/scope.js';
import { DAY } from '../../services/model/time.js';
import { summarizeCounts } from '../../services/queries/summary.js';
import { transact } from '../../services/store/context.js';
import { insertKey } from '../../services/vault/insert.js';
import { textOf } from '../support/cards.js';
import { guidOf, passwordOf, tpmProtector } from '../support/reports.js';
import { claiming, createTenant } from './tenant.js';

const groupsOf = (seed: string) => new RegExp(passwordOf(seed).replaceAll('-', '[^]{0,12}'));
const keyReads = (cloud) => cloud.requests.filter((line) => line.includes('$select=key'));

async function lockedOutLaptop(config = {}) {
  const tenant = await createTenant(config);
  tenant.manage('LT-1', { userPrincipalName: 'owner@example.com', primaryUsers: [sandboxUsers.owner.objectId] });
  tenant.backUp('LT-1');
  await tenant.sync();
  return tenant;
}

test.each([false, true])(
  'a key that only Entra holds is fetched at its reveal, audited and not stored (wrapped: %s)',
  async (wrapsKeys) => {
    const { world, cloud, reveal, keyRows } = await lockedOutLaptop();
    cloud.wrapsKeys = wrapsKeys;
    expect(await world.ask('custodian', 'key LT-1')).toContain('Entra');
    expect(keyReads(cloud)).toEqual([]);
    expect(textOf(await reveal('custodian', 'LT-1'))).toMatch(groupsOf('LT-1'));
    expect(keyReads(cloud)).toHaveLength(1);
    expect(await world.audit('key.reveal')).toMatchObject([
      { actor_name: 'Custodian', outcome: 'ok', hostname: 'LT-1', key_id: guidOf('LT-1'), reason: 'locked-out: INC-1' },
    ]);
    await world.pass(DAY);
    expect(await keyRows()).toMatchObject([{ sealed: null, source: 'entra' }]);
    expect(await world.context.db.selectFrom('jobs').selectAll().execute()).toEqual([]);
    const files = readdirSync(world.folder.path, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const kept = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
    expect(
      [...kept, ...world.logs, JSON.stringify([world.sandbox.messages(), await world.audit()])].join(),
    ).not.toMatch(groupsOf('LT-1'));
  },
);

test('Graph is not asked on behalf of someone who may not see the key; the primary user may, under self-service', async () => {
  const { world, cloud, reveal } = await lockedOutLaptop({ policy: { keys: { selfService: true } } });
  const dialog = await world.press('custodian', await world.say('custodian', 'key LT-1'), 'Reveal key');
  for (const user of ['operator', 'stranger'])
    expect(textOf(await world.press(user, dialog, /./, { reason: 'other', note: '' }))).not.toMatch(groupsOf('LT-1'));
  expect(keyReads(cloud)).toEqual([]);
  expect(textOf(await reveal('owner', 'LT-1'))).toMatch(groupsOf('LT-1'));
});

test.each([
  ['is down', (cloud) => cloud.fail({ on: /./, status: 503 }), 'Microsoft Graph answered 503'],
  ['cuts the connection', (cloud) => cloud.fail({ on: /./, status: 0 }), 'cannot be reached'],
  ['throttles', (cloud) => cloud.fail({ on: /./, status: 429, retryAfter: '1' }), 'throttling'],
  ['lacks consent', (cloud) => cloud.fail({ on: /./, status: 403 }), 'Grant the app BitlockerKey.Read.All'],
  ['lost the key', (cloud) => cloud.keys.pop(), 'no longer holds this key'],
  ['sends nonsense', (cloud) => Object.assign(cloud.keys[0], { key: '123' }), 'no valid password'],
])('when Graph %s, the reveal says so at once and is recorded as failed', async (_, upset, words) => {
  const { world, cloud, reveal, keyRows } = await lockedOutLaptop();
  upset(cloud);
  expect(textOf(await reveal('custodian', 'LT-1'))).toContain(words);
  expect(cloud.waits).toEqual([]);
  expect(await world.audit('key.reveal')).toMatchObject([
    { outcome: 'failed', detail: expect.stringContaining(words) },
  ]);
  expect(await keyRows()).toMatchObject([{ revealed_at: null }]);
});

test('compliance shows where each current key is held', async () => {
  const { world, cloud, manage, backUp, sync, keyRows } = await createTenant();
  for (const name of ['I-ENTRA', 'I-NOWHERE', 'I-DATA', 'A-BOTH', 'A-VAULT', 'A-ENTRA', 'A-OLD']) manage(name);
  manage('I-PLAIN', { isEncrypted: false });
  for (const name of ['A-BOTH', 'A-VAULT', 'A-UNMANAGED']) await world.device(name, { device: claiming(name) });
  for (const name of ['A-ENTRA', 'A-OLD']) {
    const protectors = [tpmProtector(name), { id: guidOf(name), type: 'RecoveryPassword' }];
    await world.device(name, { device: claiming(name), bitLocker: { protectors } });
  }
  for (const name of ['I-PLAIN', 'A-BOTH', 'A-ENTRA', 'A-UNMANAGED', 'UNKNOWN']) backUp(name);
  backUp('I-ENTRA', 'I-ENTRA', { volumeType: 'operatingSystemVolume' });
  backUp('I-DATA', 'I-DATA', { volumeType: 'fixedDataVolume' });
  backUp('A-OLD', 'a protector that is gone');
  const custody = async () =>
    Object.fromEntries((await world.devices()).map((device) => [device.hostname, device.custody]));

  expect(await sync()).toMatchObject({ keys: 8, keysWithoutDevice: 1 });
  const expected = {
    'I-ENTRA': 'entra',
    'I-NOWHERE': 'nowhere',
    'I-DATA': 'nowhere',
    'I-PLAIN': null,
    'A-BOTH': 'both',
    'A-UNMANAGED': 'both',
    'A-VAULT': 'vault',
    'A-ENTRA': 'entra',
    'A-OLD': 'nowhere',
  };
  expect(await custody()).toEqual(expected);
  expect((await summarizeCounts(world.context, UNRESTRICTED, {})).keysHeldIn).toEqual({
    vault: 1,
    entra: 2,
    both: 2,
    nowhere: 3,
  });

  const rows = (await keyRows()).length;
  cloud.keys = [];
  cloud.fail({ on: /recoveryKeys/, status: 403 });
  await sync();
  expect(await custody()).toEqual(expected);
  cloud.recover();
  await sync();
  expect(await custody()).toMatchObject({ 'I-ENTRA': 'nowhere', 'A-BOTH': 'vault', 'A-ENTRA': 'nowhere' });
  expect(await keyRows()).toHaveLength(rows);
  backUp('I-ENTRA');
  await sync();
  expect((await keyRows()).find(({ key_id }) => key_id === guidOf('I-ENTRA'))).toMatchObject({
    in_entra: 1,
    replaced_at: null,
  });
});

test('an imported password joins the device whose key Entra lists, within its organization', async () => {
  const { world, cloud, sync, stored, reveal, keyRows, backUp } = await lockedOutLaptop();
  const imported = (seed: string, organization: string) => {
    const key = { key_id: guidOf(seed), device_id: null, hostname: 'x', organization, location: 'default' };
    return transact(world.context, (tx) => insertKey(tx, { ...key, source: 'import' }, passwordOf(seed)));
  };
  await imported('LT-1', 'default');
  await imported('data', 'other');
  backUp('LT-1', 'data', { volumeType: '2' });
  await sync();
  expect((await stored('LT-1')).custody).toBe('both');
  expect((await keyRows()).filter(({ device_id }) => !device_id)).toMatchObject([{ organization: 'other' }]);
  expect(textOf(await reveal('custodian', 'LT-1'))).toMatch(groupsOf('LT-1'));
  expect(keyReads(cloud)).toEqual([]);
});
