import { describe, expect, test } from 'vitest';
import { DAY } from '../../../services/model/time.js';
import { noPowerShell } from '../harness.js';
import { logEvent, SMB_CLIENT_LOGS, SMB_SERVER_LOG, wrapLog } from '../windows/checks.js';
import { setRegistry, WindowsError } from '../windows/machine.js';
import { FAILS, machine, PASSES, says, scriptsOf } from './scripts.js';

describe.skipIf(noPowerShell)('smb1', () => {
  const { detect, fix } = scriptsOf('smb1');
  const install = () => {
    for (const part of ['', '-Client', '-Server']) machine.features[`SMB1Protocol${part}`] = 'Enabled';
  };
  const today = () => Math.floor(machine.clock.now() / DAY);
  const noted = (first: number, last: number) =>
    setRegistry(machine, 'HKLM:\\SOFTWARE\\Drivewarden\\Checks\\smb1', {
      FirstDay: today() - first,
      LastDay: today() - last,
    });
  function auditedForLong() {
    install();
    machine.smb.audit = true;
    noted(60, 1);
  }
  const incoming = (daysAgo: number, from: string) =>
    logEvent(machine, SMB_SERVER_LOG, 'SMBServer', 3000, daysAgo, [from]);
  const outgoing = (log: string) => logEvent(machine, log, 'SMBClient', 32002, 29, [5, 3, 4, 'nas1']);

  test('turns auditing on, and removes SMB1 only after 30 full days without use', async () => {
    install();
    expect(await detect()).toEqual(says(FAILS, 'auditing is off'));
    expect(machine.smb.audit).toBe(false);
    expect(await fix()).toEqual(says(FAILS, 'It is on now'));
    expect(await detect()).toEqual(says(FAILS, 'for 0 of 30 days'));
    for (let step = 0; step < 5; step++) {
      machine.clock.advance(6 * DAY);
      expect(await fix()).toEqual(says(FAILS, `for ${6 * step + 5} of 30 days`));
    }
    expect(machine.features.SMB1Protocol).toBe('Enabled');
    machine.clock.advance(DAY);
    incoming(31, 'old-scanner');
    wrapLog(machine, SMB_SERVER_LOG, 45);
    machine.smb.sessions.push({ Dialect: '3.1.1', ClientComputerName: 'modern' });
    expect(await detect()).toEqual(says(FAILS, 'it can be removed'));
    expect((await fix())[0]).toBe(PASSES);
    expect(await detect()).toEqual(says(PASSES, 'after the next restart'));
  });

  test('names those who used it most, and counts the rest', async () => {
    auditedForLong();
    for (let host = 0; host < 14; host++) incoming(2, `10.0.0.${host}`);
    for (const daysAgo of [1, 2, 3]) incoming(daysAgo, 'scanner');
    for (const log of SMB_CLIENT_LOGS) outgoing(log);
    expect(await detect()).toEqual([
      FAILS,
      expect.stringMatching(/days: from scanner \(3\), to nas1 \(2\), .*, and 6 more\.$/),
    ]);
  });

  test.each<[string, string, () => unknown]>([
    ['an incoming connection', 'was used', () => incoming(29, 'scanner')],
    ['an outgoing connection', 'was used', () => outgoing(SMB_CLIENT_LOGS[1])],
    [
      'a session that is still open',
      'was used',
      () => machine.smb.sessions.push({ Dialect: '1.5', ClientComputerName: 'lathe' }),
    ],
    [
      'a share that is still mapped',
      'was used',
      () => machine.smb.connections.push({ Dialect: '1.5', ServerName: 'nas1' }),
    ],
    ['a log that has wrapped', 'has wrapped', () => wrapLog(machine, SMB_SERVER_LOG, 10)],
    ['a log that is off', 'not recording', () => Object.assign(machine.logs[SMB_CLIENT_LOGS[0]], { IsEnabled: false })],
    ['a log that is full', 'not recording', () => Object.assign(machine.logs[SMB_SERVER_LOG], { IsLogFull: true })],
    ['a log that is missing', 'could not be read', () => delete machine.logs[SMB_SERVER_LOG]],
    [
      'a log that was cleared',
      'was cleared',
      () => logEvent(machine, 'System', 'Microsoft-Windows-Eventlog', 104, 3, ['admin', 'EXAMPLE', SMB_SERVER_LOG]),
    ],
    [
      'a stopped Server service',
      'could not be read',
      () => machine.faults.set('Get-SmbServerConfiguration', new WindowsError('Dienst')),
    ],
    ['a Windows before 1709', 'outgoing use', () => Object.assign(machine, { features: { SMB1Protocol: 'Enabled' } })],
    ['weeks in a drawer', '0 of 30', () => noted(60, 20)],
    ['a clock that was set back', '0 of 30', () => noted(60, -5)],
  ])('keeps SMB1 over %s', async (_case, words, arrange) => {
    auditedForLong();
    arrange();
    expect(await fix()).toEqual(says(FAILS, words));
    expect(machine.features.SMB1Protocol).toBe('Enabled');
  });

  test.each([
    ['auditing', (audit: boolean) => Object.assign(machine.smb, { audit })],
    ['a log', (IsEnabled: boolean) => Object.assign(machine.logs[SMB_CLIENT_LOGS[0]], { IsEnabled })],
  ])('counts again after %s was off for a day', async (_what, turn) => {
    auditedForLong();
    turn(false);
    await detect();
    turn(true);
    expect(await fix()).toEqual(says(FAILS, '0 of 30'));
  });

  test('needs no server auditing where only the client is installed', async () => {
    auditedForLong();
    machine.smb.audit = false;
    machine.features['SMB1Protocol-Server'] = 'Disabled';
    expect((await fix())[0]).toBe(PASSES);
    expect(machine.features.SMB1Protocol).toBe('DisablePending');
  });
});
