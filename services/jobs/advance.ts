// One turn of the reconcile loop: take in how the last step ended, and hand out the next.
import { randomUUID } from 'node:crypto';
import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { describeStep, secretFor } from '../bitlocker/describe.js';
import { isDecrypting, isPlain } from '../bitlocker/drives.js';
import { sameStep } from '../bitlocker/refusals.js';
import type { SecretKind, Situation } from '../bitlocker/types.js';
import type { Device } from '../fleet/types.js';
import type { StepResult } from '../model/report.js';
import type { Attempt, Goal, IssuedStep, Step } from '../model/step.js';
import { MINUTE } from '../model/time.js';
import type { Transaction } from '../store/context.js';
import { readSecret } from '../store/secrets.js';
import { secretNames } from '../vault/policy-secrets.js';
import { isEnforced } from './automatic.js';
import { finishJob, RUNNING_PATIENCE, setReportDue, updateJob } from './jobs.js';
import { conclusionOf, decideJob } from './progress.js';
import { withSecrets } from './secrets.js';
import type { Job, PendingStep } from './types.js';
import { hasDecrypted } from './unprotected.js';

/** How often a device with a running job is asked to report. */
const POLL = MINUTE;
const MAX_TIMES_HANDED = 20;

/** An agent that lost its journal sends no result. If it did begin to decrypt, the job must know, to see it through. */
function inferResult(job: Job, { volumes }: Situation): StepResult | undefined {
  const pending: PendingStep | null = job.step && JSON.parse(job.step);
  if (pending?.step.step !== 'decrypt') return undefined;
  const { volumeId } = pending.step;
  const state = volumes.find(({ id }) => id === volumeId)?.bitLocker;
  return state && (isPlain(state) || isDecrypting(state)) ? { id: pending.id, outcome: 'interrupted' } : undefined;
}

async function takeResult(
  tx: Transaction,
  device: Device,
  job: Job,
  result: StepResult | null | undefined,
): Promise<Job> {
  const pending: PendingStep | null = job.step && JSON.parse(job.step);
  if (!pending || result?.id !== pending.id) return job;
  const { outcome, hresult, message, freedBytes } = result;
  const attempt: Attempt = {
    step: pending.step,
    bootedAt: pending.bootedAt,
    bootId: pending.bootId,
    handedAt: pending.handedAt,
    outcome,
    at: tx.clock(),
    hresult: hresult ?? undefined,
    message: message ?? undefined,
    freedBytes: freedBytes ?? undefined,
  };
  const attempts = JSON.stringify([...JSON.parse(job.attempts), attempt]);
  const updated = await updateJob(tx, job, { step: null, attempts, expires_at: tx.clock() + RUNNING_PATIENCE });
  const detail = [describeStep(pending.step), outcome, hresult].filter(Boolean).join(': ');
  await writeAudit(tx, SYSTEM, { action: 'job.step', outcome: outcome === 'done' ? 'ok' : 'failed', device, detail });
  return updated;
}

async function withSecret(
  tx: Transaction,
  device: Device,
  step: IssuedStep,
  names: Map<SecretKind, string>,
): Promise<IssuedStep> {
  const kind = secretFor(step);
  const name = kind && names.get(kind);
  if (!name) return step;
  await writeAudit(tx, SYSTEM, { action: 'secret.send', device, detail: name });
  return { ...step, secret: await readSecret(tx, name) };
}

/** A step whose reply was lost is handed out again under its ID, which the agent runs only once. */
async function handOut(
  tx: Transaction,
  device: Device,
  job: Job,
  step: Step,
  situation: Situation,
): Promise<IssuedStep | null> {
  const earlier: PendingStep | null = job.step && JSON.parse(job.step);
  const pending: PendingStep = {
    id: earlier && sameStep(earlier.step, step) ? earlier.id : randomUUID(),
    step,
    // As it is now: a step that has no result yet has not run, so no restart so far came after it.
    bootedAt: situation.device.bootedAt ?? null,
    bootId: situation.device.bootId ?? undefined,
    handedAt: tx.clock(),
    timesHanded: (earlier?.timesHanded ?? 0) + 1,
  };
  if (pending.timesHanded > MAX_TIMES_HANDED) {
    await finishJob(
      tx,
      device,
      job,
      'failed',
      `The agent never said how "${describeStep(step)}" ended. Upgrade or reinstall it.`,
    );
    return null;
  }
  await updateJob(tx, job, { step: JSON.stringify(pending), note: null });
  return { ...step, id: pending.id };
}

/** The device must be locked, and `judged` must come from the report that is being answered. */
export async function advanceJob(
  tx: Transaction,
  device: Device,
  before: Job,
  judged: Situation,
  result: StepResult | null | undefined,
): Promise<IssuedStep | null> {
  const job = await takeResult(tx, device, before, result ?? inferResult(before, judged));
  const end = (state: 'done' | 'failed' | 'cancelled' | 'expired', note: string | null): Promise<null> =>
    finishJob(tx, device, job, state, note).then(() => null);
  // A job that has begun to decrypt a drive must first encrypt it again.
  if (job.origin === 'enforcement' && !isEnforced(judged) && !hasDecrypted(job))
    return end('cancelled', 'Policy no longer enforces BitLocker here.');
  if (job.expires_at <= tx.clock()) return end('expired', job.note);
  if (job.state === 'queued') return null;

  const names = await secretNames(tx, device, job.origin === 'person' || job.origin === 'bulk');
  const situation = await withSecrets(tx, judged, names);
  const [goal, attempts]: [Goal, Attempt[]] = [JSON.parse(job.goal), JSON.parse(job.attempts)];
  const decision = decideJob(situation, goal, attempts);
  if (decision.kind === 'blocked') return end('failed', decision.reason);
  if (decision.kind === 'done') {
    const { state, note } = conclusionOf(goal, attempts);
    return end(state, note);
  }
  await setReportDue(tx, device.id, tx.clock() + POLL);
  if (decision.kind === 'wait') {
    // A changed reason, like a higher percentage, is progress.
    if (decision.reason !== job.note)
      await updateJob(tx, job, { note: decision.reason, expires_at: tx.clock() + RUNNING_PATIENCE });
    return null;
  }
  const step = await handOut(tx, device, job, decision.step, situation);
  return step && withSecret(tx, device, step, names);
}
