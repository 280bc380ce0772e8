// The test's side of checks.ps1: event logs, SMB, the WSUS database, Windows Installer and provisioning, in German.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY } from '../../../services/model/time.js';
import { type Machine, newMachine, registryOf, setRegistry, WindowsError, writeFile } from './machine.js';
import { programs } from './programs.js';

export const SMB_SERVER_LOG = 'Microsoft-Windows-SMBServer/Audit';
export const SMB_CLIENT_LOGS = ['Microsoft-Windows-SmbClient/Audit', 'Microsoft-Windows-SmbClient/Security'];
export const AUTHENTICATION = 'HKLM:\\SOFTWARE\\Microsoft\\PolicyManager\\current\\device\\Authentication';

const newLog = () => ({
  IsEnabled: true,
  IsLogFull: false,
  /** How many of its oldest events were written over. */
  overwritten: 0,
  events: [] as { provider: string; id: number; at: number; fields: unknown[] }[],
});

/** A German Windows 11 with no SMB1, WSUS or Edge, and empty logs. */
export function newCheckedMachine() {
  const logs = ['System', 'Application', SMB_SERVER_LOG, ...SMB_CLIENT_LOGS];
  return Object.assign(newMachine(), {
    logs: Object.fromEntries(logs.map((name) => [name, newLog()])),
    features: { SMB1Protocol: 'Disabled', NetFx3: 'Enabled' } as Record<string, string>,
    smb: { audit: false, sessions: [] as object[], connections: [] as object[] },
    sql: { address: '', procedure: null as string | null, mayAlter: true },
    /** `busyFor` is in seconds. */
    installer: { busyFor: 0, crashes: false, heldByScript: false, code: 0, commandLines: [] as string[] },
  });
}
export type CheckedMachine = ReturnType<typeof newCheckedMachine>;

export const programsX86 = ({ c }: Machine) => join(c.root!, 'Program Files (x86)');
export const putEdge = (machine: Machine, version: string, name = 'msedge.exe') =>
  writeFile(join(programsX86(machine), 'Microsoft/Edge/Application', name), version);

export function logEvent(
  machine: CheckedMachine,
  log: string,
  provider: string,
  id: number,
  daysAgo: number,
  fields: unknown[],
) {
  machine.logs[log].events.push({ provider, id, at: machine.clock.now() - daysAgo * DAY, fields });
}

/** Leaves the log with nothing older than this. */
export function wrapLog(machine: CheckedMachine, log: string, daysAgo: number) {
  machine.logs[log].overwritten = 40_000;
  logEvent(machine, log, 'Other', 1, daysAgo, []);
}

function fail(message: string, id?: string): never {
  throw new WindowsError(message, id);
}

function getWinEvent(
  { logs }: CheckedMachine,
  { FilterHashtable: filter = {}, LogName, ListLog, MaxEvents, Oldest }: any,
) {
  const log =
    logs[ListLog ?? LogName ?? filter.LogName] ??
    fail('Kein Protokoll gefunden.', 'NoMatchingLogsFound,GetWinEventCommand');
  if (ListLog) return { ...log, events: null, OldestRecordNumber: log.events.length ? log.overwritten + 1 : null };
  const found = log.events
    .filter(({ provider, id }) => provider === (filter.ProviderName ?? provider) && id === (filter.Id ?? id))
    .filter(({ at }) => !filter.StartTime || at >= Date.parse(filter.StartTime))
    .sort((a, b) => (Oldest ? a.at - b.at : b.at - a.at));
  if (found.length === 0) fail('Keine Ereignisse gefunden.', 'NoMatchingEventsFound,GetWinEventCommand');
  return found.slice(0, MaxEvents).map(({ at, fields }) => ({
    TimeCreated: new Date(at),
    Message: 'Ein Ereignis.',
    Properties: fields.map((Value) => ({ Value })),
  }));
}

const subkeysOf = (machine: Machine, path: string) =>
  [...machine.registry.keys()]
    .filter((key) => key.startsWith(`${path.toLowerCase()}\\`))
    .map((key) => ({ PSChildName: key.slice(path.length + 1).toUpperCase(), Values: registryOf(machine, key) }));

function msiexec(machine: CheckedMachine, { FilePath, ArgumentList, Wait, PassThru }: any) {
  const { installer, registry, paths } = machine;
  if (FilePath !== join(paths.windows, 'System32/msiexec.exe') || !Wait || !PassThru)
    throw new Error('Not a run of msiexec');
  if (!ArgumentList.includes('/norestart')) throw new Error('The device could restart');
  installer.commandLines.push(ArgumentList);
  if (installer.busyFor > 0 || installer.heldByScript) return { ExitCode: 1618 };
  const key = [...registry.keys()].find((path) => path.endsWith(ArgumentList.split(' ')[1].toLowerCase()));
  if (!key) return { ExitCode: 1605 };
  if (installer.code === 0 && /REINSTALL=ALL REINSTALLMODE=\w*a/i.test(ArgumentList))
    putEdge(machine, registryOf(machine, key).DisplayVersion as string);
  return { ExitCode: installer.code };
}

function database({ sql }: CheckedMachine, address: string) {
  return address === sql.address ? sql : fail('Der Server wurde nicht gefunden.\r\nFehler: 40');
}

const commands: Record<string, (machine: CheckedMachine, args: any) => unknown> = {
  'Get-WinEvent': getWinEvent,
  'Get-ItemProperty': (machine, { LiteralPath }) =>
    machine.registry.has(LiteralPath.toLowerCase()) ? registryOf(machine, LiteralPath) : fail('Pfad nicht gefunden.'),
  'Get-ChildItem': (machine, { LiteralPath }) => subkeysOf(machine, LiteralPath),

  'Get-WindowsOptionalFeature': ({ features }) =>
    Object.entries(features).map(([FeatureName, State]) => ({ FeatureName, State })),
  'Disable-WindowsOptionalFeature': ({ features }, { FeatureName, NoRestart }) => {
    if (!NoRestart) throw new Error('The device could restart');
    features[FeatureName] = 'DisablePending';
    return { RestartNeeded: true };
  },
  'Get-SmbServerConfiguration': ({ smb }) => ({ AuditSmb1Access: smb.audit }),
  'Set-SmbServerConfiguration': ({ smb }, { AuditSmb1Access, Force }) => {
    smb.audit = Force ? AuditSmb1Access : fail('Cannot prompt.');
    return [];
  },
  'Get-SmbSession': ({ smb }) => smb.sessions,
  'Get-SmbConnection': ({ smb }) => smb.connections,

  'Get-SqlValue': (machine, { Address, Text }) => {
    if (!/OBJECT_DEFINITION.*dbo\.spDeleteUpdate/.test(Text)) throw new Error(`Unknown query: ${Text}`);
    return database(machine, Address).procedure;
  },
  // SQL Server stores an altered procedure as CREATE again.
  'Invoke-Sql': (machine, { Address, Text }) => {
    const sql = database(machine, Address);
    if (!sql.mayAlter) fail('Die Berechtigung ALTER wurde verweigert.');
    if (!/^ALTER PROC/im.test(Text)) fail('Das Objekt ist bereits vorhanden.');
    sql.procedure = Text.replace(/^ALTER(?= PROC)/im, 'CREATE');
  },

  'Test-Mutex': ({ installer }, { Name }) => Name === 'Global\\_MSIExecute' && installer.busyFor > 0,
  'Get-Mutex': ({ installer }, { Seconds }) => {
    installer.busyFor = Math.max(0, installer.busyFor - Seconds);
    installer.heldByScript = installer.busyFor === 0;
    return installer.heldByScript ? (installer.crashes ? 'abandoned' : 'taken') : 'timed out';
  },
  'Release-Mutex': ({ installer }) => {
    installer.heldByScript = installer.heldByScript ? false : fail('Der Mutex gehört einem anderen Thread.');
  },
  'Start-Process': msiexec,

  // A fake package holds the values that it sets, as JSON.
  'Install-ProvisioningPackage': (machine, { PackagePath, QuietInstall }) => {
    if (!QuietInstall) fail('Cannot prompt.');
    setRegistry(machine, AUTHENTICATION, JSON.parse(readFileSync(PackagePath, 'utf8')));
    return { IsInstalled: true };
  },
};

// They travel as programs do, which gives them the machine's faults and its list of changes.
for (const [name, command] of Object.entries(commands))
  programs[name] = (machine, [args]) => command(machine as CheckedMachine, args) as string[];
