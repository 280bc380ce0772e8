import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DAY, isoTime, MINUTE } from '../../services/model/time.js';
import {
  agentScript,
  dataFile,
  ENROLLMENT_TOKEN,
  installedDevice,
  listen,
  noPowerShell,
  refusal,
  run,
  runAgent,
  traces,
} from './harness.js';
import { pass } from './windows/boot.js';
import { GB, WindowsError } from './windows/machine.js';
import { encrypt } from './windows/protectors.js';
import { startShell } from './windows/shell.js';

/** An enrolled device. `after` lets minutes pass, runs the task, and returns the routes that it called. */
async function enrolledDevice() {
  const device = await installedDevice();
  const { machine, server } = device;
  const [recovery] = encrypt(machine, machine.c, 'RecoveryPassword', 'Tpm');
  async function after(minutes: number) {
    pass(machine, minutes * 60);
    const seen = server.requests.length;
    await runAgent(machine);
    return server.requests.slice(seen).map(({ route }) => route);
  }
  expect(await after(0)).toEqual(['enroll', 'reports']);
  const passwordsSent = () => server.bodies('reports').map((body) => JSON.stringify(body).includes(recovery.secret!));
  return { ...device, after, recovery, passwordsSent };
}

describe.skipIf(noPowerShell)('talking to the server', () => {
  test('an idle check-in loads only the code that it needs, and a report the rest', async () => {
    const { machine, after } = await enrolledDevice();
    const knowsReports = async () =>
      (await run(machine, '& (Get-Module Drivewarden) { [bool] (Get-Command New-Repor*) }')).output.trim();
    await run(machine, 'Get-Module Drivewarden | Remove-Module');
    expect([await after(5), await knowsReports()]).toEqual([['check-in'], 'False']);
    expect([await after(30), await knowsReports()]).toEqual([['reports'], 'True']);
  });

  test('a check-in carries any serial number as it is', async () => {
    const { machine, server, after } = await enrolledDevice();
    machine.serialNumber = ' "a\\b"\t\u0001\u007f Zoë \u{1F4BE} $x {0} ';
    expect(await after(5)).toEqual(['check-in']);
    const { hostname, serialNumber, machineId } = machine;
    expect(server.bodies('check-in')).toEqual([{ hostname, serialNumber, machineId, waitSeconds: 0 }]);
  });

  test('enrolls once, checks in on each run, and reports every half hour or when asked', async () => {
    const { machine, server, after } = await enrolledDevice();
    expect([await after(5), await after(20), await after(5)]).toEqual([['check-in'], ['check-in'], ['reports']]);
    server.queued['check-in'].push({ reportNow: true });
    expect(await after(5)).toEqual(['check-in', 'reports']);
    expect(await after(-600), 'a clock that was set back').toEqual(['reports']);

    const { hostname, serialNumber, machineId } = machine;
    expect(server.requests[0]).toMatchObject({ token: ENROLLMENT_TOKEN, body: { hostname, serialNumber, machineId } });
    expect(server.requests[2]).toMatchObject({
      token: 'device-token-1',
      body: { hostname, serialNumber, machineId, waitSeconds: 0 },
    });
  });

  test('sends a password until it is acknowledged, and again at once to re-verify it', async () => {
    const { server, report, passwordsSent } = await enrolledDevice();
    await report();
    await report({ escrowed: [] });
    await report();
    expect(passwordsSent()).toEqual([true, false, false, true, false]);

    server.always.reports = () => ({ escrowed: [] });
    await report();
    await report();
    expect(passwordsSent().slice(5), 'a server that never acknowledges it').toEqual([false, true, true]);
  });

  test('holds a long poll while asked to, through a broken connection', async () => {
    const { server, after } = await enrolledDevice();
    server.queued['check-in'].push({ hold: true }, { hold: true }, 'drop', { hold: true, reportNow: true });
    expect(await after(5)).toEqual(['check-in', 'check-in', 'check-in', 'check-in', 'reports']);
    expect(server.bodies('check-in').map(({ waitSeconds }) => waitSeconds)).toEqual([0, 50, 50, 50]);
  });

  test('slows down if a server answers long polls at once, and retires after an hour', async () => {
    const { machine, server, after } = await enrolledDevice();
    server.always['check-in'] = server.always.reports = () => ({ hold: true });
    expect((await after(5)).length).toBeLessThan(75);
    expect(machine.slept.slice(0, 8)).toEqual([1, 2, 4, 8, 16, 32, 60, 60]);
  });

  test('offline, it buffers a sample every half hour and never a password', async () => {
    const { machine, server, after, recovery } = await enrolledDevice();
    const [unsent] = encrypt(machine, machine.addVolume('D:'), 'RecoveryPassword');
    server.always.reports = () => 'drop';
    const expected: unknown[] = [];
    for (const minutes of [30, 5, 25, 30]) {
      machine.c.free -= GB;
      await after(minutes);
      if (minutes > 5) expected.push({ at: isoTime(machine.clock.now()), free: machine.c.free });
    }
    for (const { secret } of [unsent, recovery]) expect(traces(machine)).not.toContain(secret);
    delete server.always.reports;
    await after(5);
    expect(server.bodies('reports').at(-1).volumes[0].samples).toEqual(expected);
    await after(30);
    expect(server.bodies('reports').at(-1).volumes[0]).not.toHaveProperty('samples');
  });

  test('keeps 30 days of samples, skips damaged ones, and halves them after a 413', async () => {
    const { machine, server, after } = await enrolledDevice();
    const line = (n: number) => `${isoTime(machine.clock.now() - 31 * DAY + n * 30 * MINUTE)} ${machine.c.id} ${n}`;
    writeFileSync(
      join(machine.paths.data, 'samples.txt'),
      ['\0\0\0', ...Array.from({ length: 31 * 48 }, (_, n) => line(n))].join('\n'),
    );
    server.queued.reports.push('drop', refusal(413));
    for (const minutes of [30, 0, 0]) await after(minutes);
    expect(
      server
        .bodies('reports')
        .slice(2)
        .map(({ volumes }) => volumes[0].samples.length),
    ).toEqual([1440, 720]);
  });

  test.each([
    ['seconds', { 'Retry-After': '100' }],
    ['a fraction', { 'Retry-After': '99.5' }],
    [
      "a date on the server's clock",
      { Date: 'Mon, 01 Jan 2024 00:00:00 GMT', 'Retry-After': 'Mon, 01 Jan 2024 00:01:40 GMT' },
    ],
  ])('waits out a 429 with Retry-After in %s, then sends a fresh report', async (_name, headers) => {
    const { machine, server, after } = await enrolledDevice();
    server.queued.reports.push(refusal(429, headers));
    expect(await after(30)).toEqual(['reports', 'reports']);
    const [, refused, retried] = server.bodies('reports');
    const waited = (Date.parse(retried.sentAt) - Date.parse(refused.sentAt)) / 1000;
    expect(machine.slept).toEqual([waited]);
    expect(waited).toBeGreaterThan(100);
    expect(waited).toBeLessThanOrEqual(126);
  });

  test('a long Retry-After keeps later runs away too, and they go on sampling', async () => {
    const { server, after } = await enrolledDevice();
    server.queued.reports.push(refusal(503, { 'Retry-After': '3600' }));
    expect([await after(30), await after(30), await after(29), await after(17)]).toEqual([
      ['reports'],
      [],
      [],
      ['reports'],
    ]);
    expect(server.bodies('reports').at(-1).volumes[0].samples).toHaveLength(3);
  });

  test.each([401, 409])('enrolls afresh after a %i, and gives the new record its passwords', async (status) => {
    const { server, after, passwordsSent } = await enrolledDevice();
    server.escrowed.clear();
    server.queued.reports.push(refusal(status));
    expect(await after(30)).toEqual(['reports', 'enroll', 'reports', 'reports']);
    expect(server.requests.at(-1)?.token).toBe('device-token-2');
    expect(passwordsSent().at(-1)).toBe(true);

    server.always['check-in'] = () => refusal(status);
    expect([await after(5), await after(5)], 'at most once an hour').toEqual([['check-in'], []]);
  });

  test('forgets an enrollment token that is refused, keeps its samples, and says what to do', async () => {
    const { machine, server, after } = await enrolledDevice();
    server.always.reports = server.always.enroll = () => refusal(401);
    expect([await after(30), await after(30), await after(60)]).toEqual([['reports', 'enroll'], [], ['reports']]);
    expect(dataFile(machine, 'agent.log')).toContain('Run Install.ps1 with a new enrollment token');
    expect(dataFile(machine, 'samples.txt').split('\n')).toHaveLength(3);
  });

  test('takes no sign-in page or redirect for an acknowledgement', async () => {
    const { machine, server, after } = await enrolledDevice();
    const redirect = { status: 307, headers: { Location: `${server.url}/api/v1/agent/enroll` } };
    for (const answer of [{ status: 200, body: '<html>' }, { status: 200, body: { ok: true } }, redirect]) {
      server.queued.reports.push(answer);
      expect(await after(30)).toEqual(['reports']);
    }
    expect(dataFile(machine, 'samples.txt').split('\n')).toHaveLength(3);
  });

  test('carries on after its state file is damaged', async () => {
    const { machine, after, passwordsSent } = await enrolledDevice();
    writeFileSync(join(machine.paths.data, 'state.json'), '{"escrowed": ["');
    expect([await after(5), await after(5)]).toEqual([['reports'], ['check-in']]);
    expect(passwordsSent()).toEqual([true, true]);
  });

  test('goes through a proxy', async () => {
    const { machine, server, after } = await enrolledDevice();
    const nowhere = await listen((request) => request.socket.destroy());
    await run(machine, agentScript('Install.ps1', `-Url ${nowhere} -Proxy ${server.url}`));
    await after(0);
    expect(server.requests.at(-1)?.url).toBe(`${nowhere}/api/v1/agent/reports`);
  });
});

describe.skipIf(noPowerShell)('-Detect', () => {
  test('exits by the verdict, prints one line, and runs no step', async () => {
    const { machine, server } = await installedDevice();
    const step = { id: '1', step: 'add-recovery-password', volumeId: machine.c.id };
    const findings = [{ message: 'C: is not encrypted.' }, { message: 'Red\u001b[31m\ntext.' }];
    for (const [verdict, code] of Object.entries({
      compliant: 0,
      exempt: 0,
      'non-compliant': 1,
      unsupported: 2,
      unknown: 2,
    })) {
      server.queued.reports.push({ verdict, findings, step, hold: true });
      expect(await runAgent(machine, '-Detect')).toEqual({
        code,
        output: `${verdict}. C: is not encrypted. Red [31m text.\n`,
      });
    }
    server.queued.reports.push('drop');
    expect(await runAgent(machine, '-Detect')).toMatchObject({
      code: 2,
      output: expect.stringContaining('cannot be reached'),
    });
    expect(machine.changes).toEqual([]);
  });

  test('exits 2, not 1, without the rights of an administrator or without its module', async () => {
    const { machine } = await installedDevice();
    machine.faults.set('Get-Acl', new WindowsError('Zugriff verweigert', 'Denied', 'UnauthorizedAccessException'));
    expect(await runAgent(machine, '-Detect')).toEqual({ code: 2, output: expect.stringContaining('elevated prompt') });
    rmSync(join(machine.paths.code, 'Drivewarden'), { recursive: true });
    expect((await run(machine, `& '${machine.paths.code}/Drivewarden.ps1' -Detect`)).code).toBe(2);
  });

  test('works beside a task that is in the middle of a step, where a second task does nothing', async () => {
    const { machine, server, step } = await enrolledDevice();
    const second = startShell();
    onTestFinished(second.kill);
    const codes: number[] = [];
    machine.beforeCall = async (name) => {
      if (name !== 'ProtectKeyWithNumericalPassword') return;
      for (const flags of ['-Detect', ''])
        codes.push((await second.run(machine, agentScript('Drivewarden.ps1', flags))).code);
    };
    await step('add-recovery-password');
    expect(codes).toEqual([0, 0]);
    expect(server.bodies('reports').map(({ stepResult }) => stepResult?.outcome)).toEqual([
      undefined,
      undefined,
      undefined,
      'done',
    ]);
  });
});
