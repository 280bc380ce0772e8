// One device in full, and the fleet in figures.

import { z } from 'zod';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { Failure } from '../model/errors.js';
import { verdicts } from '../model/protocol.js';
import type { Volume } from '../model/report.js';
import { cleanText } from '../model/text.js';
import { isoTime } from '../model/time.js';
import type { Context, Reader } from '../store/context.js';
import type { KeyView } from '../vault/types.js';
import { deviceCheckRecord, deviceCheckSchema } from './checks.js';
import { deviceDetail } from './device.js';
import { beginExport } from './listings.js';
import { narrowed, type PlaceFilter } from './parameters.js';
import {
  deviceRecord,
  deviceRecordSchema,
  keysHeldInSchema,
  maybeText,
  timeField,
  timeOrNull,
  volumeRecord,
  volumeRecordSchema,
} from './records.js';
import { SUMMARY_DAYS, summarize } from './summary.js';

const keySchema = z.object({
  keyId: z.string(),
  mountPoint: maybeText,
  state: z.enum(['current', 'earlier', 'unconfirmed']),
  heldIn: keysHeldInSchema,
  createdAt: timeField,
  revealedAt: timeField.nullable(),
  conflict: z.boolean().describe('Another password is stored under the same ID.'),
});

const keyRecord = (key: KeyView): z.infer<typeof keySchema> => ({
  keyId: key.keyId,
  mountPoint: key.mountPoint,
  state: key.state,
  heldIn: key.keysHeldIn,
  createdAt: isoTime(key.createdAt),
  revealedAt: timeOrNull(key.revealedAt),
  conflict: key.conflict,
});

const about = { volumeId: maybeText, mountPoint: maybeText };

const bitLockerSchema = z.object({
  ...about,
  status: maybeText,
  protection: maybeText,
  method: maybeText,
  protectors: z.array(z.object({ id: z.string(), type: z.string() })).nullable(),
});

const bitLockerRecord = ({ id, mountPoint = null, bitLocker }: Volume): z.infer<typeof bitLockerSchema> => ({
  volumeId: id,
  mountPoint,
  status: bitLocker?.status ?? null,
  protection: bitLocker?.protection ?? null,
  method: bitLocker?.method ?? null,
  protectors: bitLocker?.protectors?.map((protector) => ({ id: protector.id, type: protector.type })) ?? null,
});

export const detailRecordSchema = deviceRecordSchema.extend({
  volumes: z.array(volumeRecordSchema),
  bitLocker: z.array(bitLockerSchema),
  findings: z.array(
    z.object({ code: z.string(), severity: z.enum(['critical', 'warning', 'advice']), ...about, message: z.string() }),
  ),
  checks: z.array(deviceCheckSchema),
  keys: z.array(keySchema).describe('Never with a password.'),
});

/** A device outside the scope is as unknown as one that does not exist. */
export async function readDevice(
  context: Context,
  actor: Actor,
  id: string,
): Promise<z.infer<typeof detailRecordSchema>> {
  const scope = await authorize(context, actor, 'view', { action: 'device.read' });
  const found = await context.db
    .selectFrom('devices')
    .select('id')
    .where('id', '=', cleanText(id, 100).toLowerCase())
    .where(withinScope(scope, 'devices'))
    .executeTakeFirstOrThrow(
      () => new Failure('not-found', 'No device has that ID. The list of devices gives their IDs.'),
    );
  const { device, state, volumes, keys, checks = [] } = await deviceDetail(context, actor, found.id);
  return {
    ...deviceRecord(device, state),
    volumes: volumes.map((volume) => volumeRecord(device, volume)),
    bitLocker: state?.volumes.filter(({ bitLocker }) => bitLocker).map(bitLockerRecord) ?? [],
    findings: state?.findings ?? [],
    checks: checks.map(deviceCheckRecord),
    keys: keys.map(keyRecord),
  };
}

export const summaryRecordSchema = z.object({
  at: timeField,
  devices: z.int(),
  verdicts: z.record(z.enum(verdicts), z.int()),
  keysHeldIn: z.record(keysHeldInSchema, z.int()),
  causes: z
    .array(z.object({ cause: z.string(), devices: z.int() }))
    .describe('The most common causes of non-compliance.'),
  revealedNotRotated: z.int().describe('Keys that someone has seen, and that still unlock their drive.'),
  volumesFilling: z.int().describe(`Volumes expected to fill within ${SUMMARY_DAYS} days.`),
});

export type SummaryRecord = z.infer<typeof summaryRecordSchema>;

async function summaryRecord(context: Reader, scope: Scope): Promise<SummaryRecord> {
  const { at, counts, keysHeldIn, causes, revealedNotRotated, filling } = await summarize(context, scope, {});
  return {
    at: isoTime(at),
    devices: Object.values(counts).reduce((sum, count) => sum + count, 0),
    verdicts: counts,
    keysHeldIn,
    causes,
    revealedNotRotated,
    volumesFilling: filling.total,
  };
}

export const readSummary = async (context: Context, actor: Actor, filter: PlaceFilter): Promise<SummaryRecord> =>
  summaryRecord(context, narrowed(await authorize(context, actor, 'view', { action: 'compliance.read' }), filter));

export async function exportSummary(context: Context, actor: Actor, filter: PlaceFilter): Promise<SummaryRecord> {
  const detail = Object.entries(filter)
    .map(([name, value]) => `${name} ${value}`)
    .join(', ');
  return summaryRecord(context, narrowed(await beginExport(context, actor, 'compliance', detail), filter));
}
