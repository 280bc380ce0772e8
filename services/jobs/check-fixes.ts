// Fixes of site checks that policy starts by itself. They wait for the rollout, like bulk jobs.

import { writeState } from '../fleet/state.js';
import type { Device, DeviceState } from '../fleet/types.js';
import type { CheckState } from '../model/check.js';
import type { Goal } from '../model/step.js';
import { checkMode, type Policy } from '../settings/policy.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { MAX_JOBS, MAX_JOBS_WITHIN, REST } from './automatic.js';
import { activeJob, finishJob, newJob } from './jobs.js';
import type { Job } from './types.js';

const AUTOMATIC_FIX = 'automatic fix';

/** An automatic fix has no first person, let alone a second. */
const fixesItself = (policy: Policy, name: string): boolean =>
  checkMode(policy, name) === 'auto-fix' && !policy.approvals.checkFix;

/** Queues the fix of one failing check, on a locked device that has no job. */
export async function queueCheckFix(tx: Transaction, device: Device, state: DeviceState): Promise<void> {
  if (!state.checks) return;
  const [now, policy] = [tx.clock(), policyFor(tx.config, device)];
  const recent = ({ automaticFixes = [] }: CheckState): number[] =>
    automaticFixes.filter((at) => at > now - MAX_JOBS_WITHIN);
  const isRested = (one: CheckState): boolean =>
    recent(one).length < MAX_JOBS && Math.max(one.fixedAt ?? 0, ...recent(one)) <= now - REST;
  const check = state.checks.find(
    (one) => one.outcome === 'failed' && one.version?.fixSeconds && fixesItself(policy, one.name) && isRested(one),
  );
  if (!check || (await activeJob(tx, device.id))) return;
  const job = newJob(device.id, { kind: 'check', name: check.name }, 'bulk', AUTOMATIC_FIX, now);
  await tx.db.insertInto('jobs').values(job).execute();
  const checks = state.checks.map((one) => (one === check ? { ...one, automaticFixes: [...recent(one), now] } : one));
  await writeState(tx, device.id, { ...state, checks });
}

/** Gives the job, unless it is a check's fix that policy no longer allows, which is cancelled. */
export async function unlessTurnedOff(tx: Transaction, device: Device, job: Job | undefined): Promise<Job | undefined> {
  const goal: Goal | undefined = job && JSON.parse(job.goal);
  if (!job || goal?.kind !== 'check') return job;
  const policy = policyFor(tx.config, device);
  const isAutomatic = job.origin === 'bulk' && job.requested_by === AUTOMATIC_FIX;
  if (isAutomatic ? fixesItself(policy, goal.name) : checkMode(policy, goal.name) !== 'off') return job;
  await finishJob(tx, device, job, 'cancelled', 'Policy no longer asks for it.');
  return undefined;
}
