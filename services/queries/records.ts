// What the CLI and the REST API show of a row. Every field is named here, so a new column is never published by accident.

import { z } from 'zod';
import type { PlacedAlert } from '../alerts/types.js';
import type { Device, DeviceState, DeviceView, VolumeView } from '../fleet/types.js';
import { verdicts } from '../model/protocol.js';
import type { Volume } from '../model/report.js';
import { isoTime } from '../model/time.js';

export const timeField = z.iso.datetime();
export const maybeText = z.string().nullable();
export const severitySchema = z.enum(['warning', 'critical']);
export const alertKindSchema = z.enum(['space', 'bitlocker', 'silent', 'check']);
export const roleSchema = z.enum(['workstation', 'server']);
export const keysHeldInSchema = z.enum(['vault', 'entra', 'both', 'nowhere']);

export const timeOrNull = (time: number | null | undefined): string | null =>
  typeof time === 'number' ? isoTime(time) : null;

export const placed = { hostname: z.string(), organization: z.string(), location: z.string() };
type Placed = Pick<Device, keyof typeof placed>;
export const placeFields = ({ hostname, organization, location }: Placed): Placed => ({
  hostname,
  organization,
  location,
});

const judged = {
  verdict: z.enum(verdicts),
  cause: maybeText.describe('The code of the worst finding, or "silent".'),
  keysHeldIn: keysHeldInSchema.nullable().describe('Where its current recovery passwords are; null if it needs none.'),
  reportedAt: timeField.nullable(),
};

const judgementOf = (device: DeviceView): z.infer<z.ZodObject<typeof judged>> => ({
  verdict: device.verdict,
  cause: device.cause,
  keysHeldIn: device.keysHeldIn,
  reportedAt: timeOrNull(device.reportedAt),
});

export const deviceRecordSchema = z.object({
  id: z.string(),
  ...placed,
  serialNumber: maybeText,
  role: roleSchema,
  manufacturer: maybeText,
  model: maybeText,
  osBuild: maybeText,
  agentVersion: maybeText,
  user: maybeText.describe('Who the device says is signed in.'),
  owner: maybeText.describe('Assigned by an admin, or synced from Intune.'),
  entraDeviceId: maybeText,
  source: z.enum(['agent', 'intune']),
  ...judged,
  enrolledAt: timeField,
  retiredAt: timeField.nullable(),
});

export const deviceRecord = (
  device: DeviceView,
  state: DeviceState | undefined,
): z.infer<typeof deviceRecordSchema> => ({
  id: device.id,
  ...placeFields(device),
  serialNumber: state?.device.serialNumber ?? device.serial,
  role: device.role,
  manufacturer: state?.device.manufacturer ?? null,
  model: state?.device.model ?? null,
  osBuild: state?.device.os?.build ?? null,
  agentVersion: state?.device.agentVersion ?? null,
  user: device.user,
  owner: device.owner,
  entraDeviceId: device.entraId,
  source: device.source,
  ...judgementOf(device),
  enrolledAt: isoTime(device.enrolledAt),
  retiredAt: timeOrNull(device.retiredAt),
});

export const complianceRecordSchema = z.object({
  deviceId: z.string(),
  ...placed,
  ...judged,
  findings: z.array(z.string()).describe('The codes of the latest report, worst first.'),
  encryption: z.array(z.string()).describe('Each volume as last reported, like "C: FullyEncrypted XtsAes128 On".'),
});

function encryptionOf({ id, mountPoint, bitLocker }: Volume): string[] {
  if (!bitLocker) return [];
  const { status, locked, method, protection } = bitLocker;
  return [[mountPoint ?? id, status ?? (locked ? 'Locked' : 'Unknown'), method, protection].filter(Boolean).join(' ')];
}

export const complianceRecord = (
  device: DeviceView,
  state: DeviceState | undefined,
): z.infer<typeof complianceRecordSchema> => ({
  deviceId: device.id,
  ...placeFields(device),
  ...judgementOf(device),
  findings: [...new Set(state?.findings.map(({ code }) => code))],
  encryption: state?.volumes.flatMap(encryptionOf) ?? [],
});

export const volumeRecordSchema = z.object({
  deviceId: z.string(),
  ...placed,
  volumeId: z.string(),
  mountPoint: maybeText,
  sizeBytes: z.number().nullable(),
  freeBytes: z.number(),
  trend: z.enum(['too-little-history', 'stable', 'filling']),
  fullAt: timeField.nullable().describe('When it is expected to be full.'),
  bytesPerDay: z.number().nullable(),
  warning: severitySchema.nullable(),
});

export function volumeRecord(device: Placed & { id: string }, volume: VolumeView): z.infer<typeof volumeRecordSchema> {
  const { outlook, warning } = volume.status;
  const filling = outlook.trend === 'filling' ? outlook : undefined;
  return {
    deviceId: device.id,
    ...placeFields(device),
    volumeId: volume.id,
    mountPoint: volume.mountPoint,
    sizeBytes: volume.size,
    freeBytes: volume.free,
    trend: outlook.trend,
    fullAt: timeOrNull(filling?.fullAt),
    bytesPerDay: filling ? Math.round(filling.bytesPerDay) : null,
    warning: warning?.severity ?? null,
  };
}

export const alertRecordSchema = z.object({
  id: z.string(),
  deviceId: z.string(),
  ...placed,
  kind: alertKindSchema,
  volumeId: maybeText,
  cause: z.string(),
  severity: severitySchema,
  summary: z.string(),
  state: z.enum(['open', 'acknowledged', 'snoozed', 'resolved']),
  openedAt: timeField,
  acknowledgedBy: maybeText,
  snoozedUntil: timeField.nullable(),
  resolvedAt: timeField.nullable(),
  resolution: maybeText,
  assignee: maybeText.describe('Who took it, or was handed it.'),
  note: maybeText,
  check: maybeText.describe("The name of the check, on a check's alert."),
});

export function alertRecord(alert: PlacedAlert, now: number): z.infer<typeof alertRecordSchema> {
  const snoozed = (alert.snoozed_until ?? 0) > now;
  const awake = alert.acknowledged_by ? 'acknowledged' : 'open';
  const unresolved = snoozed ? 'snoozed' : awake;
  return {
    id: alert.id,
    deviceId: alert.device_id,
    ...placeFields(alert),
    kind: alert.kind,
    volumeId: alert.kind === 'space' ? alert.subject : null,
    cause: alert.cause,
    severity: alert.severity,
    summary: alert.summary,
    state: alert.resolved_at === null ? unresolved : 'resolved',
    openedAt: isoTime(alert.opened_at),
    acknowledgedBy: alert.acknowledged_by,
    snoozedUntil: snoozed ? timeOrNull(alert.snoozed_until) : null,
    resolvedAt: timeOrNull(alert.resolved_at),
    resolution: alert.resolution,
    assignee: alert.assignee,
    note: alert.note,
    check: alert.kind === 'check' ? alert.subject : null,
  };
}
