// Jobs that can leave a device worse off, and what follows a start through recovery.
import { expect, test } from 'vitest';
import { bulkGoalOf } from '../../services/bitlocker/goals.js';
import { newJob } from '../../services/jobs/jobs.js';
import { DAY, isoTime, MINUTE } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { textOf } from '../support/cards.js';
import { guidOf, passwordOf, recoveryProtector, tpmProtector, UNENCRYPTED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld, type World } from '../support/world.js';

const quiet = (config = {}) => createWorld({ config: { digest: { schedule: null }, ...config } });
const summaries = async (world: World) =>
  world.settle().then(() => world.posts().map(({ activity }) => activity.summary.split(':')[0]));
const done = ({ step }) => ({ id: step.id, outcome: 'done' });

test('a drive that Windows will not encrypt again is announced as unprotected', async () => {
  const world = await quiet();
  const device = await world.device('PC1');
  await world.startJob(device.id, { kind: 're-encrypt', protectorIds: [guidOf('PC1')] });
  const bitLocker = { ...UNENCRYPTED, protectors: [tpmProtector('new'), recoveryProtector('new')] };
  let reply = await device.report({ bitLocker, stepResult: done(await device.report()) });
  await world.settle();
  await world.press('operator', world.card('PC1'), 'Acknowledge');
  while (reply.step)
    reply = await device.report({
      bitLocker,
      stepResult: { id: reply.step.id, outcome: 'failed', hresult: '80070057' },
    });
  expect(await world.job(device.id)).toMatchObject({
    state: 'failed',
    note: expect.stringMatching(/^C: is unprotected.*80070057/),
  });
  expect(await summaries(world)).toContain('PC1 has an unprotected drive');
  expect(await world.context.db.selectFrom('alerts').selectAll().execute()).toMatchObject([
    { severity: 'critical', acknowledged_by: null },
  ]);
});

test('no optional fact costs a report its keys', async () => {
  const world = await quiet();
  const { body } = await world.post('enroll', await world.enrollmentToken(), {
    hostname: 'PC0',
    serialNumber: {},
    machineId: {},
  });
  expect((await world.post('check-in', body.token, { hostname: 'PC0', serialNumber: {} })).status).toBe(200);
  const device = await world.enroll('PC1');
  const reply = await device.report({
    device: { machineId: {}, bootableMedia: {}, bootedAt: 'yesterday' },
    hardwareHash: {},
  });
  expect(reply.rejected.map(({ path }) => path)).toEqual(['device.bootedAt']);
  expect(await world.keys(device.id)).toEqual([{ keyId: guidOf('PC1'), password: passwordOf('PC1') }]);
});

test('recovery boots that no reveal explains are announced once, and reset nothing', async () => {
  const world = await quiet({ policy: { bitLocker: { resealAfterRecovery: true } } });
  for (const name of ['PC1', 'PC2', 'PC3']) {
    const device = await world.device(name, { device: { recoveryBoots: [] } });
    const at = isoTime(world.clock());
    for (const _ of [1, 2]) await device.report({ device: { bootedAt: at, recoveryBoots: [at] } });
    expect(await world.job(device.id)).toBeUndefined();
    if (name === 'PC1') expect(await summaries(world)).toEqual(['PC1 started through recovery']);
  }
  await world.pass(MINUTE);
  expect(await summaries(world)).toHaveLength(3);
});

test('platform validation is reset once after a recovery boot that a reveal explains', async () => {
  const world = await quiet({
    policy: { bitLocker: { resealAfterRecovery: true }, keys: { rotateAfterMinutes: null } },
  });
  const device = await world.device('PC1', { device: { recoveryBoots: [] } });
  await reveal(world, 'custodian', 'PC1');
  world.skip(5 * MINUTE);
  const facts = { bootedAt: isoTime(world.clock()), recoveryBoots: [isoTime(world.clock())] };
  await device.report({ device: facts });
  const suspending = await device.report({ device: facts });
  const resuming = await device.report({
    device: facts,
    bitLocker: { protection: 'Off', suspendCount: 1 },
    stepResult: done(suspending),
  });
  await device.report({ device: facts, stepResult: done(resuming) });
  await device.report({ device: facts });
  expect(await world.job(device.id)).toMatchObject({ goal: { kind: 'reseal' }, state: 'done' });
  expect([await world.audit('job.start'), await summaries(world)]).toMatchObject([{ length: 1 }, []]);
});

const outdated = (model: string) => ({
  model,
  biosVersion: '1.0',
  secureBootCertificates: 'NotStarted',
  capabilities: ['secure-boot'],
  recoveryBoots: [],
  bootedAt: '2026-01-01T00:00:00Z',
});

test('an old agent says so before the certificates are updated, and a stuck device says why', async () => {
  const world = await quiet();
  const device = await world.device('PC1', { device: { ...outdated('A'), capabilities: null } });
  expect(
    textOf(await world.press('operator', await world.say('operator', 'pc1'), 'Update Secure Boot certificates')),
  ).toContain('agent is too old');
  await world.startJob(device.id, { kind: 'secure-boot-certificates' });
  const first = await device.report({ device: outdated('A') });
  await device.report({ device: outdated('A'), stepResult: done(first) });
  const restarted = { ...outdated('A'), bootedAt: isoTime(world.clock()), secureBootUpdate: { events: [1801, 1803] } };
  await device.report({ device: restarted, stepResult: done(await device.report({ device: restarted })) });
  expect(await world.job(device.id)).toMatchObject({
    state: 'failed',
    note: expect.stringMatching(/stuck.*key exchange key/),
  });
});

test('in bulk, one device of each model goes first, and its fate decides for its group', async () => {
  const world = await quiet({ policy: { bitLocker: { reEncrypt: true } } });
  const devices: any[] = [];
  for (const name of ['A1', 'A2', 'A3', 'B1', 'B2', 'C1', 'C2']) {
    const device = await world.device(name, { device: outdated(name[0]) });
    const job = newJob(device.id, bulkGoalOf('secure-boot-certificates-outdated'), 'bulk', 'Operator', world.clock());
    await transact(world.context, ({ db }) => db.insertInto('jobs').values(job).execute());
    devices.push(device);
    world.skip(1000);
  }
  const states = async () =>
    world
      .settle()
      .then(async () =>
        (await Promise.all(devices.map(({ id }) => world.job(id)))).map(({ state }) => state).join(' '),
      );
  expect(await states()).toBe('running queued queued running queued running queued');
  const [a, , , b, , c, waiting] = devices;
  for (const pilot of [a, b, c]) await pilot.report({ stepResult: done(await pilot.report()) });
  world.skip(5 * MINUTE);
  const bootedAt = isoTime(world.clock());
  await a.report({ device: { ...outdated('A'), bootedAt, secureBootCertificates: 'Updated' } });
  await b.report({ device: { ...outdated('B'), bootedAt, recoveryBoots: [bootedAt] } });
  expect(await states()).toBe('done running running failed cancelled running queued');
  expect(await summaries(world)).toContain('Secure Boot updates are halted for one model');
  await world.device('OLD', { device: { ...outdated('B'), capabilities: null } });
  const again = textOf(
    await world.press('operator', await world.say('operator', 'old secure boot certificates'), 'Fix all'),
  );
  expect(again).toMatch(/Fix 2 devices.*Halted for B.*until the agent is upgraded: 1 device/s);
  expect(again).not.toContain('decrypted');

  await world.pass(3 * DAY + MINUTE);
  await waiting.report();
  expect(await states()).toMatch(/expired cancelled$/);
});

test('the dialog warns that encrypting deletes shadow copies', async () => {
  const world = await quiet();
  await world.device('PC1', { bitLocker: UNENCRYPTED });
  await world.settle();
  expect(textOf(await world.press('operator', world.card('PC1'), 'Fix'))).toContain(
    "deletes the drive's shadow copies",
  );
});
