import type { KeptVolume } from '../bitlocker/protection.js';
import type { Assessment } from '../bitlocker/types.js';
import type { ScanTime } from '../diagnosis/types.js';
import type { SpaceStatus } from '../forecast/types.js';
import type { CheckState } from '../model/check.js';
import type { Verdict } from '../model/protocol.js';
import type { DeviceFacts, Measurement, Volume } from '../model/report.js';
import type { KeysHeldIn, Row } from '../store/tables.js';

export type Device = Row<'devices'>;

/** What the latest report said, without samples or passwords, and what was made of it. Stored as JSON. */
export interface DeviceState {
  /** On the server's clock. */
  collectedAt: number;
  /** Newest first. */
  reportIds: string[];
  device: DeviceFacts;
  volumes: Volume[];
  incomplete: boolean;
  clockSkew: number;
  unprotectedSince: Record<string, number>;
  /** Since when every report has left the verdict unknown. */
  unknownSince?: number;
  findings: Assessment['findings'];
  measured: { at: number; volumes: Measurement[] } | null;
  /** Newest first. */
  scans?: ScanTime[];
  /** Someone asked for scans that are newer than this. */
  rescanBefore?: number;
  /** The site checks that policy has turned on. */
  checks?: CheckState[];
  hardwareHashAt: number | null;
  /** Of the device's row in `device_facts`, so that a report that changes no fact writes none. */
  factsDigest?: string;
}

/** The part of a history row that no query tests. Stored as JSON. */
export interface HistoryDetail {
  serial: string | null;
  source: Device['source'];
  /** While the device is stale, these are what it last reported. */
  volumes: KeptVolume[];
  /** Their codes, without advice. */
  findings: string[];
  incomplete: boolean;
  keysHeldIn: KeysHeldIn | null;
  exemption: { reason: string; until: number } | null;
  lostAt: number | null;
}

export interface VolumeView {
  id: string;
  mountPoint: string | null;
  size: number | null;
  free: number;
  status: SpaceStatus;
}

/** A device as cards show it. */
export interface DeviceView {
  id: string;
  hostname: string;
  serial: string | null;
  organization: string;
  location: string;
  role: Device['role'];
  source: Device['source'];
  /** Who the device says is signed in. */
  user: string | null;
  owner: string | null;
  entraId: string | null;
  /** It reports with the token of another device. */
  sharesToken: boolean;
  verdict: Verdict;
  cause: string | null;
  keysHeldIn: KeysHeldIn | null;
  enrolledAt: number;
  reportedAt: number | null;
  retiredAt: number | null;
  revokedAt: number | null;
  lostAt: number | null;
}
