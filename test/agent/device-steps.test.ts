import { describe, expect, test } from 'vitest';
import { baselineSettings } from '../../services/settings/baseline.js';
import { installedDevice, noPowerShell, traces } from './harness.js';
import { reboot } from './windows/boot.js';
import { registryOf, setRegistry } from './windows/machine.js';
import { encrypt, FVE } from './windows/protectors.js';

describe.skipIf(noPowerShell)('steps on the device', () => {
  test('initializes the TPM, and never clears it', async () => {
    const { machine, step } = await installedDevice();
    const outcomes = { unowned: 'done', 'needs-restart': 'done', 'needs-clear': 'failed', off: 'failed' };
    for (const [tpm, outcome] of Object.entries(outcomes)) {
      Object.assign(machine, { tpm });
      expect((await step('initialize-tpm')).outcome, tpm).toBe(outcome);
    }
  });

  test('warns for at least a minute before a restart, and keeps one that is scheduled', async () => {
    const { machine, step } = await installedDevice();
    expect((await step('restart', { warningSeconds: '60 /s' })).outcome).toBe('failed');
    await step('restart', { warningSeconds: 900 });
    expect((await step('restart', { warningSeconds: 60 })).outcome).toBe('done');
    expect(machine.restart).toEqual({
      at: machine.clock.now() + 900_000,
      notice: expect.stringMatching(/15 min.*Save your work/),
    });
    machine.restart = undefined;
    await step('restart', { warningSeconds: 0 });
    expect(machine.restart).toMatchObject({ at: machine.clock.now() + 60_000 });
    machine.faults.set('shutdown.exe', 5);
    expect(await step('restart', { warningSeconds: 60 })).toMatchObject({ outcome: 'failed', hresult: '80070005' });
  });

  test('writes every setting that a baseline can hold, and keeps the values beside them', async () => {
    const { machine, server, step } = await installedDevice();
    setRegistry(machine, FVE, { UseTPM: 2 });
    machine.faults.set('w32tm.exe', 0x80070426 | 0);
    const values = Object.entries(baselineSettings).map(([setting, { area, kind, name = setting }]) => {
      return { area, name, kind, value: kind === 'DWord' ? 0xffffffff : '<none>' };
    });
    expect(await step('apply-baseline', { values })).toMatchObject({ outcome: 'done' });
    const { registry } = server.bodies('reports').at(-1).device;
    expect(values.map(({ area, name }) => registry[area][name])).toEqual(values.map(({ value }) => value));
    expect(registry.fve.UseTPM).toBe(2);
    expect(registryOf(machine, 'HKLM:\\SYSTEM\\CurrentControlSet\\Policies\\Microsoft\\FVE')).toHaveProperty(
      'RDVDenyWriteAccess',
    );
    expect(machine.commandLines).toContain('w32tm.exe /config /update');
  });

  test('writes nothing if one value is not on the list or not of its kind', async () => {
    const { machine, step } = await installedDevice();
    const good = { area: 'fve', name: 'RDVRecovery', kind: 'DWord', value: 1 };
    const flaws = [
      { area: 'system', name: 'MaxDevicePasswordFailedAttempts' },
      { name: 'UseTPMPIN' },
      { name: 'RDV*' },
      { area: FVE },
      { value: -1 },
      { value: '1' },
      { kind: 'Binary', value: 'x' },
    ];
    for (const flaw of flaws) {
      expect((await step('apply-baseline', { values: [good, { ...good, ...flaw }] })).message).toMatch(/^Refused/);
    }
    expect(machine.changes).toEqual([]);
  });

  test.each([
    { model: 'ThinkPad', opcodes: false, password: '' },
    { model: 'ThinkPad', opcodes: true, password: 'supervisor-1' },
    { model: 'ThinkCentre', opcodes: false, password: 'supervisor-2' },
  ])('enables the TPM and Secure Boot on %j', async (firmware) => {
    const { machine, step } = await installedDevice();
    Object.assign(Object.assign(machine, { tpm: 'off', secureBoot: false }).firmware, firmware);
    for (const setting of ['tpm', 'secureBoot'])
      await step('set-firmware', { setting, secret: firmware.password || undefined });
    reboot(machine);
    expect(machine).toMatchObject({ tpm: 'ready', secureBoot: true });
    expect(traces(machine)).not.toContain('supervisor-');
  });

  test('leaves the firmware alone while the TPM guards a drive, on other makes, and with a wrong password', async () => {
    const { machine, step } = await installedDevice();
    machine.secureBoot = false;
    encrypt(machine, machine.c, 'Tpm');
    const message = async () => (await step('set-firmware', { setting: 'secureBoot', secret: 'wrong' })).message;
    for (const state of [{}, { conversion: 'encrypting' }, { conversion: 'decrypted', hardwareTest: 'pending' }]) {
      Object.assign(machine.c, state);
      expect(await message()).toMatch(/not suspended/);
    }
    Object.assign(machine.c, { conversion: 'encrypted', hardwareTest: 'none', clearKey: true, suspendCount: 1 });
    machine.firmware.password = 'right';
    expect(await message()).toMatch(/supervisor password/);
    machine.manufacturer = 'Dell Inc.';
    expect(await message()).toMatch(/Only Lenovo/);
    expect(machine.firmware.saved).toEqual([]);
  });
});
