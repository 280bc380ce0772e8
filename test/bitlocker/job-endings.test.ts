// Jobs that end from outside, by a cancellation, an expiry or a halt, and the notices that follow.
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { newJob } from '../../services/jobs/jobs.js';
import { cancelJob } from '../../services/jobs/request.js';
import { DAY, HOUR, isoTime, MINUTE } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { textOf } from '../support/cards.js';
import { guidOf, tpmProtector, UNENCRYPTED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld, type World } from '../support/world.js';

const quiet = (config = {}) => createWorld({ config: { digest: { schedule: null }, ...config } });
const done = ({ step }) => ({ id: step.id, outcome: 'done' });

test('cancelling a job whose agent already has the step to decrypt tells the admins', async () => {
  const world = await quiet();
  const device = await world.device('PC1');
  await world.startJob(device.id, { kind: 're-encrypt', protectorIds: [guidOf('PC1')] });
  expect((await device.report()).step.step).toBe('decrypt');
  await cancelJob(world.context, SYSTEM, (await world.job(device.id)).id);
  expect((await world.job(device.id)).note).toMatch(/^C: may be unprotected/);
  await world.settle();
  expect(world.card('PC1 may have an unprotected drive')).toBeDefined();
});

test('a decryption whose result was lost still counts as the work of its job', async () => {
  const world = await quiet();
  const device = await world.device('PC1');
  await world.startJob(device.id, { kind: 're-encrypt', protectorIds: [guidOf('PC1')] });
  await device.report();
  await device.report({ bitLocker: UNENCRYPTED });
  await cancelJob(world.context, SYSTEM, (await world.job(device.id)).id);
  expect((await world.job(device.id)).note).toMatch(/^C: is unprotected/);
});

test('an automatic job that has decrypted a drive goes on when policy stops enforcing', async () => {
  const world = await quiet({ policy: { bitLocker: { enable: 'Windows Workstations', reEncrypt: true } } });
  const weak = { bitLocker: { method: 'Aes128' }, device: { os: { role: 'workstation' } } };
  const device = await world.device('PC1', weak);
  await world.settle();
  const decrypting = await device.report(weak);
  expect(decrypting.step.step).toBe('decrypt');
  const unenforced = { device: { os: { role: 'server' } }, bitLocker: UNENCRYPTED };
  expect((await device.report({ ...unenforced, stepResult: done(decrypting) })).step).toMatchObject({
    step: 'add-recovery-password',
  });
});

const outdated = {
  model: 'A',
  biosVersion: '1.0',
  secureBootCertificates: 'NotStarted',
  capabilities: ['secure-boot'],
  recoveryBoots: [],
  bootedAt: '2026-01-01T00:00:00Z',
};

/** Devices of one model, each with a bulk update of its certificates. */
async function oneModel(world: World, drives: object[]) {
  const devices: any[] = [];
  for (const [n, bitLocker] of drives.entries()) {
    const device = await world.device(`PC${n}`, { device: outdated, bitLocker });
    const job = newJob(device.id, { kind: 'secure-boot-certificates' }, 'bulk', 'Operator', world.clock());
    await transact(world.context, ({ db }) => db.insertInto('jobs').values(job).execute());
    devices.push(device);
    world.skip(1000);
  }
  async function states() {
    await world.settle();
    return (await Promise.all(devices.map(({ id }) => world.job(id)))).map(({ state }) => state).join(' ');
  }
  await world.settle();
  await devices[0].report({ stepResult: done(await devices[0].report()) });
  world.skip(5 * MINUTE);
  return {
    devices,
    states,
    updated: { ...outdated, bootedAt: isoTime(world.clock()), secureBootCertificates: 'Updated' },
  };
}

test('an unencrypted device cannot show a recovery boot, so it is no pilot for encrypted ones', async () => {
  const world = await quiet();
  const { devices, states, updated } = await oneModel(world, [UNENCRYPTED, {}, {}]);
  await devices[0].report({ device: updated });
  expect(await states()).toBe('done running queued');
  expect(await world.ask('operator', 'pc2')).toContain('One device of its group (A, BIOS 1.0) goes first');
});

test('a pilot that reports but is never restarted makes way for another, and halts nothing', async () => {
  const world = await quiet();
  const { devices, states } = await oneModel(world, [{}, {}, {}]);
  world.skip(3 * DAY - HOUR);
  await devices[0].report();
  await world.pass(2 * HOUR);
  for (const device of devices.slice(1)) await device.report();
  expect(await states()).toBe('expired running queued');
});

test('a halt also stops a job that has only escrowed its key so far', async () => {
  const world = await quiet();
  const keyless = { protectors: [tpmProtector('keyless')] };
  const { devices, states, updated } = await oneModel(world, [{}, keyless]);
  await devices[0].report({ device: updated });
  await world.settle();
  expect((await devices[1].report()).step.step).toBe('add-recovery-password');
  await devices[0].report({ device: { ...updated, recoveryBoots: [isoTime(world.clock())] } });
  expect(await states()).toBe('done cancelled');
  expect((await world.job(devices[1].id)).step).toBeNull();
});

test('a whole model that starts through recovery does not flood the channel', async () => {
  const world = await quiet();
  for (const name of ['PC1', 'PC2', 'PC3', 'PC4', 'PC5']) {
    const device = await world.device(name, { device: { recoveryBoots: [] } });
    await device.report({ device: { recoveryBoots: [isoTime(world.clock())] } });
  }
  await world.pass(MINUTE);
  expect(world.posts()).toHaveLength(4);
  expect(textOf(world.card('More devices started through recovery'))).toMatch(/PC4: .*PC5: /s);
});

test.each([
  ['once the boot has been announced', 0, true],
  ['minutes after the boot, before the device reports', 3 * MINUTE, false],
])('a reveal %s resets nothing', async (_, delay, reportsFirst) => {
  const world = await quiet({
    policy: { bitLocker: { resealAfterRecovery: true }, keys: { rotateAfterMinutes: null } },
  });
  const device = await world.device('PC1', { device: { recoveryBoots: [] } });
  const facts = { bootedAt: isoTime(world.clock()), recoveryBoots: [isoTime(world.clock())] };
  world.skip(delay + 4000);
  if (reportsFirst) await device.report({ device: facts });
  await reveal(world, 'custodian', 'PC1');
  await device.report({ device: facts });
  expect([await world.job(device.id), await world.audit('device.recovery-boot')]).toMatchObject([
    undefined,
    { length: 1 },
  ]);
});
