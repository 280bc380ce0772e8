import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentScript, dataFile, installedDevice, noPowerShell, refusal, run, runAgent, traces } from './harness.js';
import { WindowsError } from './windows/machine.js';
import { allowAnyStartUp, encrypt } from './windows/protectors.js';
import { KILLED, startShell } from './windows/shell.js';

const addPassword = ({ c }) => ({ id: 'step-1', step: 'add-recovery-password', volumeId: c.id, mountPoint: 'C:' });

describe.skipIf(noPowerShell)('the journal', () => {
  test('a result goes with every fresh report until one is acknowledged', async () => {
    const { machine, server, report } = await installedDevice();
    server.queued.reports.push({ step: addPassword(machine) }, 'drop', refusal(503), 'drop', 'drop');
    expect((await runAgent(machine)).code).toBe(2);
    await report();
    await report();
    const reports = server.bodies('reports');
    expect(reports.map(({ stepResult }) => stepResult?.outcome)).toEqual([
      undefined,
      ...Array(5).fill('done'),
      undefined,
    ]);
    expect(new Set(reports.map(({ reportId }) => reportId)).size).toBe(7);
    expect(machine.c.protectors).toHaveLength(1);
  });

  test('a step that the server repeats is answered again, but not run again', async () => {
    const { machine, server, report } = await installedDevice();
    server.always.reports = () => ({ step: addPassword(machine) });
    await report();
    expect((await report()).stepResult).toEqual({ id: 'step-1', outcome: 'done' });
    expect(server.bodies('reports')).toHaveLength(4);
    expect(machine.c.protectors).toHaveLength(1);
  });

  test('a process that is killed in a step reports it as interrupted, and never runs it later', async () => {
    const { machine, server, report } = await installedDevice();
    server.always.reports = () => ({ step: addPassword(machine) });
    const doomed = startShell();
    machine.afterCall = (name) => name === 'ProtectKeyWithNumericalPassword' && doomed.kill();
    expect((await doomed.run(machine, agentScript('Drivewarden.ps1'))).code).toBe(KILLED);
    await doomed.ended;

    const { stepResult, volumes } = await report();
    expect(stepResult).toEqual({ id: 'step-1', outcome: 'interrupted' });
    expect(volumes[0].bitLocker.protectors).toMatchObject([{ recoveryPassword: machine.c.protectors[0].secret }]);
  });

  test('a startup key that never reached its file is removed before anyone can rely on it', async () => {
    const { machine, server, report } = await installedDevice();
    const before = encrypt(machine, machine.c, 'RecoveryPassword', 'Tpm', 'ExternalKey');
    const where = { pathOrAdAccount: machine.addVolume('U:').root, guard: before[0].id };
    server.queued.reports.push({
      step: { ...addPassword(machine), step: 'add-protector', type: 'TpmStartupKey', ...where },
    });
    allowAnyStartUp(machine);
    machine.beforeCall = (name) => (machine.killed = name === 'SaveExternalKeyToFile');
    expect((await runAgent(machine)).code).toBe(KILLED);
    expect(machine.c.protectors).toHaveLength(4);

    const { stepResult, volumes } = await report();
    expect(stepResult.outcome).toBe('interrupted');
    expect(volumes[0].bitLocker.protectors.map(({ id }) => id)).toEqual(before.map(({ id }) => id));
  });

  test.skipIf(!existsSync('/dev/full'))(
    'on a full drive it gives up its reserve, and failing that still reports',
    async () => {
      const { machine, step, report } = await installedDevice();
      await report();
      const [next, reserve] = ['state.json.new', 'reserve'].map((name) => join(machine.paths.data, name));
      symlinkSync('/dev/full', next);
      expect((await step('add-recovery-password')).message).toMatch(/could not be journaled, so it was not run/);
      expect(machine.changes).toEqual([]);

      // Now the next write finds no space for as long as the reserve exists.
      for (const path of [next, reserve]) rmSync(path, { force: true });
      symlinkSync('/dev/full', reserve);
      symlinkSync(reserve, next);
      expect((await step('add-recovery-password')).outcome).toBe('done');
    },
  );

  test('an error that quotes a secret is reported and logged without it', async () => {
    const { machine, step } = await installedDevice();
    const [{ id, secret }] = encrypt(machine, machine.c, 'RecoveryPassword');
    machine.faults.set('ProtectKeyWithPassPhrase', new WindowsError(`Neither open sesame nor ${secret} will do`));
    const { message } = await step('add-protector', { guard: id, type: 'Password', secret: 'open sesame' });
    expect(message).toBe('Neither [hidden] nor [hidden] will do');
    expect(traces(machine)).toContain(message);
  });

  test('no password, PIN or token reaches a file, a stream, a transcript or the argument of a command', async () => {
    const { machine, server } = await installedDevice();
    const [recovery] = encrypt(machine, machine.c, 'RecoveryPassword');
    allowAnyStartUp(machine);
    const data = machine.addVolume('D:');
    const [other] = encrypt(machine, data, 'RecoveryPassword');
    const add = { ...addPassword(machine), step: 'add-protector', guard: recovery.id };
    server.queued.reports.push(
      { step: { ...add, id: 'pin', type: 'TpmPin', secret: '73914628' } },
      {
        step: { ...add, id: 'password', volumeId: data.id, guard: other.id, type: 'Password', secret: 'correct horse' },
      },
      'drop',
    );
    const [trace, transcript] = ['trace.txt', 'transcript.txt'].map((name) => join(machine.paths.data, name));
    await run(
      machine,
      `$global:VerbosePreference = $global:DebugPreference = 'Continue'; Start-Transcript -Path '${transcript}'
      Trace-Command -Name ParameterBinding -FilePath '${trace}' -Expression { ${agentScript('Drivewarden.ps1')} }
      Stop-Transcript; $global:VerbosePreference = $global:DebugPreference = 'SilentlyContinue'`,
    );

    expect([machine.c, data].map(({ protectors }) => protectors[1].secret)).toEqual(['73914628', 'correct horse']);
    const everything = traces(machine);
    expect(everything).toContain('BIND arg [ProtectKeyWithTPMAndPIN]');
    // Any user of the machine can open a DPAPI blob of machine scope.
    expect(readFileSync(trace, 'utf8')).not.toContain(dataFile(machine, 'device.token').slice(0, 30));
    for (const secret of [recovery.secret!, '73914628', 'correct horse', 'device-token', 'enrollment-token']) {
      expect(everything.split('\n').filter((line) => line.includes(secret))).toEqual([]);
    }
  });
});
