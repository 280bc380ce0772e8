import { join } from 'node:path';
import { beforeEach, expect } from 'vitest';
import { packageRoot } from '../../../services/model/package-root.js';
import { run } from '../harness.js';
import { type CheckedMachine, newCheckedMachine, programsX86 } from '../windows/checks.js';

export const CHECKS = join(packageRoot, 'checks');
export const [PASSES, FAILS, UNKNOWN] = [0, 1, 2];

export let machine: CheckedMachine;
let loaded = false;
beforeEach(() => {
  machine = newCheckedMachine();
});

/** Only the last line is shown, and only 2,048 characters of it, so every script must print one short line. */
async function runScript(folder: string, name: string) {
  const fake = loaded ? '' : `. '${join(packageRoot, 'test/agent/windows/checks.ps1')}'`;
  loaded = true;
  machine.changes.length = 0;
  const { code, output } = await run(
    machine,
    `${fake}\n\${env:ProgramFiles(x86)} = '${programsX86(machine)}'\n& '${join(folder, name)}'`,
  );
  expect(output).toMatch(/^.{1,1000}\n$/);
  return [code, output.trim()];
}
export const scriptsOf = (check: string, checks = CHECKS) => ({
  detect: () => runScript(join(checks, check), 'Detect.ps1'),
  fix: () => runScript(join(checks, check), 'Fix.ps1'),
});
export const says = (code: number, words: string) => [code, expect.stringContaining(words)];
