import type { Assessment } from '../bitlocker/types.js';
import type { SpaceStatus } from '../forecast/types.js';
import type { DeviceFacts, Measurement, Volume } from '../model/report.js';
import type { Row } from '../store/tables.js';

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
  findings: Assessment['findings'];
  measured: { at: number; volumes: Measurement[] } | null;
  hardwareHashAt: number | null;
}

export interface VolumeView {
  id: string;
  mountPoint: string | null;
  size: number | null;
  free: number;
  status: SpaceStatus;
}
