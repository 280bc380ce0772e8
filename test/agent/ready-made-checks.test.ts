// One file for all six checks, so that they share one PowerShell.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageRoot } from '../../services/model/package-root.js';
import { DAY } from '../../services/model/time.js';
import { scratchFolder } from '../support/cli.js';
import { frameworkReferences } from '../support/tools.js';
import { noPowerShell, run } from './harness.js';
import {
  AUTHENTICATION,
  type CheckedMachine,
  logEvent,
  newCheckedMachine,
  programsX86,
  putEdge,
  SMB_CLIENT_LOGS,
  SMB_SERVER_LOG,
  wrapLog,
} from './windows/checks.js';
import { CURRENT_VERSION, setRegistry, WindowsError, writeFile } from './windows/machine.js';

const CHECKS = join(packageRoot, 'checks');
const [PASSES, FAILS, UNKNOWN] = [0, 1, 2];
const names = readdirSync(CHECKS);

let machine: CheckedMachine;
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
const scriptsOf = (check: string, checks = CHECKS) => ({
  detect: () => runScript(join(checks, check), 'Detect.ps1'),
  fix: () => runScript(join(checks, check), 'Fix.ps1'),
});
const says = (code: number, words: string) => [code, expect.stringContaining(words)];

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

  describe('smb1', () => {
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
      [
        'a log that is off',
        'not recording',
        () => Object.assign(machine.logs[SMB_CLIENT_LOGS[0]], { IsEnabled: false }),
      ],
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
      [
        'a Windows before 1709',
        'outgoing use',
        () => Object.assign(machine, { features: { SMB1Protocol: 'Enabled' } }),
      ],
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

  describe('wsus-delete-procedure', () => {
    const { detect, fix } = scriptsOf('wsus-delete-procedure');
    const SETUP = 'HKLM:\\SOFTWARE\\Microsoft\\Update Services\\Server\\Setup';
    // A stand-in with the shape of the procedure, and with comments that look like code.
    const procedure = (key = '') =>
      [
        "/* CREATE PROCEDURE spDeleteUpdate: Größe, it's $1 */",
        '-- DECLARE @revisionList TABLE(RevisionID INT PRIMARY KEY)',
        'CREATE PROCEDURE [dbo].[spDeleteUpdate] @localUpdateID int AS',
        `declare @revisionList table (RevisionID INT${key})`,
        'DECLARE @other TABLE(RevisionID INT)',
        'INSERT INTO @revisionList (RevisionID) SELECT r.RevisionID FROM dbo.tbRevision r WHERE 1 = 0',
        'INSERT INTO @revisionList (RevisionID) SELECT DISTINCT b.BundledRevisionID FROM dbo.tbBundleDependency b',
        'INSERT INTO @revisionList (RevisionID) SELECT DISTINCT pd.PrerequisiteRevisionID FROM dbo.tbPrerequisiteDependency pd',
      ].join('\r\n');
    function server(
      text: string | null,
      name = 'MICROSOFT##WID',
      source = 'np:\\\\.\\pipe\\MICROSOFT##WID\\tsql\\query',
    ) {
      setRegistry(machine, SETUP, { SqlServerName: name, SqlDatabaseName: 'SUSDB' });
      Object.assign(machine.sql, {
        procedure: text,
        address: `Server=${source};Database=SUSDB;Integrated Security=SSPI`,
      });
    }

    test.each([[], ['sql1\\wsus', 'sql1\\wsus']])('adds two words and changes nothing else (%#)', async (...where) => {
      server(procedure(), ...(where as string[]));
      expect(await detect()).toEqual(says(FAILS, 'without a primary key'));
      expect(machine.changes).toEqual([]);
      expect((await fix())[0]).toBe(PASSES);
      expect(machine.sql.procedure).toBe(procedure(' PRIMARY KEY'));
      expect(await detect()).toEqual(says(PASSES, 'has its primary key'));
      expect(await fix()).toEqual(says(PASSES, 'nothing to change'));
    });

    test.each([
      ['has another column', procedure(', Depth INT')],
      ['fills the table a fourth time', `${procedure()}\r\nINSERT @revisionList VALUES (1)`],
      ['could add a revision twice', procedure().replace('DISTINCT ', '')],
      ['was renamed', procedure().replace('[spDeleteUpdate]', '[spDeleteUpdate_old]')],
      ['cannot be read', null],
    ])('leaves alone a procedure that %s', async (_case, text) => {
      server(text);
      expect(await detect()).toEqual(says(UNKNOWN, 'spDeleteUpdate is'));
      expect((await fix())[0]).toBe(FAILS);
      expect(machine.changes).toEqual([]);
    });

    test('passes with only the console, and reports what the database refuses', async () => {
      setRegistry(machine, SETUP, { TargetDir: 'C:\\Program Files\\Update Services' });
      expect(await detect()).toEqual(says(PASSES, 'not a WSUS server'));
      server(procedure());
      machine.sql.mayAlter = false;
      expect(await fix()).toEqual(says(FAILS, 'ALTER wurde verweigert'));
      machine.sql.address = 'elsewhere';
      expect(await detect()).toEqual(says(UNKNOWN, 'nicht gefunden'));
    });
  });

  describe('edge-repair', () => {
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

  describe('office-crashes', () => {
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

  describe('shared-device-users', () => {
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

  describe('fast-first-sign-in', () => {
    const SHARED_PC = 'HKLM:\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\SharedPC\\NodeValues';
    function shipping(packages: Record<string, object>) {
      const [checks, name] = [join(scratchFolder(), 'Program Files [1]'), 'fast-first-sign-in'];
      cpSync(join(CHECKS, name), join(checks, name), { recursive: true });
      for (const [file, values] of Object.entries(packages))
        writeFile(join(checks, name, file), JSON.stringify(values));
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
});
