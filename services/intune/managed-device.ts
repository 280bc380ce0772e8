// What Intune says of a device, and what that makes of a device without an agent. Pure.

import { z } from 'zod';
import { STALE, staleAt } from '../alerts/stale.js';
import type { Observation } from '../alerts/types.js';
import { kindOf } from '../bitlocker/findings.js';
import { identifying, searchName } from '../fleet/devices.js';
import { ownerColumns } from '../fleet/ownership.js';
import type { Device } from '../fleet/types.js';
import { cleanText } from '../model/text.js';
import { DAY } from '../model/time.js';
import type { Config } from '../settings/config.js';
import { policyFor } from '../settings/resolve-policy.js';

/** The record ID of a device that only Entra's directory lists. */
export const NO_RECORD = '';

export interface ManagedDevice {
  /** The Entra device ID; Intune's own for a device that has none. */
  id: string;
  recordId: string;
  entraId: string | null;
  /** Null where Intune does not say. */
  windows: boolean | null;
  hostname: string;
  serial: string | null;
  /** A Windows 365 Cloud PC. */
  cloudPc: boolean;
  owner: string | null;
  syncedAt: number | null;
  encrypted: 0 | 1 | null;
  free: number | null;
  size: number | null;
}

const text = z
  .string()
  .overwrite((value) => cleanText(value, 255))
  .catch('');
/** Intune sends 0 for what it does not know. */
const bytes = z.int().positive().nullable().catch(null);
const recordSchema = z.object({
  id: z.string().min(1).max(128).toLowerCase(),
  azureADDeviceId: text,
  deviceName: text,
  operatingSystem: text,
  serialNumber: text,
  model: text,
  userPrincipalName: text,
  lastSyncDateTime: text,
  isEncrypted: z.boolean().nullable().catch(null),
  freeStorageSpaceInBytes: bytes,
  totalStorageSpaceInBytes: bytes,
});

export const managedDeviceFields: string[] = Object.keys(recordSchema.shape);

/** In lower case. A device that is not in Entra has an ID of zeros. */
export function asEntraId(value: string | null | undefined): string | null {
  return value && /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value) ? identifying(value) : null;
}

export function parseManagedDevice(item: unknown): ManagedDevice | undefined {
  const { data } = recordSchema.safeParse(item);
  if (!data) return undefined;
  const entraId = asEntraId(data.azureADDeviceId);
  // A device that never synced is dated in the year 1.
  const syncedAt = Date.parse(data.lastSyncDateTime);
  const { freeStorageSpaceInBytes: free, totalStorageSpaceInBytes: size } = data;
  return {
    id: entraId ?? data.id,
    recordId: data.id,
    entraId,
    windows: data.operatingSystem ? /^windows$/i.test(data.operatingSystem) : null,
    hostname: data.deviceName || data.id,
    serial: identifying(data.serialNumber),
    cloudPc: /^cloud pc/i.test(data.model),
    owner: data.userPrincipalName.toLowerCase() || null,
    syncedAt: syncedAt > 0 ? syncedAt : null,
    encrypted: data.isEncrypted === null ? null : data.isEncrypted ? 1 : 0,
    free: free !== null && free <= (size ?? free) ? free : null,
    size,
  };
}

const entraDeviceSchema = z.object({
  deviceId: text,
  displayName: text,
  operatingSystem: text,
  model: text,
  approximateLastSignInDateTime: text,
});

export const entraDeviceFields: string[] = Object.keys(entraDeviceSchema.shape);

/** Entra's directory knows nothing of serial numbers, encryption or storage. */
export function parseEntraDevice(item: unknown): ManagedDevice | undefined {
  const { data } = entraDeviceSchema.safeParse(item);
  const id = asEntraId(data?.deviceId);
  if (!data || !id) return undefined;
  const managed = parseManagedDevice({
    id,
    azureADDeviceId: id,
    deviceName: data.displayName,
    // A hybrid-joined device can carry the name that Active Directory has, like "Windows 10 Pro".
    operatingSystem: data.operatingSystem.replace(/^windows (?!phone|mobile).*/i, 'Windows'),
    model: data.model,
    lastSyncDateTime: data.approximateLastSignInDateTime,
  });
  return managed && { ...managed, recordId: NO_RECORD };
}

const CLOUD_PC = 'It is a Cloud PC. Windows 365 encrypts its disk itself, and does not support BitLocker.';

/** The exemption of a Cloud PC lasts a year, and is renewed for as long as Intune lists it as one. */
export const cloudPcColumns = (device: Device, { cloudPc }: ManagedDevice, now: number): Partial<Device> =>
  cloudPc && (device.exempt_until ?? 0) < now + 180 * DAY
    ? { exempt_until: now + 365 * DAY, exempt_reason: CLOUD_PC }
    : {};

function verdictColumns(config: Config, device: Device, { encrypted }: ManagedDevice, now: number): Partial<Device> {
  const review_at = staleAt(config, device);
  if (device.reported_at === null || review_at <= now)
    return { verdict: 'unknown', cause: STALE, weight: 0, review_at: null };
  const calm = { cause: null, weight: 0, review_at };
  if ((policyFor(config, device).bitLocker.exemption?.until ?? now) > now) return { ...calm, verdict: 'exempt' };
  if (encrypted === 0) return { verdict: 'non-compliant', cause: 'unencrypted', weight: 2, review_at };
  return { ...calm, verdict: encrypted ? 'compliant' : 'unknown' };
}

/** The device as the record shows it. Its `reported_at` and `retired_at` are the caller's to settle first. */
export function describedBy(config: Config, device: Device, managed: ManagedDevice, now: number): Device {
  const named: Device = {
    ...device,
    ...ownerColumns(device, managed.owner),
    ...cloudPcColumns(device, managed, now),
    hostname: managed.hostname,
    name: searchName(managed.hostname),
    serial: managed.serial ?? device.serial,
    custody: managed.encrypted ? device.custody : null,
  };
  return device.retired_at === null ? { ...named, ...verdictColumns(config, named, managed, now) } : named;
}

export function encryptionObservations({ verdict }: Device): Observation[] {
  const about = { kind: 'bitlocker', subject: '' } as const;
  if (verdict === 'compliant') return [{ ...about, resolution: 'Intune reports it as encrypted.' }];
  if (verdict === 'exempt') return [{ ...about, resolution: 'Exempt by policy.' }];
  const trouble = { cause: 'unencrypted', severity: 'critical', summary: kindOf('unencrypted').title } as const;
  return verdict === 'non-compliant' ? [{ ...about, trouble }] : [];
}
