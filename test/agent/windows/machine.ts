// The state of a fake Windows device. Its drives are real temporary folders.
import { randomBytes, randomUUID } from 'node:crypto';
import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Protector } from '../../../services/model/report.js';
import { scratchFolder } from '../../support/cli.js';

export class WindowsError extends Error {
  constructor(
    message: string,
    readonly id = 'Failed',
    readonly type = 'Exception',
  ) {
    super(message);
  }
}

export interface FakeProtector {
  id: string;
  type: Protector['type'];
  /** The recovery password, PIN, password or SID. */
  secret?: string;
  name?: string;
  pcrs?: number[];
  /** The state of the firmware that the TPM will insist on. */
  sealedTo?: string;
  keyFile?: string;
}

export const GB = 1024 ** 3;
export const SYSTEM_PROGRAMS = [
  'taskkill.exe',
  'ReAgentc.exe',
  'dsregcmd.exe',
  'diskpart.exe',
  'shutdown.exe',
  'w32tm.exe',
  'Dism.exe',
];
export const SECURE_BOOT = 'HKLM:\\SYSTEM\\CurrentControlSet\\Control\\SecureBoot';
export const CURRENT_VERSION = 'HKLM:\\SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion';

export function writeFile(path: string, content: string | Buffer = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

function newVolume(root: string | null, letter: string | null) {
  return {
    id: randomUUID() as string,
    root,
    letter,
    label: '',
    driveType: 3,
    size: 500 * GB,
    free: 200 * GB,
    role: 'data' as 'os' | 'data' | 'removable' | 'efi' | 'recovery' | 'disc',
    conversion: 'decrypted' as 'decrypted' | 'encrypted' | 'encrypting' | 'decrypting',
    paused: false,
    percent: 0,
    wiping: 0,
    method: 0,
    flags: 0,
    /** A self-encrypting drive, whose own encryption Windows takes unless told otherwise. */
    selfEncrypting: false,
    prepared: undefined as number | undefined,
    clearKey: false,
    suspendCount: 0,
    locked: false,
    thin: false,
    /** The file of a virtual disk. */
    image: undefined as string | undefined,
    /** A cloud drive's letter, with no disk behind it. */
    posing: false,
    hardwareTest: 'none' as 'none' | 'failed' | 'pending',
    autoUnlockId: undefined as string | undefined,
    protectors: [] as FakeProtector[],
  };
}
export type FakeVolume = ReturnType<typeof newVolume>;

export interface Clock {
  now(): number;
  advance(milliseconds: number): unknown;
}

function ownClock(): Clock {
  let now = Date.now();
  return { now: () => now, advance: (milliseconds) => (now += milliseconds) };
}

export interface FakeProfile {
  SID: string;
  LocalPath: string;
  Loaded: boolean;
  Special: boolean;
}

type Hook = (name: string, args: any) => unknown;

/** A Lenovo laptop with a ready TPM and Secure Boot, not yet encrypted. */
export function newMachine(clock: Clock = ownClock()) {
  const folder = realpathSync(scratchFolder());
  const drive = (letter: string) => `${mkdirSync(join(folder, letter), { recursive: true })}/`;
  const c: FakeVolume = { ...newVolume(drive('C'), 'C:'), label: 'Windows', role: 'os' };
  const paths = {
    windows: join(c.root!, 'Windows'),
    code: join(c.root!, 'Program Files', 'Drivewarden'),
    data: join(c.root!, 'ProgramData', 'Drivewarden'),
  };
  for (const name of SYSTEM_PROGRAMS) writeFile(join(paths.windows, 'System32', name));
  mkdirSync(dirname(paths.data));
  const volumes = [c];
  const registry = new Map<string, { name: string; kind: string; value: unknown }[]>();
  registry.set(CURRENT_VERSION.toLowerCase(), [{ name: 'EditionID', kind: 'String', value: 'Enterprise' }]);
  return {
    clock,
    folder,
    paths,
    c,
    volumes,
    addVolume(letter: string | null, changes: Partial<FakeVolume> = {}) {
      const volume = { ...newVolume(letter && drive(letter[0]), letter), ...changes };
      volumes.push(volume);
      return volume;
    },
    hostname: `LT-${randomBytes(3).toString('hex').toUpperCase()}`,
    serialNumber: randomBytes(4).toString('hex').toUpperCase(),
    machineId: randomUUID().toUpperCase(),
    manufacturer: 'LENOVO',
    productType: 1,
    user: 'EXAMPLE\\owner' as string | null,
    administrators: ['WinNT://EXAMPLE/Domain Admins'],
    accountLockoutThreshold: 10,
    assetTag: 'No Asset Information',
    /** Windows withholds new Secure Boot certificates while BitLocker is on. */
    certificatesNeedSuspension: false,
    /** Once a command has loaded the Storage module, its type data turn a disk's numbers into words. */
    storageModule: false,
    entraDeviceId: randomUUID() as string | null,
    domainJoined: true,
    bootedAt: clock.now() - 3_600_000,
    uefi: true,
    secureBoot: true,
    tpm: 'ready' as 'ready' | 'off' | 'unowned' | 'needs-restart' | 'restarting' | 'needs-clear',
    winRe: true,
    bitLockerFeature: true,
    hardwareHash: randomBytes(3000).toString('base64'),
    firmware: {
      model: 'ThinkPad' as 'ThinkPad' | 'ThinkCentre',
      opcodes: false,
      password: '',
      authenticated: false,
      staged: [] as string[],
      saved: [] as string[],
    },
    registry,
    events: [] as { id: number; at: number; source?: string; message?: string }[],
    profiles: [] as FakeProfile[],
    services: { wuauserv: 'Running', bits: 'Stopped' } as Record<string, string>,
    acls: new Map<string, string>(),
    task: undefined as any,
    dpapiKey: randomBytes(32),
    /** Protector IDs that Windows has copied to each directory. */
    backups: { entra: [] as string[], ad: [] as string[] },
    restart: undefined as { at: number; notice: string } | undefined,
    /** How often someone had to type a recovery password. */
    lockouts: 0,
    /** The calls that changed something, or ran a program, oldest first. */
    changes: [] as string[],
    commandLines: [] as string[],
    slept: [] as number[],
    output: '',
    /** By class, method, command or program: an error to throw, or a code to return. */
    faults: new Map<string, WindowsError | number>(),
    misuse: [] as Error[],
    /** Set it, and the agent ends at its next call, or at the end of the one under way. */
    killed: false,
    beforeCall: undefined as Hook | undefined,
    afterCall: undefined as Hook | undefined,
  };
}
export type Machine = ReturnType<typeof newMachine>;

export function setRegistry(machine: Machine, path: string, values: Record<string, unknown>, textKind = 'String') {
  const names = Object.keys(values).map((name) => name.toLowerCase());
  const kept = (machine.registry.get(path.toLowerCase()) ?? []).filter(
    ({ name }) => !names.includes(name.toLowerCase()),
  );
  // .NET hands out DWORDs as signed numbers.
  const added = Object.entries(values).map(([name, value]) =>
    typeof value === 'number' ? { name, kind: 'DWord', value: value | 0 } : { name, kind: textKind, value },
  );
  machine.registry.set(path.toLowerCase(), [...kept, ...added]);
}

export const registryOf = (machine: Machine, path: string): Record<string, unknown> =>
  Object.fromEntries((machine.registry.get(path.toLowerCase()) ?? []).map(({ name, value }) => [name, value]));
