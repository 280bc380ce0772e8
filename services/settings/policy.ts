// The settings that a device inherits from the default, its organization and its location.

import { z } from 'zod';
import { MB, parseBytes } from '../model/bytes.js';
import { checkNameSchema } from '../model/check.js';
import { choice } from '../model/choice.js';
import { driveTypeSchema } from '../model/report.js';
import { ciphers, policyProtectors } from '../model/step.js';
import { type Baseline, baselineSchema } from './baseline.js';

const driveLetter = z
  .string()
  .regex(/^[a-z]:?\\?$/i, 'must be a drive letter, like D:')
  .transform((letter) => `${letter.charAt(0).toUpperCase()}:`);

const date = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], { error: 'must be a date, like 2027-03-31' })
  .transform((written) => Date.parse(written));

const byteCount = z.preprocess(
  (value) => (typeof value === 'string' ? (parseBytes(value) ?? value) : value),
  z.number({ error: 'must be a size, like 60MB' }).min(0),
);

const NO_PCR = 'must be a PCR from 0 to 23';
const pcrs = z
  .array(z.int(NO_PCR).min(0, NO_PCR).max(23, NO_PCR), 'must be a list of PCRs, like [7, 11]')
  .refine((list) => list.includes(11), 'must include 11, which BitLocker needs')
  .transform((list) => [...new Set(list)].sort((a, b) => a - b));

const bitLocker = z.strictObject({
  /** Which devices are fixed without anyone pressing a button. Auditing is always on. */
  enable: choice(['Disable', 'Windows', 'Windows Workstations', 'Windows Servers'], {
    false: 'Disable',
    disabled: 'Disable',
    true: 'Windows',
    workstations: 'Windows Workstations',
    servers: 'Windows Servers',
  }),
  /** Null is the system drive. */
  mountPoint: z.preprocess(
    (value) => (/^\$env:SystemDrive$/i.test(String(value)) ? null : value),
    driveLetter.nullable(),
  ),
  encryptionMethod: choice(ciphers),
  keyProtectorType: choice(policyProtectors, {
    TpmStartup: 'TpmStartupKey',
    TpmPinStartup: 'TpmPinStartupKey',
    TpmAndPin: 'TpmPin',
    TpmAndStartupKey: 'TpmStartupKey',
    TpmAndPinAndStartupKey: 'TpmPinStartupKey',
    Startup: 'StartupKey',
    AdAccount: 'AdAccountOrGroup',
  }),
  /** 0 neither, 1 initialize the TPM, 2 restart, 3 both. */
  allowTpmOrReboot: z.literal([0, 1, 2, 3], { error: 'must be 0, 1, 2 or 3' }),
  skipHardwareTest: z.boolean(),
  /** The platform validation profile of new TPM protectors. Null leaves it to Windows. */
  pcrs: pcrs.nullable(),
  /** Reset platform validation once after a recovery boot that a reveal explains. */
  resealAfterRecovery: z.boolean(),
  pathOrAdAccount: z.string().min(1).max(260).nullable(),
  usedSpaceOnly: z.boolean(),
  fixedDrives: z.boolean(),
  /** A weaker cipher may be replaced, by decrypting, without a second person's approval. */
  reEncrypt: z.boolean(),
  /** The fix button decrypts and encrypts again whatever the state. Automatic enforcement never does. */
  force: z.boolean(),
  backUpTo: z.array(choice(['entra', 'ad'])),
  suspensionGraceHours: z.number().min(0),
  restartWarningMinutes: z.number().min(1).max(1440),
  exemption: z.strictObject({ reason: z.string().min(1).max(300), until: date }).nullable(),
});

export const forecastSettingsSchema = z.strictObject({
  method: choice(['auto', 'linear']),
  minimumSamples: z.int().min(2),
  daysToReport: z.number().positive().max(3650),
  daysToLead: z.number().min(0).max(3650),
  minimumSize: byteCount,
  driveTypes: z.array(driveTypeSchema),
  includeUnassignedVolumes: z.boolean(),
  excludeDriveLetters: z.array(driveLetter),
  force: z.boolean(),
});

export type Threshold = 'auto' | { percent: number } | { bytes: number };

const threshold = z.unknown().transform((value, context): Threshold => {
  const written = String(value).trim().toLowerCase();
  const percent = /^(\d{1,2}(?:\.\d+)?) ?%$/.exec(written);
  const bytes = written.endsWith('b') ? parseBytes(written) : undefined;
  if (written === 'auto') return 'auto';
  if (percent) return { percent: Number(percent[1]) };
  if (bytes !== undefined) return { bytes };
  context.addIssue({ code: 'custom', message: 'must be auto, a share like 10%, or a size like 50GB' });
  return z.NEVER;
});

const thresholds = z.strictObject({ warnBelow: threshold, criticalBelow: threshold });
const space = thresholds.extend({
  volumes: z.record(driveLetter, thresholds.partial()),
  /** A space alert first runs the clean-ups that delete no user data. */
  cleanUpFirst: z.boolean(),
});

const cleanUp = z.strictObject({
  tempAgeDays: z.int().min(1),
  profileAgeDays: z.int().min(7),
  excludeProfiles: z.array(z.string().min(1)),
});

export const weekdays = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'] as const;
const fullWeekdays = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const weekday = choice(weekdays, Object.fromEntries(weekdays.map((day, n) => [fullWeekdays[n], day])));

const maintenanceWindow = z.union(
  [
    z.strictObject({ from: date, until: date }),
    z.strictObject({
      days: z.array(weekday).min(1),
      from: z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/),
      hours: z.number().positive().max(24),
    }),
  ],
  { error: 'must be {from: DATE, until: DATE} or {days: [Sat], from: "22:00", hours: 4}' },
);

export const objectId = z
  .guid({ error: 'must be an Entra object ID, which is a GUID' })
  .overwrite((id) => id.toLowerCase());

const alerts = z.strictObject({
  serverSilentHours: z.number().min(1),
  workstationSilentHours: z.number().min(1),
  escalateAfterMinutes: z.number().min(1),
  onCall: z.array(z.strictObject({ id: objectId, name: z.string().regex(/^[\p{L}\p{N} .,'@-]{1,64}$/u) })).max(10),
  maintenance: z.array(maintenanceWindow),
});

const isPattern = (source: string): boolean => {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
};

const keys = z.strictObject({
  ticketPattern: z.string().refine(isPattern, 'must be a regular expression, like INC\\d+').nullable(),
  /** Null leaves revealed keys in place. */
  rotateAfterMinutes: z.number().min(0).nullable(),
  reverifyDays: z.number().min(1),
  tellChannel: z.boolean(),
  tellOwner: z.boolean(),
  selfService: z.boolean(),
});

const approvals = z.strictObject({
  reveal: choice(['never', 'servers', 'always'], { false: 'never', true: 'always' }),
  profileDeletion: z.boolean(),
  bulk: z.boolean(),
  /** A site check's fix needs a second person, and so never runs by itself. */
  checkFix: z.boolean(),
  expireAfterMinutes: z.number().min(1).max(1440),
});

const modeOfCheck = choice(['off', 'on', 'auto-fix'], { false: 'off', true: 'on' });
const checks = z.record(checkNameSchema, modeOfCheck, 'must give each check by its name, like smb1: on');

const autopilot = z.strictObject({ collectHash: z.boolean(), groupTag: z.string().max(128).nullable() });

/** One level of policy: it sets some values and inherits the rest. */
export const policyLayerSchema = z
  .strictObject({
    bitLocker: bitLocker.partial(),
    forecast: forecastSettingsSchema.partial(),
    space: space.partial(),
    cleanUp: cleanUp.partial(),
    alerts: alerts.partial(),
    keys: keys.partial(),
    approvals: approvals.partial(),
    autopilot: autopilot.partial(),
    baseline: baselineSchema,
    checks,
  })
  .partial();

export type PolicyLayer = z.infer<typeof policyLayerSchema>;
export type BitLockerPolicy = z.infer<typeof bitLocker>;
export type ForecastSettings = z.infer<typeof forecastSettingsSchema>;
export type SpacePolicy = z.infer<typeof space>;
export type MaintenanceWindow = z.infer<typeof maintenanceWindow>;

export interface Policy {
  bitLocker: BitLockerPolicy;
  forecast: ForecastSettings;
  space: SpacePolicy;
  cleanUp: z.infer<typeof cleanUp>;
  alerts: z.infer<typeof alerts>;
  keys: z.infer<typeof keys>;
  approvals: z.infer<typeof approvals>;
  autopilot: z.infer<typeof autopilot>;
  baseline: Baseline;
  checks: z.infer<typeof checks>;
}

export const checkMode = (policy: Policy, name: string): z.infer<typeof modeOfCheck> =>
  (Object.hasOwn(policy.checks, name) && policy.checks[name]) || 'off';

export const defaultPolicy: Policy = {
  bitLocker: {
    enable: 'Disable',
    mountPoint: null,
    encryptionMethod: 'XtsAes128',
    keyProtectorType: 'RecoveryPassword',
    allowTpmOrReboot: 0,
    skipHardwareTest: false,
    pcrs: null,
    resealAfterRecovery: false,
    pathOrAdAccount: null,
    usedSpaceOnly: false,
    fixedDrives: false,
    reEncrypt: false,
    force: false,
    backUpTo: [],
    suspensionGraceHours: 24,
    restartWarningMinutes: 15,
    exemption: null,
  },
  forecast: {
    method: 'auto',
    minimumSamples: 30,
    daysToReport: 14,
    daysToLead: 7,
    minimumSize: MB,
    driveTypes: ['Fixed'],
    includeUnassignedVolumes: false,
    excludeDriveLetters: [],
    force: false,
  },
  space: { warnBelow: 'auto', criticalBelow: 'auto', volumes: {}, cleanUpFirst: false },
  cleanUp: { tempAgeDays: 7, profileAgeDays: 90, excludeProfiles: [] },
  alerts: { serverSilentHours: 2, workstationSilentHours: 336, escalateAfterMinutes: 30, onCall: [], maintenance: [] },
  keys: {
    ticketPattern: null,
    rotateAfterMinutes: 60,
    reverifyDays: 30,
    tellChannel: false,
    tellOwner: false,
    selfService: false,
  },
  approvals: { reveal: 'never', profileDeletion: false, bulk: false, checkFix: false, expireAfterMinutes: 60 },
  autopilot: { collectHash: false, groupTag: null },
  baseline: {},
  checks: {},
};
