// Site checks: a team's own scripts, which travel in the agent's package and never from the server.
import { z } from 'zod';
import { cleanText } from './text.js';

/** In a filter, it stands for every check. So no check has this name. */
export const ANY_CHECK = 'any';
export const MAX_CHECKS = 200;

export const checkNameSchema = z
  .string()
  .toLowerCase()
  .regex(/^[a-z0-9][a-z0-9_-]{0,39}$/, 'must be the name of a check: up to 40 letters, digits, hyphens or underscores');

export const checkSeverities = ['advice', 'warning', 'critical'] as const;
export const checkOutcomes = ['failed', 'unknown', 'passed'] as const;
export type CheckSeverity = (typeof checkSeverities)[number];
export type CheckOutcome = (typeof checkOutcomes)[number];

/** One packaged state of a check's folder. Devices that got different packages have different versions. */
export interface CheckVersion {
  name: string;
  hash: string;
  title: string;
  severity: CheckSeverity;
  advice: string | null;
  intervalHours: number;
  seconds: number;
  /** Null without a Fix.ps1. */
  fixSeconds: number | null;
}

/** The agent runs the check only if its folder has this hash. A null hash only asks which version is installed. */
export interface CheckRequest {
  name: string;
  hash: string | null;
  seconds: number;
}

export const checkResultSchema = z.object({
  name: checkNameSchema,
  /** Of the installed folder; null if there is none. */
  hash: z
    .string()
    .regex(/^[0-9a-f]{64}$/, 'must be a SHA-256 in lower case')
    .nullish(),
  /** `refused`: nothing was run, since the server named another hash. */
  outcome: z.enum([...checkOutcomes, 'refused']),
  output: z
    .string()
    .overwrite((output) => cleanText(output, 2048))
    .nullish(),
});
export type CheckResult = z.infer<typeof checkResultSchema>;

/** What a device's state keeps of a check, so that a report can be answered without a query. */
export interface CheckState {
  name: string;
  /** The packaged version that the device was last seen to have. */
  version: Pick<CheckVersion, 'hash' | 'seconds' | 'fixSeconds'> | null;
  outcome: CheckOutcome;
  /** Null while the agent is too old to be asked. */
  dueAt: number | null;
  /** When a fix last ended. */
  fixedAt?: number;
  /** When automatic fixes were queued. */
  automaticFixes?: number[];
}

/** A device's latest result, as cards show it. */
export interface CheckView extends Pick<CheckVersion, 'name' | 'title' | 'severity' | 'advice'> {
  outcome: CheckOutcome;
  output: string;
  at: number;
  hasFix: boolean;
}

const CAUSE_PREFIX = 'check.';

/** Alerts are grouped by their cause, so each check is a cause of its own. */
export const checkCause = (name: string): string => CAUSE_PREFIX + name;
export const checkOfCause = (cause: string): string | undefined =>
  cause.startsWith(CAUSE_PREFIX) ? cause.slice(CAUSE_PREFIX.length) : undefined;
