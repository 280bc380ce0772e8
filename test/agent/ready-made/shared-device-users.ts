import { describe, expect, test } from 'vitest';
import { noPowerShell } from '../harness.js';
import { logEvent, wrapLog } from '../windows/checks.js';
import { FAILS, machine, PASSES, says, scriptsOf, UNKNOWN } from './scripts.js';

describe.skipIf(noPowerShell)('shared-device-users', () => {
  const { detect } = scriptsOf('shared-device-users');
  const signIn = (sid: string, daysAgo = 1) =>
    logEvent(machine, 'System', 'Microsoft-Windows-Winlogon', 7001, daysAgo, [1, sid]);

  test('counts each person once, within 30 days', async () => {
    for (const sid of ['S-1-5-21-1-2-3-1001', 'S-1-5-21-1-2-3-1001', 'S-1-5-18', 'S-1-12-1-5-6-7-8']) signIn(sid);
    signIn('S-1-5-21-1-2-3-1002', 31);
    expect(await detect()).toEqual([PASSES, '2 people signed in during the last 30 days.']);
    signIn('S-1-5-21-1-2-3-1003', 29);
    expect(await detect()).toEqual([FAILS, '3 people signed in during the last 30 days.']);
  });

  test('takes a log that has wrapped as a lower bound, and that of a new device as whole', async () => {
    signIn('S-1-5-21-1-2-3-1001');
    expect(await detect()).toEqual(says(PASSES, '1 person'));
    wrapLog(machine, 'System', 5);
    expect(await detect()).toEqual(says(UNKNOWN, 'At least 1 person'));
    for (const rid of [1002, 1003]) signIn(`S-1-5-21-1-2-3-${rid}`);
    expect(await detect()).toEqual(says(FAILS, 'At least 3 people'));
  });
});
