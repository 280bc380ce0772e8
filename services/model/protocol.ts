// The agents' API, apart from the report itself. Fields may be added but never removed.

import { z } from 'zod';
import type { CheckRequest } from './check.js';
import { identitySchema } from './report.js';
import type { CleanUpLimits, IssuedStep } from './step.js';

export const verdicts = ['compliant', 'non-compliant', 'unsupported', 'unknown', 'exempt'] as const;
export type Verdict = (typeof verdicts)[number];

export const MAX_WAIT_SECONDS = 55;

export const checkInSchema = identitySchema.partial().extend({
  /** How long the server may hold the request while it has nothing to ask. */
  waitSeconds: z.number().min(0).max(MAX_WAIT_SECONDS).default(0),
});

export interface Enrollment {
  deviceId: string;
  token: string;
}

export interface CheckInReply {
  /** Report at once: a job is waiting, or the server wants something. */
  reportNow: boolean;
  /** The device has an open alert or job, so check in again at once with `waitSeconds`. */
  hold: boolean;
}

/** A part of a report that was refused while the rest was kept. */
export interface Rejection {
  path: string;
  message: string;
}

export interface ReportReply {
  duplicate: boolean;
  /** The device's protectors whose passwords are safe in the vault. The agent sends every password not listed here. */
  escrowed: string[];
  rejected: Rejection[];
  verdict: Verdict;
  findings: { code: string; message: string }[];
  /** Steps travel only here, so each is decided on the report that it answers. */
  step: IssuedStep | null;
  hold: boolean;
  /** What to add to the next report, which is then due at once. `scans` (volume IDs) and `checks` follow when they are done. */
  wants: {
    measurements?: { volumeIds: string[]; limits: CleanUpLimits };
    hardwareHash?: true;
    scans?: string[];
    checks?: CheckRequest[];
  };
}
