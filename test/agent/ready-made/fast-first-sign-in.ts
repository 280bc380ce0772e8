import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { scratchFolder } from '../../support/cli.js';
import { noPowerShell } from '../harness.js';
import { AUTHENTICATION } from '../windows/checks.js';
import { CURRENT_VERSION, setRegistry, writeFile } from '../windows/machine.js';
import { CHECKS, FAILS, machine, PASSES, says, scriptsOf } from './scripts.js';

describe.skipIf(noPowerShell)('fast-first-sign-in', () => {
  const SHARED_PC = 'HKLM:\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\SharedPC\\NodeValues';
  function shipping(packages: Record<string, object>) {
    const [checks, name] = [join(scratchFolder(), 'Program Files [1]'), 'fast-first-sign-in'];
    cpSync(join(CHECKS, name), join(checks, name), { recursive: true });
    for (const [file, values] of Object.entries(packages)) writeFile(join(checks, name, file), JSON.stringify(values));
    return scriptsOf(name, checks);
  }
  const good = { 'Site.PPKG': { EnableFastFirstSignIn: 1 } };
  beforeEach(() => {
    setRegistry(machine, SHARED_PC, { '01': 1 });
    setRegistry(machine, CURRENT_VERSION, { CurrentBuildNumber: '26100' });
  });

  test("installs the site's package", async () => {
    const { detect, fix } = shipping(good);
    expect(await detect()).toEqual(says(FAILS, 'is not set'));
    expect(await fix()).toEqual([PASSES, 'Installed Site.PPKG.']);
    expect(await detect()).toEqual(says(PASSES, 'is on'));
  });

  test.each([
    ['not in Shared PC mode', SHARED_PC, { '01': 0 }],
    ['needs Windows 10 1809', CURRENT_VERSION, { CurrentBuildNumber: '9600' }],
    ['A policy turns', AUTHENTICATION, { EnableFastFirstSignIn: 2 }],
  ])('installs nothing, and says "%s"', async (words, key, values) => {
    setRegistry(machine, key, values);
    expect(await shipping(good).fix()).toEqual(says(PASSES, words));
    expect(machine.changes).toEqual([]);
  });

  test('fails without a package, with two, and with one that lacks the setting', async () => {
    expect(await shipping({}).fix()).toEqual(says(FAILS, '0 are shipped'));
    expect(await shipping({ ...good, 'other.ppkg': {} }).fix()).toEqual(says(FAILS, '2 are shipped'));
    expect(await shipping({ 'other.ppkg': {} }).fix()).toEqual(says(FAILS, 'did not set'));
  });
});
