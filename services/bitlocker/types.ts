import type { CheckState } from '../model/check.js';
import type { Verdict } from '../model/protocol.js';
import type { DeviceFacts, Volume } from '../model/report.js';
import type { Step } from '../model/step.js';
import type { Policy } from '../settings/policy.js';

export type SecretKind = 'pin' | 'password' | 'firmware-password';

/** Everything that a judgement or a plan depends on. */
export interface Situation {
  device: DeviceFacts;
  volumes: Volume[];
  /** A volume of the report was refused. */
  incomplete: boolean;
  policy: Policy;
  /** Protectors whose passwords the device has confirmed to the vault. */
  escrowed: ReadonlySet<string>;
  /** The secrets that the vault could hand to a step. */
  secrets: ReadonlySet<SecretKind>;
  /** Enough about each to check it against group policy. */
  secretShapes?: Partial<Record<SecretKind, { length: number; digitsOnly: boolean }>>;
  /** By volume ID: since when an encrypted volume's protection has been off. Absent means since now. */
  unprotectedSince: Readonly<Record<string, number>>;
  /** The site checks that policy has turned on. */
  checks?: CheckState[];
  /** How far the device's clock is ahead. */
  clockSkew: number;
  now: number;
}

/** `advice` does not affect protection, and never makes a device non-compliant. */
export type Severity = 'critical' | 'warning' | 'advice';

export interface Finding {
  code: string;
  severity: Severity;
  volumeId: string | null;
  mountPoint: string | null;
  /** One sentence on this device's case. */
  message: string;
}

export interface Assessment {
  verdict: Verdict;
  /** Worst first. */
  findings: Finding[];
}

export type Decision =
  | { kind: 'step'; step: Step }
  | { kind: 'wait'; reason: string; until: 'conversion' | 'restart' | 'escrow' }
  | { kind: 'blocked'; reason: string }
  | { kind: 'done' };

export interface Plan {
  steps: Step[];
  /** `automatic`: one of the steps restarts the device. `needed`: the job waits for someone to restart it. */
  restart: 'none' | 'automatic' | 'needed';
  /** Why the steps stop short of the goal. */
  blocked: string | null;
}
