// Rules that no ordinary scenario would miss if they were deleted.
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { assignOwner } from '../../services/admin/devices.js';
import { GB } from '../../services/model/bytes.js';
import { HOUR, MINUTE } from '../../services/model/time.js';
import { guidOf, recoveryProtector, reportOf, SUSPENDED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

test('"Fix all" deletes no user data, and leaves WSUS alone', async () => {
  const world = await createWorld();
  const devices = [];
  for (let n = 0; n < 5; n++) devices.push(await world.device(`PC${n}`, { volume: { free: GB / 2 } }));
  await world.settle();
  await world.press('operator', await world.press('operator', world.card('5 volumes'), 'Fix all'), 'Fix 5 devices');
  const { targets } = (await world.job(devices[0].id)).goal as any;
  expect(targets).toContain('temp-files');
  expect(targets.filter((target) => ['recycle-bin', 'stale-profiles', 'wsus'].includes(target))).toEqual([]);
});

test('a password that is the only way in is not rotated', async () => {
  const world = await createWorld();
  const device = await world.device('PC1', { bitLocker: { protectors: [recoveryProtector('PC1')] } });
  await reveal(world, 'custodian', 'pc1');
  await world.pass(2 * HOUR);
  expect((await device.report()).step).toBeNull();
  expect((await world.job(device.id)).note).toContain('starts only with this recovery password');
});

test('a late or replayed report gets no step', async () => {
  const world = await createWorld();
  const device = await world.enroll('PC1', { bitLocker: SUSPENDED });
  const first = reportOf('PC1', world.clock(), { bitLocker: SUSPENDED });
  await world.post('reports', device.token, first);
  world.skip(10 * MINUTE);
  await device.report();
  await world.startJob(device.id, { kind: 'comply' });
  for (const old of [first, { ...first, reportId: 'late' }])
    expect((await world.post('reports', device.token, old)).body.step).toBeNull();
  expect((await device.report()).step).toMatchObject({ step: 'resume-protection' });
});

test('a guest gets no self-service', async () => {
  const person = (name, guest) => ({ objectId: guidOf(name).toLowerCase(), name, email: `${name}@example.com`, guest });
  const users = { guest: person('guest', true), member: person('member', false) };
  const world = await createWorld({ users, config: { policy: { keys: { selfService: true } } } });
  for (const [name, { objectId }] of Object.entries(users))
    await assignOwner(world.context, SYSTEM, (await world.device(`${name}-pc`)).id, objectId);
  expect(await world.ask('member', 'key member-pc')).toContain(guidOf('member-pc'));
  expect(await world.ask('guest', 'key guest-pc')).not.toContain(guidOf('guest-pc'));
});
