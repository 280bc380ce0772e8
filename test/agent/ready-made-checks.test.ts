// The cases of each check are in ready-made/. They are imported here, so that all share one PowerShell.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageRoot } from '../../services/model/package-root.js';
import { scratchFolder } from '../support/cli.js';
import { frameworkReferences } from '../support/tools.js';
import { noPowerShell, run } from './harness.js';
import { CHECKS, machine, PASSES, says, scriptsOf, UNKNOWN } from './ready-made/scripts.js';
import { WindowsError, writeFile } from './windows/machine.js';
import './ready-made/smb1.js';
import './ready-made/wsus-delete-procedure.js';
import './ready-made/edge-repair.js';
import './ready-made/office-crashes.js';
import './ready-made/shared-device-users.js';
import './ready-made/fast-first-sign-in.js';

const names = readdirSync(CHECKS);

test.each(names)('%s describes itself in ASCII with CRLF, and is in the guide', (name) => {
  const text = readFileSync(join(CHECKS, name, 'check.yaml'), 'latin1');
  expect(text).toMatch(/^([ -~]*\r\n)+$/);
  expect(parse(text)).toMatchObject({ title: expect.any(String), advice: expect.any(String) });
  expect(readFileSync(join(packageRoot, 'docs/ready-made-checks.md'), 'utf8')).toContain(`## \`${name}\``);
});

describe.skipIf(noPowerShell)('the ready-made checks', () => {
  test.skipIf(!frameworkReferences())("keep the agent's source rules", async () => {
    const copy = scratchFolder();
    cpSync(CHECKS, copy, { recursive: true });
    writeFile(join(copy, 'faulty/Detect.ps1'), 'Restart-Computer');
    const rules = join(packageRoot, 'test/agent/ready-made-rules.ps1');
    const { output } = await run(machine, `& '${rules}' '${copy}' '${frameworkReferences()}' '${scratchFolder()}'`);
    expect(output).toBe('faulty/Detect.ps1: Restart-Computer is not a known command\n');
  });

  test.each(names)('%s passes and changes nothing on a device that it does not concern', async (name) => {
    const { detect, fix } = scriptsOf(name);
    for (const script of readdirSync(join(CHECKS, name)).includes('Fix.ps1') ? [detect, fix] : [detect]) {
      expect((await script())[0]).toBe(PASSES);
      expect(machine.changes).toEqual([]);
    }
  });

  test.each(names)('%s is unknown, not failing, where Windows refuses to answer', async (name) => {
    for (const call of ['Get-WinEvent', 'Test-Path', 'Get-WindowsOptionalFeature'])
      machine.faults.set(call, new WindowsError('Zugriff\r\nverweigert'));
    expect(await scriptsOf(name).detect()).toEqual(says(UNKNOWN, 'Zugriff verweigert'));
  });
});
