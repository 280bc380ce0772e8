import type { AlertView } from '../alerts/types.js';
import type { Finding } from '../bitlocker/types.js';
import type { Diagnosis } from '../diagnosis/types.js';
import type { DeviceState, DeviceView, VolumeView } from '../fleet/types.js';
import type { Sample } from '../forecast/types.js';
import type { JobView } from '../jobs/types.js';
import type { CheckView } from '../model/check.js';
import type { Page } from '../model/page.js';
import type { Verdict } from '../model/protocol.js';
import type { Goal } from '../model/step.js';
import type { Breakdown } from '../model/verdict-counts.js';
import type { BitLockerPolicy } from '../settings/policy.js';
import type { KeysHeldIn } from '../store/tables.js';
import type { KeyView } from '../vault/types.js';

// Cards take their types from here, and no code from this folder.
export type { CallerCheck } from './callers.js';
export type { CheckCount } from './checks.js';
export type { CountRecord } from './counts.js';
export type { DataDrivesLeftOut } from './data-drives.js';
export type { DiskUsage, SpaceDigest } from './disk-space.js';
export type { Subject } from './filter-kinds.js';
export type { GroupName } from './orders.js';
export type { Listed } from './pages.js';
export type { Condition, Query } from './query.js';

export type DeviceListing = Pick<
  DeviceView,
  'id' | 'hostname' | 'organization' | 'location' | 'verdict' | 'cause' | 'source'
>;

export type AlertListing = AlertView & Pick<DeviceView, 'hostname' | 'organization' | 'location'>;

export type JobListing = JobView & Pick<DeviceView, 'hostname' | 'organization' | 'location'>;

/** A digest that was stored before volumes were listed with their place has none. */
export type VolumeListing = VolumeView & { deviceId: string; hostname: string } & Partial<
    Pick<DeviceView, 'organization' | 'location'>
  >;

export type VerdictCounts = Record<Verdict, number>;

export interface Summary {
  at: number;
  counts: VerdictCounts;
  /** Of non-compliant devices, most common first. */
  causes: { cause: string; devices: number }[];
  /** Absent for a single place, and in a digest that was stored without it. */
  breakdown?: Breakdown;
  worst: DeviceListing[];
  keysHeldIn: Record<KeysHeldIn, number>;
  recoveryGroups: { group: string; devices: number }[];
  revealedNotRotated: number;
  filling: { items: VolumeListing[]; total: number };
}

export interface DeviceDetail {
  device: DeviceView;
  /** Undefined until its first report. */
  state: DeviceState | undefined;
  volumes: VolumeView[];
  keys: KeyView[];
  /** The older of the two, if this device and another seem to be one machine. */
  twinId: string | null;
  job: JobView | null;
  /** What could be run on it now, for those who may. */
  goals: Goal[];
  /** The kinds of those goals that would mend one of its findings. */
  cures: Goal['kind'][];
  /** Its exemption was made from its card, and so can be ended there. */
  isExemptedHere: boolean;
  /** Open ones, the most urgent first. */
  alerts: AlertView[];
  exemption: BitLockerPolicy['exemption'];
  /** Whether policy asks for the data drives to be encrypted too. */
  coversDataDrives: boolean;
  /** Failing ones first. */
  checks?: CheckView[];
}

export interface AlertDetail {
  /** The latest result, on a check's alert. */
  check?: CheckView;
  /** What fills the volume of a space alert, as a channel may see it. */
  diagnosis?: Diagnosis | null;
  /** Set where automatic clean-ups have been needed too often to be run again. */
  recurring?: { times: number; days: number };
  alert: AlertView;
  device: DeviceView;
  volume: (VolumeView & { samples: Sample[] }) | null;
  findings: Finding[];
  /** The latest job that could bear on it. */
  job: JobView | null;
}

export interface GroupView {
  id: string;
  /** The rule that opened it. */
  rule: string;
  open: number;
  critical: number;
  resolved: number;
  unacknowledged: number;
  fixing: number;
  causes: { cause: string; alerts: number }[];
  members: Page<AlertListing>;
}
