import { beforeEach, describe, expect, test } from 'vitest';
import { noPowerShell } from '../harness.js';
import { putEdge } from '../windows/checks.js';
import { setRegistry } from '../windows/machine.js';
import { FAILS, machine, PASSES, says, scriptsOf } from './scripts.js';

describe.skipIf(noPowerShell)('edge-repair', () => {
  const { detect, fix } = scriptsOf('edge-repair');
  const UNINSTALL = 'HKLM:\\SOFTWARE\\WOW6432Node\\Microsoft\\Windows\\CurrentVersion\\Uninstall';
  const code = (digit: number) => `{0000000${digit}-AAAA-4000-8000-000000000000}`;
  function register(key: string, DisplayName: string, DisplayVersion: string) {
    setRegistry(machine, UNINSTALL, {});
    setRegistry(machine, `${UNINSTALL}\\${key}`, { DisplayName, DisplayVersion });
  }
  beforeEach(() => {
    register(code(1), 'Microsoft Edge', '100.0.1185.29');
    register(code(2), 'Microsoft Edge', '99.0.1150.30');
    register(code(3), 'Microsoft Edge WebView2 Runtime', '130.0.1.1');
    register('Microsoft Edge', 'Microsoft Edge', '131.0.1.1');
  });

  test.each([{ busyFor: 0 }, { busyFor: 200 }, { busyFor: 200, crashes: true }])(
    'repairs the newest registration, with the installer at %o',
    async (installer) => {
      putEdge(machine, '84.0.522.52');
      Object.assign(machine.installer, installer);
      expect(await detect()).toEqual([FAILS, 'Edge 84.0.522.52 is installed, and 100.0.1185.29 is registered.']);
      expect(await fix()).toEqual([PASSES, 'Repaired Edge 100.0.1185.29.']);
      expect((await detect())[0]).toBe(PASSES);
    },
  );

  test('leaves alone an Edge that was removed, has an update waiting, or has updated itself', async () => {
    expect(await fix()).toEqual(says(PASSES, 'nothing to repair'));
    putEdge(machine, '99.0.1150.30');
    putEdge(machine, '100.0.1185.29', 'new_msedge.exe');
    expect((await detect())[0]).toBe(PASSES);
    putEdge(machine, '120.0.1.1');
    expect(await fix()).toEqual(says(PASSES, 'nothing to repair'));
  });

  test('gives up on an installer that stays busy, and explains its codes', async () => {
    putEdge(machine, '84.0.522.52');
    machine.installer.busyFor = 400;
    expect(await fix()).toEqual(says(FAILS, 'busy'));
    expect(machine.installer.commandLines).toEqual([]);
    const outcomes = {
      3010: says(PASSES, 'next restart'),
      1618: says(FAILS, 'busy'),
      1612: says(FAILS, 'no longer has'),
      1603: says(FAILS, 'code 1603'),
    };
    for (const [exitCode, outcome] of Object.entries(outcomes)) {
      machine.installer.code = Number(exitCode);
      expect(await fix()).toEqual(outcome);
    }
  });
});
