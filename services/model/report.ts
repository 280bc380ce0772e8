// What an agent sends. Installed agents keep sending this shape, so fields may be added but never removed.
// A field that is null or absent is unknown.

import { z } from 'zod';
import { checkResultSchema, MAX_CHECKS } from './check.js';
import { choice } from './choice.js';
import { LIMITS } from './report-limits.js';
import { cleanUpTargets, registryAreas } from './step.js';
import { cleanText, redact } from './text.js';

const text = (maxLength: number): z.ZodType<string, string> =>
  z.string().overwrite((value) => cleanText(value, maxLength));
const identifier = z
  .string()
  .regex(/^[\x21-\x7e]{1,128}$/, 'must be 1 to 128 printable ASCII characters')
  .overwrite(redact);
const time = z.iso.datetime({ offset: true, error: 'must be an ISO 8601 time with a zone, like 2026-12-19T09:30:00Z' });
const bytes = z.number().min(0).max(Number.MAX_SAFE_INTEGER).overwrite(Math.round);
const flag = z.boolean().nullish();

export const driveTypeSchema = choice(
  ['Unknown', 'Invalid Root Path', 'Removable', 'Fixed', 'Remote', 'CD-ROM', 'RAM Disk'],
  { NoRootDirectory: 'Invalid Root Path', Network: 'Remote', Optical: 'CD-ROM', Ram: 'RAM Disk' },
);

/** These three lists are in the order of Windows' own numbers. */
export const volumeStatuses = [
  'FullyDecrypted',
  'FullyEncrypted',
  'EncryptionInProgress',
  'DecryptionInProgress',
  'EncryptionSuspended',
  'DecryptionSuspended',
  'FullyEncryptedWipeInProgress',
  'FullyEncryptedWipeSuspended',
] as const;
export const encryptionMethods = [
  'None',
  'Aes128Diffuser',
  'Aes256Diffuser',
  'Aes128',
  'Aes256',
  'Hardware',
  'XtsAes128',
  'XtsAes256',
] as const;
export const protectorTypes = [
  'Unknown',
  'Tpm',
  'ExternalKey',
  'RecoveryPassword',
  'TpmPin',
  'TpmStartupKey',
  'TpmPinStartupKey',
  'PublicKey',
  'Password',
  'TpmNetworkKey',
  'AdAccountOrGroup',
] as const;

/** A key ID as it is stored and compared: upper case, without braces. */
export const normalizeKeyId = (id: string): string => id.replace(/[{}\s]/g, '').toUpperCase();

export const protectorIdSchema = z
  .string()
  .regex(/^(\{?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?|BitLocker)$/i, 'must be a GUID')
  .overwrite(normalizeKeyId);

/** `recoveryPassword` is left out on purpose: intake lifts it from the raw body, so no parsed report holds one. */
const protectorSchema = z.object({
  id: protectorIdSchema,
  type: choice(protectorTypes),
  pcrs: z.array(z.int()).max(64).nullish(),
  /** Marks the ExternalKey that unlocks a data drive at start-up. */
  autoUnlock: flag,
});

const bitLockerSchema = z.object({
  volumeType: choice(['OperatingSystem', 'Data']),
  status: choice(volumeStatuses, {
    EncryptionPaused: 'EncryptionSuspended',
    DecryptionPaused: 'DecryptionSuspended',
  }).nullish(),
  percent: z.number().min(0).max(100).nullish(),
  protection: choice(['Off', 'On', 'Unknown']).nullish(),
  locked: flag,
  method: choice([...encryptionMethods, 'Unknown'], { HardwareEncryption: 'Hardware' }).nullish(),
  hardwareTest: choice(['None', 'Pending', 'Failed']).nullish(),
  protectors: z.array(protectorSchema).nullish(),
  /** Restarts left before a suspended OS volume resumes by itself; 0 means never. */
  suspendCount: z.int().min(0).max(15).nullish(),
  /** A data drive that unlocks at start-up. */
  autoUnlock: flag,
  /** An OS volume that holds the auto-unlock keys of data drives. */
  autoUnlockKeysStored: flag,
});

export const volumeSchema = z.object({
  id: identifier,
  mountPoint: text(260).nullish(),
  label: text(64).nullish(),
  driveType: driveTypeSchema.nullish(),
  /** Set on volumes that belong to Windows, the host or a program, and are no ordinary data drive. */
  purpose: choice(['recovery', 'system', 'keys', 'temporary', 'virtual', 'cloud']).nullish(),
  /** The disk is thinly provisioned, so Windows encrypts only its used space. */
  thin: flag,
  size: bytes.nullish(),
  free: bytes.nullish(),
  samples: z.array(z.object({ at: time, free: bytes })).nullish(),
  bitLocker: bitLockerSchema.nullish(),
});

export const identitySchema = z.object({
  hostname: text(255).refine((name) => name !== '', 'must not be empty'),
  // Under Windows PowerShell 5.1, the first agents send {} where they could not read these.
  serialNumber: text(128).nullish().catch(null),
  /** The SMBIOS UUID. With the serial number, it tells the clones of one image apart. */
  machineId: text(64).nullish().catch(null),
});

const deviceSchema = identitySchema.extend({
  entraDeviceId: text(64).nullish(),
  manufacturer: text(128).nullish(),
  model: text(128).nullish(),
  /** The asset tag of the SMBIOS enclosure. */
  assetTag: text(128).nullish(),
  biosVersion: text(128).nullish(),
  agentVersion: text(32).nullish(),
  /** What the agent can do beyond the first release. */
  capabilities: z.array(text(32)).max(32).nullish(),
  /** New with each installation or upgrade, after which the device's checks are run again. */
  installId: text(64).nullish(),
  /** Who the device says is signed in. It is shown, and grants nothing. */
  user: text(255).nullish(),
  standardUser: flag,
  os: z
    .object({
      edition: text(64).nullish(),
      role: choice(['workstation', 'server'], { domainController: 'server' }).nullish(),
      build: text(32).nullish(),
    })
    .nullish(),
  bootedAt: time.nullish(),
  /** Windows' count of its starts, which does not drift as `bootedAt` does. */
  bootId: z.int().nullish(),
  firmware: choice(['uefi', 'bios'], { legacy: 'bios' }).nullish(),
  secureBoot: flag,
  secureBootCertificates: choice(['Absent', 'NotStarted', 'InProgress', 'Updated']).nullish(),
  /** Whether BitLocker can seal to Secure Boot (PCR 7). */
  secureBootBinding: choice(['NotPossible', 'DisabledByPolicy', 'Possible', 'Bound']).nullish(),
  /** The AvailableUpdates bits that are still set, Windows' error, and the IDs of its events since the last start. */
  secureBootUpdate: z
    .object({ pending: z.int().nullish(), error: z.int().nullish(), events: z.array(z.int()).max(32).nullish() })
    .nullish(),
  /** Failed sign-ins after which an account is locked; 0 means never. */
  accountLockoutThreshold: z.int().nullish(),
  /** The newest error in Windows' BitLocker log, within 30 days. */
  bitLockerError: z.object({ id: z.int(), at: time, message: text(300) }).nullish(),
  tpm: z.object({ present: flag, ready: flag, version: text(16).nullish() }).nullish(),
  winRe: flag,
  bootableMedia: flag,
  /** False where Win32_EncryptableVolume does not exist, as on a server without the feature. */
  bitLockerFeature: flag,
  joined: z.object({ entra: flag, domain: flag }).nullish(),
  /** When Windows started with a recovery password or key, in the last 30 days. */
  recoveryBoots: z.array(time).max(100).nullish(),
  /** Policy values by area and name. An area that is absent was not read; an empty one is not configured. */
  registry: z
    .partialRecord(z.enum(registryAreas), z.record(z.string().max(128), z.union([z.number(), text(600)])))
    .nullish(),
  unreadable: z
    .array(z.object({ part: text(64), message: text(300) }))
    .max(64)
    .nullish(),
});

/** What a clean-up would free on one volume, measured without deleting anything. */
const measurementSchema = z.object({
  volumeId: identifier,
  /** Only targets that apply to the volume. `bytes` is null where the size cannot be known beforehand. */
  targets: z.array(z.object({ target: z.enum(cleanUpTargets), bytes: bytes.nullable() })).max(16),
  largestFolders: z.array(z.object({ path: text(260), bytes })).max(10),
});

/** A folder or file that a scan singles out. A folder's bytes leave out the other parts of the same list. */
const scanPartSchema = z.object({
  /** Below the volume's root, with backslashes. */
  path: text(260),
  bytes,
  /** Of all that it holds, what was last written over 30 days ago. */
  oldBytes: bytes.nullish(),
  file: flag,
  /** How many names at the start of the path make up the folder of a person's profile. */
  profileDepth: z.int().min(1).max(100).nullish(),
});

/** What fills one volume, and what grew on it. */
const scanSchema = z.object({
  volumeId: identifier,
  /** `growth` is either compared with an earlier scan, or is what was written lately. */
  basis: z.enum(['compared', 'written']),
  /** The time that `growth` covers. */
  seconds: z.number().min(1).max(1e10),
  used: bytes,
  /** The sum of the files' lengths, which hard links and compression can take past `used`. */
  counted: bytes,
  /** Folders that could not be listed. */
  unreadable: z.int().min(0),
  growth: z.array(scanPartSchema).max(8),
  folders: z.array(scanPartSchema).max(10),
  files: z.array(scanPartSchema).max(5),
});

const stepResultSchema = z.object({
  id: identifier,
  /** `interrupted`: the agent began the step and was stopped before it knew the outcome. */
  outcome: z.enum(['done', 'failed', 'interrupted']),
  /** Eight hexadecimal digits, like 80310030. */
  hresult: text(10).nullish(),
  message: text(300).nullish(),
  freedBytes: bytes.nullish(),
  /** What a `run-check` step detected last. */
  check: checkResultSchema.nullish(),
});

/** The report without its volumes, which are checked one by one so that a bad one costs only itself. */
export const envelopeSchema = z.object({
  schemaVersion: z.literal(1),
  reportId: identifier,
  collectedAt: time,
  /** The device's clock at the moment of sending, from which the server measures its skew. */
  sentAt: time.nullish(),
  device: deviceSchema,
  volumes: z.array(z.unknown()),
  stepResult: stepResultSchema.nullish(),
  measurements: z.array(measurementSchema).max(128).nullish(),
  scans: z.array(scanSchema).max(LIMITS.scannedVolumes).nullish(),
  checks: z.array(checkResultSchema).max(MAX_CHECKS).nullish(),
  /** Some devices leave out the padding, which Autopilot needs. */
  hardwareHash: z
    .string()
    .max(20_000)
    .overwrite((hash) => hash.padEnd(Math.ceil(hash.length / 4) * 4, '='))
    .check(z.base64())
    .nullish(),
});

export type DriveType = z.infer<typeof driveTypeSchema>;
export type Protector = z.infer<typeof protectorSchema>;
export type BitLockerState = z.infer<typeof bitLockerSchema>;
export type Volume = z.infer<typeof volumeSchema>;
export type Identity = z.infer<typeof identitySchema>;
export type DeviceFacts = z.infer<typeof deviceSchema>;
export type Measurement = z.infer<typeof measurementSchema>;
export type ScanPart = z.infer<typeof scanPartSchema>;
export type Scan = z.infer<typeof scanSchema>;
export type StepResult = z.infer<typeof stepResultSchema>;
export type Report = Omit<z.infer<typeof envelopeSchema>, 'volumes'> & { volumes: Volume[] };

/** Windows always runs from this letter. A system disk that another machine has mounted gets another. */
export const SYSTEM_DRIVE = 'C:';
