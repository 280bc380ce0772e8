import { describe, expect, test } from 'vitest';
import { noPowerShell } from '../harness.js';
import { logEvent, wrapLog } from '../windows/checks.js';
import { FAILS, machine, PASSES, says, scriptsOf, UNKNOWN } from './scripts.js';

describe.skipIf(noPowerShell)('office-crashes', () => {
  const { detect } = scriptsOf('office-crashes');
  function crash(program: string, module: string, ...days: number[]) {
    for (const daysAgo of days)
      logEvent(machine, 'Application', 'Application Error', 1000, daysAgo, [program, '16.0', '5f00', module, '1.0']);
  }

  test('counts by program and module, within 14 days, and for Office only', async () => {
    crash('EXCEL.EXE', 'ntdll.dll', 1, 2, 15);
    crash('EXCEL.EXE', 'mso.dll', 1);
    crash('game.exe', 'ntdll.dll', 1, 2, 3);
    expect((await detect())[0]).toBe(PASSES);
    crash('WINWORD.EXE', 'PrintDriver.dll', 1, 2, 13);
    crash('OUTLOOK.EXE', 'addin.dll', 1, 1, 1, 1);
    expect(await detect()).toEqual([
      FAILS,
      'Crashes in the last 14 days: outlook.exe in addin.dll (4), winword.exe in printdriver.dll (3).',
    ]);
    for (let module = 0; module < 7; module++) crash('VISIO.EXE', `${module}.dll`, 1, 2, 3);
    expect(await detect()).toEqual(says(FAILS, 'and 3 more.'));
  });

  test('does not pass on a log that has lost part of the 14 days', async () => {
    wrapLog(machine, 'Application', 2);
    expect(await detect()).toEqual(says(UNKNOWN, 'less than 14 days'));
    wrapLog(machine, 'Application', 20);
    expect((await detect())[0]).toBe(PASSES);
  });
});
