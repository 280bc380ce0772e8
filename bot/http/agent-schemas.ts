// The agents' API in full, for the OpenAPI document. The compiler holds each reply to the interface that the server fills.
import { z } from 'zod';
import { type CheckInReply, type Enrollment, type ReportReply, verdicts } from '../../services/model/protocol.js';
import { envelopeSchema, volumeSchema } from '../../services/model/report.js';
import {
  type CleanUpLimits,
  ciphers,
  cleanUpTargets,
  type IssuedStep,
  policyProtectors,
  registryAreas,
  type StepName,
} from '../../services/model/step.js';

const bitLocker = volumeSchema.shape.bitLocker.unwrap().unwrap();
const protector = bitLocker.shape.protectors
  .unwrap()
  .unwrap()
  .element.extend({
    id: z.string().describe('A GUID in either case, with or without braces.'),
    recoveryPassword: z
      .string()
      .nullish()
      .describe('Eight groups of six digits. Send it until a reply lists the protector under "escrowed".'),
  });
const volume = volumeSchema.extend({
  bitLocker: bitLocker.extend({ protectors: z.array(protector).nullish() }).nullish(),
});

/** The server checks volumes and passwords one by one, so its own schema leaves them open. */
export const reportSchema = envelopeSchema.extend({
  volumes: z.array(volume).describe('A bad volume or password is listed under "rejected", and the rest is kept.'),
});

const limits = z.object({
  tempAgeDays: z.number(),
  profileAgeDays: z.number(),
  excludeProfiles: z.array(z.string()),
}) satisfies z.ZodType<CleanUpLimits>;

const issued = z.object({
  id: z.string().describe('Comes back as stepResult.id.'),
  mountPoint: z.string().nullable(),
  secret: z.string().optional().describe('The PIN, password or firmware password that the step needs.'),
});
const onVolume = issued.extend({ volumeId: z.string() });
const guarded = onVolume.extend({
  guard: z.string().describe('An escrowed protector. Refuse the step unless it is on the volume.'),
});
const registryValue = z.object({
  area: z.enum(registryAreas),
  name: z.string(),
  kind: z.enum(['DWord', 'String', 'ExpandString']),
  value: z.union([z.number(), z.string()]),
});

const steps = {
  'add-recovery-password': onVolume,
  'add-protector': guarded.extend({
    type: z.enum(policyProtectors).exclude(['RecoveryPassword']),
    pathOrAdAccount: z.string().optional(),
    pcrs: z.array(z.int()).optional(),
  }),
  'remove-protector': guarded.extend({ protectorId: z.string() }),
  encrypt: guarded.extend({
    method: z.enum(ciphers),
    usedSpaceOnly: z.boolean(),
    skipHardwareTest: z.boolean(),
    followPolicy: z.literal(true).optional().describe('Let Windows choose the cipher.'),
  }),
  decrypt: guarded.extend({
    had: z
      .object({ method: z.string(), protectors: z.array(z.string()) })
      .optional()
      .describe('For the server alone.'),
  }),
  'resume-protection': guarded,
  'resume-conversion': guarded,
  'enable-auto-unlock': guarded,
  'suspend-protection': guarded.extend({ rebootCount: z.int() }),
  'back-up-key': onVolume.extend({ protectorId: z.string(), to: z.enum(['entra', 'ad']) }),
  'clean-up': onVolume.extend({ target: z.enum(cleanUpTargets), limits }),
  'initialize-tpm': issued,
  restart: issued.extend({ warningSeconds: z.number() }),
  'apply-baseline': issued.extend({ mountPoint: z.null(), values: z.array(registryValue) }),
  'update-secure-boot': issued.extend({ round: z.int(), guard: guarded.shape.guard.optional() }),
  'run-check': issued.extend({
    mountPoint: z.null(),
    name: z.string(),
    hash: z.string().describe("Refuse the step unless the installed check's folder has this hash."),
    seconds: z.int(),
    fixSeconds: z.int().optional().describe('The time limit of the fix. Without it, only detect.'),
  }),
  'set-firmware': issued.extend({ setting: z.enum(['tpm', 'secureBoot']) }),
} satisfies { [Name in StepName]: z.ZodType<Omit<IssuedStep & { step: Name }, 'step'>> };

const named = Object.entries(steps).map(([name, fields]) => z.object({ step: z.literal(name), ...fields.shape }));

export const enrollmentSchema = z.object({
  deviceId: z.string(),
  token: z.string().describe("The device's own token, shown this once."),
}) satisfies z.ZodType<Enrollment>;

export const checkInReplySchema = z.object({
  reportNow: z.boolean().describe('Report at once.'),
  hold: z.boolean().describe('Check in again at once, with waitSeconds.'),
}) satisfies z.ZodType<CheckInReply>;

export const reportReplySchema = z.object({
  duplicate: z.boolean(),
  escrowed: z.array(z.string()).describe('The protectors whose passwords are safe in the vault.'),
  rejected: z.array(z.object({ path: z.string(), message: z.string() })),
  verdict: z.enum(verdicts),
  findings: z.array(z.object({ code: z.string(), message: z.string() })),
  // The table above was checked step by step; `Object.entries` forgets which name goes with which fields.
  step: (z.union(named) as z.ZodType as z.ZodType<IssuedStep>).nullable().describe('Run it, then report again.'),
  hold: checkInReplySchema.shape.hold,
  wants: z
    .object({
      measurements: z.object({ volumeIds: z.array(z.string()), limits }).optional(),
      hardwareHash: z.literal(true).optional(),
      checks: z
        .array(z.object({ name: z.string(), hash: z.string().nullable(), seconds: z.int() }))
        .optional()
        .describe('Checks to run in spare time. Answer "refused", with the installed hash, where that is another.'),
      scans: z.array(z.string()).optional().describe('Volumes to scan in spare time. No report waits for these.'),
    })
    .describe('What to add to the next report, which is then due at once.'),
}) satisfies z.ZodType<ReportReply>;
