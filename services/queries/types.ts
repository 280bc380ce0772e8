import type { Alert, AlertListing } from '../alerts/types.js';
import type { Finding } from '../bitlocker/types.js';
import type { Device, DeviceState, VolumeView } from '../fleet/types.js';
import type { Sample } from '../forecast/types.js';
import type { JobView } from '../jobs/types.js';
import type { Page } from '../model/page.js';
import type { Verdict } from '../model/protocol.js';
import type { Goal } from '../model/step.js';
import type { BitLockerPolicy } from '../settings/policy.js';
import type { AlertKind, Custody } from '../store/tables.js';
import type { KeyView } from '../vault/types.js';

export interface DeviceFilter {
  verdict?: Verdict;
  cause?: string;
  role?: Device['role'];
  /** An organization or a location. */
  place?: string;
}

export type DeviceListing = Pick<
  Device,
  | 'id'
  | 'hostname'
  | 'serial'
  | 'organization'
  | 'location'
  | 'verdict'
  | 'cause'
  | 'reported_at'
  | 'retired_at'
  | 'source'
>;

export interface FillingVolume extends VolumeView {
  deviceId: string;
  hostname: string;
}

export type VerdictCounts = Record<Verdict, number>;

export interface Summary {
  at: number;
  counts: VerdictCounts;
  /** Of non-compliant devices, most common first. */
  causes: { cause: string; devices: number }[];
  worst: DeviceListing[];
  custody: Record<Custody, number>;
  recoveryGroups: { group: string; devices: number }[];
  revealedNotRotated: number;
  filling: { items: FillingVolume[]; total: number };
}

export interface DeviceDetail {
  device: Device;
  /** Undefined until its first report. */
  state: DeviceState | undefined;
  volumes: VolumeView[];
  keys: KeyView[];
  job: JobView | null;
  /** What could be run on it now, for those who may. */
  goals: Goal[];
  exemption: BitLockerPolicy['exemption'];
}

export interface AlertView {
  alert: Alert;
  device: Device;
  volume: (VolumeView & { samples: Sample[] }) | null;
  findings: Finding[];
  /** The latest job that could bear on it. */
  job: JobView | null;
}

export interface GroupView {
  id: string;
  /** The gate that opened it. */
  gate: string;
  open: number;
  critical: number;
  resolved: number;
  unacknowledged: number;
  fixing: number;
  causes: { cause: string; alerts: number }[];
  members: Page<AlertListing>;
}

export interface AlertFilter {
  kind?: AlertKind;
  place?: string;
}
