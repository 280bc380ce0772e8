import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { samplesOf } from '../../services/forecast/history.js';
import { normalizeKeyId } from '../../services/model/report.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { textOf } from '../support/cards.js';
import { histories } from '../support/volume-histories.js';
import { createWorld } from '../support/world.js';
import { install, noPowerShell, runAgent } from './harness.js';
import { machineIn } from './managed-device.js';
import { fill } from './windows/clutter.js';
import { GB } from './windows/machine.js';
import { encrypt } from './windows/protectors.js';

/** Nothing stands between the agent and the server here. */
async function connected(policy = {}) {
  const world = await createWorld({ config: { policy }, start: Date.now() + 30 * DAY });
  const machine = machineIn(world);
  await install(machine, world.url, await world.enrollmentToken());
  return { world, machine, deviceId: async () => (await world.devices())[0].id };
}
const patiently = { timeout: 40_000, interval: 100 };

describe.skipIf(noPowerShell)('the agent and the real server', () => {
  test('-Detect follows the verdict, and the key is escrowed and later verified again', async () => {
    const { world, machine, deviceId } = await connected();
    expect(await runAgent(machine, '-Detect')).toEqual({
      code: 1,
      output: expect.stringMatching(/^non-compliant\. .*C:/),
    });
    const [, { id, secret }] = encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    expect((await runAgent(machine, '-Detect')).code).toBe(0);
    expect(await world.keys(await deviceId())).toEqual([{ keyId: normalizeKeyId(id), password: secret }]);

    let reads = 0;
    machine.afterCall = (name) => (reads += Number(name === 'GetKeyProtectorNumericalPassword'));
    for (const [wait, expected] of [
      [HOUR, 0],
      [31 * DAY, 1],
      [HOUR, 1],
    ]) {
      world.skip(wait);
      expect([(await runAgent(machine)).code, reads]).toEqual([0, expected]);
    }
    machine.bitLockerFeature = false;
    expect((await runAgent(machine, '-Detect')).code).toBe(2);
  });

  test('a held long poll starts a job without any time passing, and ends with the alert', async () => {
    const { world, machine, deviceId } = await connected();
    encrypt(machine, machine.c, 'Tpm');
    const running = runAgent(machine);
    const polls = async () =>
      /^drivewarden_long_polls (\d+)/m.exec(await (await fetch(`${world.url}/metrics`)).text())?.[1];
    await vi.waitFor(async () => expect(await polls()).toBe('1'), patiently);
    const began = world.clock();
    await world.startJob(await deviceId(), { kind: 'comply' });

    expect((await running).code).toBe(0);
    expect(await world.job(await deviceId())).toMatchObject({ state: 'done', finishedAt: began });
    expect(machine.changes).toEqual(['ProtectKeyWithNumericalPassword']);
  });

  test('a full drive is measured, and the dialog shows what a clean-up would free', async () => {
    const { world, machine } = await connected();
    encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    machine.c.free = GB;
    fill(join(machine.paths.windows, 'Temp/old'), 3 * 1024 ** 2);
    const running = runAgent(machine);
    const dialog = await vi.waitFor(async () => {
      await world.settle();
      const opened = await world.press('operator', world.card(machine.hostname), /free up space/);
      expect(textOf(opened)).toMatch(/: 3(\.0)? MB/);
      return opened;
    }, patiently);
    await world.press('operator', dialog, 'Clean up', { 'temp-files': 'true' });
    await vi.waitFor(
      async () => expect((await world.job((await world.devices())[0].id))?.note).toMatch(/^Freed 3(\.0)? MB/),
      patiently,
    );
    machine.killed = true;
    await world.stop();
    await running;
  });

  test('samples from an outage arrive afterwards, and the hardware hash when policy asks', async () => {
    const { world, machine } = await connected({ autopilot: { collectHash: true } });
    encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
    await runAgent(machine);
    await world.stop();
    for (const _run of [1, 2, 3]) {
      world.skip(HOUR);
      machine.c.free -= GB;
      expect((await runAgent(machine)).code).toBe(2);
    }
    await world.start();
    expect((await runAgent(machine)).code).toBe(0);
    const { db } = world.context;
    const [history] = await histories(world.context);
    expect(samplesOf(history).map(({ free }) => free / GB)).toEqual([200, 199, 198, 197]);
    expect(await db.selectFrom('hardware_hashes').selectAll().execute()).toMatchObject([
      { serial: machine.serialNumber, hash: machine.hardwareHash },
    ]);
  });
});
