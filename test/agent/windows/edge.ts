// The test's side of edge.ps1: what each Windows command does to a fake machine.
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pass, runSecureBootTask } from './boot.js';
import { getCimInstance } from './cim.js';
import { invokeVolumeMethod } from './encryptable-volume.js';
import { invokeLenovoMethod } from './lenovo.js';
import { CURRENT_VERSION, type Machine, SYSTEM_PROGRAMS, setRegistry, WindowsError } from './machine.js';
import { programs } from './programs.js';

export const DELIVERY_CACHE =
  'ServiceProfiles/NetworkService/AppData/Local/Microsoft/Windows/DeliveryOptimization/Cache';
export const SYSNATIVE = 'Sysnative/WindowsPowerShell/v1.0/powershell.exe';
/** What a new folder in ProgramData gets: every user may read it and add to it. */
const INHERITED = 'O:BAG:SYD:AI(A;OICIID;FA;;;SY)(A;OICIID;FA;;;BA)(A;OICIID;0x1200a9;;;BU)(A;CIID;DCLCRPCR;;;BU)';

export const environmentOf = ({ paths, hostname, uefi }: Machine) => ({
  SystemRoot: paths.windows,
  ProgramFiles: dirname(paths.code),
  ProgramData: dirname(paths.data),
  COMPUTERNAME: hostname,
  firmware_type: uefi ? 'UEFI' : 'Legacy',
});

export const programsOf = ({ paths }: Machine) =>
  [...SYSTEM_PROGRAMS.map((name) => `System32/${name}`), SYSNATIVE].map((path) => join(paths.windows, path));

function fail(...args: ConstructorParameters<typeof WindowsError>): never {
  throw new WindowsError(...args);
}

function keyOf(path: string) {
  if (!/^(HKLM:|Registry::HKEY_USERS)\\/.test(path)) throw new Error(`${path} is not a registry key`);
  return path.toLowerCase();
}

function deleteFolder({ c }: Machine, path: string) {
  const entries = readdirSync(path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  for (const entry of entries) c.free += statSync(join(entry.parentPath, entry.name)).size;
  rmSync(path, { recursive: true });
}

function unprotect({ dpapiKey }: Machine, { Data }: any) {
  const sealed = Buffer.from(Data, 'base64');
  const cipher = createDecipheriv('aes-256-gcm', dpapiKey, sealed.subarray(0, 12)).setAuthTag(sealed.subarray(-16));
  try {
    return Buffer.concat([cipher.update(sealed.subarray(12, -16)), cipher.final()]).toString('base64');
  } catch {
    return fail('Key not valid for use in specified state.');
  }
}

const task = (machine: Machine, { TaskName }: any) =>
  machine.task?.TaskName === TaskName ? machine.task : fail('No MSFT_ScheduledTask objects found.');
const isSecureBootTask = ({ TaskPath, TaskName }: any) =>
  `${TaskPath}${TaskName}` === '\\Microsoft\\Windows\\PI\\Secure-Boot-Update';
const describeTask = (_machine: Machine, args: any) => args;

const commands: Record<string, (machine: Machine, args: any, name: string) => unknown> = {
  'Get-Date': ({ clock }) => new Date(clock.now()),
  'Start-Sleep': (machine, { Seconds }) => {
    machine.slept.push(Seconds);
    pass(machine, Seconds);
  },
  'Get-CimInstance': getCimInstance,
  'Invoke-CimMethod': (machine, args) =>
    (args.Key === 'lenovo' ? invokeLenovoMethod : invokeVolumeMethod)(machine, args),
  // Like Windows, it asks no questions.
  'Remove-CimInstance': (machine, { InputObject: { SID, LocalPath } }) => {
    machine.profiles = machine.profiles.filter((profile) => profile.SID !== SID);
    machine.registry.delete(keyOf(`${CURRENT_VERSION}\\ProfileList\\${SID}`));
    deleteFolder(machine, LocalPath);
  },
  Program: (machine, { Arguments }, name) => {
    machine.commandLines.push([name, ...Arguments].join(' '));
    const result = machine.faults.get(name) ?? programs[name](machine, Arguments);
    return typeof result === 'number' ? { code: result } : { code: 0, lines: result };
  },
  'Get-WinEvent': ({ events }, { FilterHashtable: { LogName, ProviderName, Id, StartTime }, MaxEvents }) => {
    const wanted = LogName === 'System' ? ProviderName : LogName;
    const found = events.filter(
      ({ id, at, source = 'Microsoft-Windows-BitLocker-Driver' }) =>
        source === wanted && (Id?.includes(id) ?? true) && at >= Date.parse(StartTime),
    );
    if (found.length === 0) fail('Keine Ereignisse gefunden.', 'NoMatchingEventsFound,GetWinEventCommand');
    return found
      .slice(0, MaxEvents)
      .map(({ id, at, message }) => ({ Id: id, TimeCreated: new Date(at), Message: message }));
  },
  'Get-Adsi': ({ administrators, accountLockoutThreshold, hostname }, { Path, Name }) =>
    ({
      [`WinNT://${hostname}/Administratoren,group Members`]: administrators,
      [`WinNT://${hostname} MaxBadPasswordsAllowed`]: accountLockoutThreshold,
    })[`${Path} ${Name}`] ?? fail('Unknown name.'),
  Json51: (_machine, { Difference }) => {
    throw new Error(`Under Windows PowerShell 5.1, ${Difference}`);
  },
  'Get-DiskImage': (machine, { ImagePath }) => {
    machine.storageModule = true;
    const number = machine.volumes.findIndex(({ image }) => image === ImagePath);
    return { Attached: number >= 0, Number: number < 0 ? null : number };
  },
  'Dismount-DiskImage': ({ volumes }, { ImagePath }) => {
    const number = volumes.findIndex(({ image }) => image === ImagePath);
    if (number >= 0) volumes.splice(number, 1);
  },
  'Confirm-SecureBootUEFI': ({ uefi, secureBoot }) =>
    uefi
      ? secureBoot
      : fail('Cmdlet not supported on this platform', 'GetFWVarFailed', 'PlatformNotSupportedException'),
  'Initialize-Tpm': (machine) => {
    machine.tpm = { unowned: 'ready', 'needs-restart': 'restarting' }[machine.tpm as string] ?? (machine.tpm as any);
    const { tpm } = machine;
    return { TpmReady: tpm === 'ready', RestartRequired: tpm === 'restarting', ClearRequired: tpm === 'needs-clear' };
  },

  'Test-Path': ({ registry }, { LiteralPath }) => registry.has(keyOf(LiteralPath)),
  'Get-Item': ({ registry, faults }, { LiteralPath }) => {
    if (faults.has(LiteralPath)) throw faults.get(LiteralPath);
    return registry.get(keyOf(LiteralPath)) ?? fail('Cannot find path.');
  },
  // With -Force, a key that exists loses its values.
  'New-Item': ({ registry }, { Path }) => void registry.set(keyOf(Path), []),
  'Remove-Item': ({ registry }, { LiteralPath }) => {
    if (!registry.delete(keyOf(LiteralPath))) fail('Cannot find path.');
    for (const key of registry.keys()) if (key.startsWith(`${keyOf(LiteralPath)}\\`)) registry.delete(key);
  },
  'Remove-ItemProperty': ({ registry }, { LiteralPath, Name }) => {
    const values = registry.get(keyOf(LiteralPath)) ?? fail('Cannot find path.');
    registry.set(
      keyOf(LiteralPath),
      values.filter(({ name }) => name !== Name),
    );
  },
  'New-ItemProperty': (machine, { LiteralPath, Name, PropertyType, Value }) => {
    if (!machine.registry.has(keyOf(LiteralPath))) fail('Cannot find path.');
    if (PropertyType === 'DWord' && Value !== (Value | 0))
      fail('Value was either too large or too small for an Int32.');
    setRegistry(machine, LiteralPath, { [Name]: Value }, PropertyType);
  },

  Protect: ({ dpapiKey }, { Data }) => {
    const nonce = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', dpapiKey, nonce);
    return Buffer.concat([nonce, cipher.update(Data, 'base64'), cipher.final(), cipher.getAuthTag()]).toString(
      'base64',
    );
  },
  Unprotect: unprotect,
  'Get-Acl': ({ acls }, { LiteralPath }) => acls.get(LiteralPath) ?? INHERITED,
  'Set-Acl': ({ acls }, { LiteralPath, AclObject }) =>
    void acls.set(LiteralPath, AclObject.Sddl.replace('D:P', 'G:SYD:PAI')),
  Translate: (_machine, { Name }) => {
    const rid = { 'EXAMPLE\\Storage': 1105, 'EXAMPLE\\owner': 1106 }[Name];
    return rid ? { Value: `S-1-5-21-1-2-3-${rid}` } : fail('The identity could not be translated.');
  },

  'Get-Service': ({ services }, { Name }) => ({ Status: services[Name] }),
  'Stop-Service': ({ services }, { Name }) => void Object.assign(services, { [Name]: 'Stopped' }),
  'Start-Service': ({ services }, { Name }) => void Object.assign(services, { [Name]: 'Running' }),
  'Delete-DeliveryOptimizationCache': (machine, { Force }) =>
    Force ? deleteFolder(machine, join(machine.paths.windows, DELIVERY_CACHE)) : fail('Cannot prompt.'),
  'Invoke-WsusServerCleanup': ({ volumes }, { CleanupUnneededContentFiles }) => {
    if (CleanupUnneededContentFiles) volumes.at(-1)!.free += 7_000_000;
    return 'Freigegebener Speicherplatz: 7000000';
  },

  'New-ScheduledTaskAction': describeTask,
  'New-ScheduledTaskTrigger': describeTask,
  'New-ScheduledTaskPrincipal': describeTask,
  'New-ScheduledTaskSettingsSet': describeTask,
  'Register-ScheduledTask': (machine, args) => Object.assign(machine, { task: args }).task,
  'Get-ScheduledTask': (machine, args) => (isSecureBootTask(args) ? { State: 'Ready' } : task(machine, args)),
  'Start-ScheduledTask': (machine, args) =>
    isSecureBootTask(args) ? runSecureBootTask(machine) : void Object.assign(task(machine, args), { running: true }),
  'Stop-ScheduledTask': (machine, args) => void Object.assign(task(machine, args), { running: false }),
  'Disable-ScheduledTask': task,
  'Unregister-ScheduledTask': (machine, args) => {
    if (args.Confirm !== false) fail('Cannot prompt.');
    task(machine, args);
    machine.task = undefined;
  },
};

const READS = /^(Get|Is|Test-|Confirm-|New-Scheduled|Start-Sleep|Protect$|Unprotect|Translate|ReAgentc|dsregcmd)/;
export const isChange = (name: string) => !READS.test(name);

/** `name` is the method or program where the call has one, and else the command. */
export function answer(machine: Machine, call: string, args: any, name: string) {
  const fault = machine.faults.get(name);
  if (fault instanceof WindowsError) throw fault;
  if (isChange(name)) machine.changes.push(name);
  return commands[call](machine, args, name);
}
