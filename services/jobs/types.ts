import type { Plan } from '../bitlocker/types.js';
import type { DeviceView } from '../fleet/types.js';
import type { Measurement } from '../model/report.js';
import type { Attempt, Goal, Step } from '../model/step.js';
import type { JobState, Row } from '../store/tables.js';

export type Job = Row<'jobs'>;

/** The step that the agent has been handed and has not reported on. Stored as JSON, and never with its secret. */
export interface PendingStep {
  id: string;
  step: Step;
  bootedAt: string | null;
  bootId?: number;
  handedAt?: number;
  timesHanded: number;
}

export interface JobView {
  id: string;
  deviceId: string;
  goal: Goal;
  state: JobState;
  requestedBy: string;
  createdAt: number;
  finishedAt: number | null;
  step: Step | null;
  attempts: Attempt[];
  note: string | null;
}

export interface JobPreview {
  device: DeviceView;
  goal: Goal;
  plan: Plan;
  /** What could help where the plan has no step to offer. */
  instead: Goal[];
  needsApproval: boolean;
}

export interface CleanUpPreview {
  device: DeviceView;
  volumeId: string;
  mountPoint: string | null;
  /** Null while the agent has yet to measure. */
  measured: (Measurement & { at: number }) | null;
  profilesNeedApproval: boolean;
}

export interface BulkPreview {
  alertIds: string[];
  goals: Goal[];
  mayRestart: boolean;
  mayReEncrypt: boolean;
  /** Devices that are left out because their agents do not know the goal. */
  tooOld: number;
  /** Why an earlier try was halted for some of them. */
  halts: string[];
  atOnce: number;
  needsApproval: boolean;
}

export interface RotationPreview {
  about: string;
  devices: number;
  keys: number;
  /** The keys of devices that have no agent, or are revoked. */
  leftOut: number;
  atOnce: number;
  needsApproval: boolean;
}

export interface RotationProgress {
  askedAt: number;
  askedBy: string;
  keys: number;
  replaced: number;
  waiting: number;
  /** Still on their drives, and no longer tried: their jobs failed, their devices were retired, or it was cancelled. */
  stopped: number;
}
