// Real scripts, each in a real PowerShell process, from the package through the real agent and server to the card.
import { appendFileSync, chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../services/model/time.js';
import { checksOfDevice } from '../../services/queries/checks.js';
import { textOf } from '../support/cards.js';
import { siteChecks } from '../support/checks.js';
import { passwordOf } from '../support/reports.js';
import { powerShell } from '../support/tools.js';
import { createWorld } from '../support/world.js';
import { agentFolder, dataFile, installedDevice, listen, noPowerShell, run, runAgent, traces } from './harness.js';
import { machineIn } from './managed-device.js';
import { type Machine, newMachine, registryOf, setRegistry, writeFile } from './windows/machine.js';
import { encrypt } from './windows/protectors.js';

const KEY = 'HKLM:\\SOFTWARE\\Drivewarden';

/** Puts the real PowerShell where Windows has its own. It runs `fakes` ahead of the command, which is its last argument. */
function withPowerShell(machine: Machine, fakes?: string) {
  const program = join(machine.paths.windows, 'System32/WindowsPowerShell/v1.0/powershell.exe');
  const args = fakes ? `$1 $2 $3 $4 $5 ". '${writeFile(join(machine.folder, 'fakes.ps1'), fakes)}'; $6"` : '"$@"';
  chmodSync(writeFile(program, `#!/bin/sh\nexec ${powerShell()!.join(' ')} ${args}\n`), 0o755);
  return machine;
}

async function deployed(files: Record<string, string | Uint8Array>, names: string[]) {
  const checks = Object.fromEntries(names.map((name) => [name, 'on']));
  const world = await createWorld({ config: { policy: { checks } } });
  const machine = withPowerShell(machineIn(world));
  encrypt(machine, machine.c, 'Tpm', 'RecoveryPassword');
  // It lets the agent go instead of holding its long poll.
  const url = await listen(async (request, response) => {
    const token = request.headers.authorization!.replace('Bearer ', '');
    const { body } = await world.post(request.url!.split('/').at(-1)!, token, Buffer.concat(await request.toArray()));
    if (body.rejected?.length > 0) machine.misuse.push(new Error(JSON.stringify(body.rejected)));
    response.end(JSON.stringify({ ...body, hold: false }));
  });
  const [zip, unpacked] = [join(machine.folder, 'agent.zip'), join(machine.folder, 'package')];
  const made = await world.cli(['agent', 'package', '--url', url, '--out', zip, '--checks', siteChecks(files)]);
  expect(made).toMatchObject({ code: 0, stderr: '' });
  for (const [path, bytes] of Object.entries(unzipSync(readFileSync(zip))))
    writeFileSync(writeFile(join(unpacked, path)), bytes);
  const options = `@{ EnrollmentToken = '${await world.enrollmentToken()}' }`;
  const script = `Import-Module '${agentFolder}/Drivewarden/Drivewarden.psd1'; Install-DrivewardenAgent '${unpacked}' ${options}`;
  const install = async () => expect(await run(machine, script)).toMatchObject({ code: 0 });
  await install();
  expect(made.stdout).toContain(`ChecksStamp equals ${registryOf(machine, KEY).ChecksStamp}.`);
  const id = async () => (await world.devices())[0].id;
  async function results() {
    const views = await checksOfDevice(world.context, await id());
    return Object.fromEntries(views.map(({ name, outcome, output }) => [name, `${outcome}: ${output}`]));
  }
  async function agentRuns() {
    const { code, output } = await runAgent(machine);
    expect(code, output + dataFile(machine, 'agent.log')).toBe(0);
    await world.settle();
  }
  return { world, machine, id, results, agentRuns, install };
}

const MENDED = '"$env:ProgramData/mended"';
const spooler = {
  'Spooler/check.yaml': 'title: The spooler is stuck\nseverity: warning\nadvice: Clear the queue.',
  // In UTF-16, as Windows PowerShell's own redirection saves it. It logs beside itself, as many scripts do.
  'Spooler/detect.ps1': Buffer.from(
    `\ufeff'ran' > "$PSScriptRoot/log.txt"; 'Looking'\r\nif (Test-Path ${MENDED}) { 'Läuft'; exit 0 }\r\nWrite-Host '3 Aufträge hängen'; exit 1`,
    'utf16le',
  ),
  'Spooler/Fix.ps1': `'fixed' >> ${MENDED}; 'Queue cleared'`,
};
const fixesOn = ({ paths }: Machine) =>
  existsSync(join(paths.data, '../mended')) ? readFileSync(join(paths.data, '../mended'), 'utf8') : '';

describe.skipIf(noPowerShell)('site checks', { timeout: 240_000 }, () => {
  test('go from the package to a card, refuse a changed script, and are fixed from the card', async () => {
    const { world, machine, id, results, agentRuns, install } = await deployed(spooler, ['spooler', 'absent']);
    await agentRuns();
    expect(await results()).toEqual({
      spooler: 'failed: 3 Aufträge hängen',
      absent: expect.stringContaining('unknown: The check is not installed'),
    });
    expect(textOf(world.card('The spooler is stuck'))).toMatch(/3 Aufträge hängen\n.*\nClear the queue\./);
    expect((await world.devices())[0].verdict).toBe('compliant');
    const pressFix = async () =>
      world.press('operator', await world.press('operator', world.card('The spooler is stuck'), 'Fix'), 'Start');

    appendFileSync(join(machine.paths.data, 'Checks/spooler/Fix.ps1'), '\n# changed on the device');
    await pressFix();
    await agentRuns();
    expect(await world.job(await id())).toMatchObject({
      state: 'failed',
      note: expect.stringContaining('nothing was run'),
    });
    expect([(await results()).spooler, fixesOn(machine)]).toEqual([expect.stringContaining('match no version'), '']);

    setRegistry(machine, `${KEY}\\Checks\\smb1`, { Since: 1 });
    await install();
    expect(registryOf(machine, `${KEY}\\Checks\\smb1`), "a check's notes outlast an upgrade").toEqual({ Since: 1 });
    await agentRuns();
    await pressFix();
    await agentRuns();
    expect(textOf(world.card('the check spooler'))).toMatch(
      /RESOLVED[\s\S]*The check passes\. Fix\.ps1 ran\. Queue cleared/,
    );
    expect([(await results()).spooler, fixesOn(machine)]).toEqual(['passed: Läuft', 'fixed\n']);

    // Until its interval is over, it is not run again.
    rmSync(join(machine.paths.data, 'Running'), { recursive: true });
    world.skip(HOUR);
    await agentRuns();
    expect(existsSync(join(machine.paths.data, 'Running'))).toBe(false);
  });

  test('a fix that is interrupted is not run again, and the job says how things stand', async () => {
    const files = {
      'slow/Detect.ps1': "'Broken'; exit 1",
      'slow/Fix.ps1': `'begun' >> ${MENDED}; 'x' * 2MB; Start-Sleep 200`,
    };
    const { world, machine, id, agentRuns } = await deployed(files, ['slow']);
    await agentRuns();
    await world.startJob(await id(), { kind: 'check', name: 'slow' });
    // The power fails at the agent's first call to Windows after the fix has begun.
    machine.afterCall = () => {
      machine.killed = fixesOn(machine) !== '';
    };
    expect((await runAgent(machine)).code).not.toBe(0);
    machine.afterCall = () => {};
    world.skip(DAY / 48);
    await agentRuns();
    const { state, note, attempts } = await world.job(await id());
    expect([state, attempts.map(({ outcome }) => outcome)]).toEqual(['failed', ['interrupted', 'failed']]);
    expect([note, fixesOn(machine)]).toEqual([
      'The fix was interrupted, and was not run again. The check still fails.',
      'begun\n',
    ]);
  });

  test('a detection that restarts the device is not run again, though another check comes before it', async () => {
    const files = { 'first/Detect.ps1': "'Fine'", 'restarts/Detect.ps1': `'begun' >> ${MENDED}` };
    const { world, machine, results, agentRuns } = await deployed(files, ['first', 'restarts']);
    await agentRuns();
    world.skip(DAY + HOUR);
    const state = join(machine.paths.data, 'state.json');
    writeFileSync(state, readFileSync(state, 'utf8').replace('{', '{"checking":"restarts",'));
    await agentRuns();
    expect([await results(), fixesOn(machine)]).toEqual([
      { first: 'passed: Fine', restarts: 'unknown: The agent or the device was stopped while Detect.ps1 ran.' },
      'begun\n',
    ]);
  });

  test("a ready-made check fails, and its fix installs the site's provisioning package", async () => {
    const name = 'fast-first-sign-in';
    const { world, machine, id, results, agentRuns } = await deployed({ [`${name}/Site.ppkg`]: 'Settings' }, [name]);
    withPowerShell(
      machine,
      `function Test-Path { $true }
      function Get-ItemProperty { @{ '01' = 1; CurrentBuildNumber = '22631'; EnableFastFirstSignIn = [int] [IO.File]::Exists(${MENDED}) } }
      function Install-ProvisioningPackage($PackagePath) { Get-Content $PackagePath >> ${MENDED} }`,
    );
    await agentRuns();
    expect((await results())[name]).toMatch(/^failed: This device is in Shared PC mode/);
    await world.startJob(await id(), { kind: 'check', name });
    await agentRuns();
    expect([(await world.job(await id())).note, (await results())[name], fixesOn(machine)]).toEqual([
      'The check passes. Fix.ps1 ran. Installed Site.ppkg.',
      'passed: Fast first sign-in is on.',
      'Settings\n',
    ]);
  });

  test('a password is removed though it is wrapped, cut short or printed in UTF-16', async () => {
    const password = passwordOf('printed');
    const forms = [
      `${password.slice(0, 24)}\r\n${password.slice(24)}`,
      password.slice(0, 45),
      [...password].join('\0'),
    ];
    const text = Buffer.from(`${forms.join(' and ')} on 2026-12-20, build 226310`).toString('base64');
    const folder = siteChecks({
      'Detect.ps1': `[Text.Encoding]::UTF8.GetString([Convert]::FromBase64String('${text}'))`,
    });
    expect((await runAgent(withPowerShell(newMachine()), `-Check '${folder}'`)).output).toContain(
      `told: ${forms.map(() => '[password removed]').join(' and ')} on 2026-12-20, build 226310`,
    );
  });

  test('one that hangs, crashes or floods is unknown, and costs the keys and the others nothing', async () => {
    const password = passwordOf('printed');
    const files = {
      'hangs/Detect.ps1': 'Start-Sleep 600',
      'hangs/check.yaml': 'timeLimitSeconds: 1\nseverity: critical',
      'crashes/Detect.ps1': "throw 'No such service'",
      'floods/Detect.ps1': "while ($true) { 'x' * 100KB }",
      // In ANSI. It runs past an error and a program that fails, and ends without `exit`, as it would under -File.
      'sloppy/Detect.ps1': Buffer.from(
        `# Größe\r\nGet-Nothing\r\n/bin/false\r\n'Key ${password} ' + 'y' * 1860`,
        'latin1',
      ),
    };
    const { world, machine, id, results, agentRuns } = await deployed(files, ['hangs', 'crashes', 'floods', 'sloppy']);
    await agentRuns();
    expect(await results()).toEqual({
      hangs: 'unknown: Detect.ps1 was stopped at its time limit of 1 seconds.',
      crashes: expect.stringMatching(/^unknown: Detect\.ps1 crashed\..*No such service/),
      floods: 'unknown: Detect.ps1 printed more than 1 MB, and was stopped.',
      sloppy: `passed: Key [password removed] ${'y'.repeat(1860)}`,
    });
    expect(await world.keys(await id())).toHaveLength(1);
    expect([textOf(world.posts()), traces(machine)].join()).not.toMatch(new RegExp(`hangs:|${password.slice(-13)}`));
  });

  test('the agent runs nothing but an installed check of the hash that was named', async () => {
    const { machine, step } = await installedDevice();
    writeFile(join(withPowerShell(machine).paths.data, 'Checks/own/Detect.ps1'), `'ran' > ${MENDED}`);
    writeFile(join(machine.paths.data, 'Other/Detect.ps1'), `'ran' > ${MENDED}`);
    const ask = (name: string, hash: unknown) => step('run-check', { name, hash, seconds: 60, fixSeconds: 60 });
    for (const hash of ['0'.repeat(64), null, true, []])
      expect(await ask('own', hash)).toMatchObject({ outcome: 'failed', check: { outcome: 'refused' } });
    expect(await ask('absent', null)).toMatchObject({ message: 'The check is not installed, so nothing was run.' });
    expect(await ask('../Other', null)).toMatchObject({ message: 'That is not the name of a check.' });
    expect(fixesOn(machine)).toBe('');
  });

  test('an author tries one with -Check, with no server and no installation', async () => {
    const machine = withPowerShell(newMachine());
    const folder = siteChecks({ 'Detect.ps1': "'First'; Write-Error 'Odd'; 'Last'; exit 1" });
    expect(await runAgent(machine, `-Check '${folder}'`)).toEqual({
      code: 1,
      output: expect.stringMatching(
        /First\nLast\n[\s\S]*Odd[\s\S]*Detect\.ps1: failed\. The server would be told: Last/,
      ),
    });
    expect(await runAgent(machine, '-Check absent')).toEqual({
      code: 2,
      output: expect.stringContaining('no Detect.ps1'),
    });
  });
});
