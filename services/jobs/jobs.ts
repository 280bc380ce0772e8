// A job's life in the database. A device has at most one that is unfinished.

import { randomUUID } from 'node:crypto';
import { SYSTEM } from '../access/actors.js';
import type { Actor } from '../access/types.js';
import { alertOfJob, noteFailedFix } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { describeGoal } from '../bitlocker/describe.js';
import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import type { Goal } from '../model/step.js';
import { DAY } from '../model/time.js';
import { refreshPosts } from '../outbox/outbox.js';
import type { Reader, Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import { queueJobEvent } from '../webhooks/events.js';
import type { Job, JobView } from './types.js';
import { announceUnprotected } from './unprotected.js';

/** How long a job may go without a step ending: enough for a weekend with the lid closed. */
export const RUNNING_PATIENCE = 3 * DAY;
const QUEUED_PATIENCE = 14 * DAY;

export const jobViewOf = (job: Job): JobView => ({
  id: job.id,
  deviceId: job.device_id,
  goal: JSON.parse(job.goal),
  state: job.state,
  requestedBy: job.requested_by,
  createdAt: job.created_at,
  finishedAt: job.finished_at,
  step: job.step && JSON.parse(job.step).step,
  attempts: JSON.parse(job.attempts),
  note: job.note,
});

export const jobById = ({ db }: Reader, id: string): Promise<Job> =>
  db
    .selectFrom('jobs')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirstOrThrow(() => new Failure('not-found', 'That job is no longer kept.'));

export const unfinishedJobsOf = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('jobs').selectAll().where('device_id', '=', deviceId).where('finished_at', 'is', null),
);

export const activeJob = async ({ db }: Reader, deviceId: string): Promise<Job | undefined> =>
  (await unfinishedJobsOf(db, { deviceId }))[0];

/** Newest first. */
export async function recentJobs({ db }: Reader, deviceId: string): Promise<JobView[]> {
  const jobs = await db
    .selectFrom('jobs')
    .selectAll()
    .where('device_id', '=', deviceId)
    .orderBy('created_at', 'desc')
    .limit(10)
    .execute();
  return jobs.sort((a, b) => Number(a.finished_at !== null) - Number(b.finished_at !== null)).map(jobViewOf);
}

/** A job as it waits for its turn. */
export const newJob = (deviceId: string, goal: Goal, origin: Job['origin'], requestedBy: string, now: number): Job => ({
  id: randomUUID(),
  device_id: deviceId,
  goal: JSON.stringify(goal),
  state: 'queued',
  origin,
  requested_by: requestedBy,
  created_at: now,
  expires_at: now + QUEUED_PATIENCE,
  finished_at: null,
  step: null,
  attempts: '[]',
  note: null,
});

/** Saves the changes, and has every card that shows the job follow. Gives the job as it is now. */
export async function updateJob(tx: Transaction, job: Job, changes: Partial<Job>): Promise<Job> {
  await tx.db.updateTable('jobs').set(changes).where('id', '=', job.id).execute();
  await refreshPosts(tx, 'job', job.id);
  await tx.db
    .updateTable('alerts')
    .set({ route_at: 0 })
    .where('device_id', '=', job.device_id)
    .where((eb) => eb.or([eb('resolved_at', 'is', null), eb('resolved_at', '>=', job.created_at)]))
    .execute();
  return { ...job, ...changes };
}

export async function setReportDue({ db }: Transaction, deviceId: string, at: number | null): Promise<void> {
  await db.updateTable('devices').set({ report_due_at: at }).where('id', '=', deviceId).execute();
}

/** Lets a stored job run. The device is asked for a report, since steps are decided only on a fresh one. */
export async function beginJob(tx: Transaction, actor: Actor, device: Device, job: Job, detail?: string): Promise<Job> {
  const running = await updateJob(tx, job, { state: 'running', expires_at: tx.clock() + RUNNING_PATIENCE });
  await setReportDue(tx, device.id, tx.clock());
  const what = [describeGoal(JSON.parse(job.goal)), detail].filter(Boolean).join('; ');
  await writeAudit(tx, actor, { action: 'job.start', device, detail: what });
  return running;
}

export async function finishJob(
  tx: Transaction,
  device: Device,
  job: Job,
  state: 'done' | 'failed' | 'cancelled' | 'expired',
  reason: string | null,
  actor = SYSTEM,
): Promise<void> {
  const note = await announceUnprotected(tx, device, job, reason);
  await updateJob(tx, job, { state, note, finished_at: tx.clock(), step: null });
  await setReportDue(tx, device.id, null);
  if (state !== 'cancelled') await noteFailedFix(tx, device.id, JSON.parse(job.goal), state === 'done');
  await queueJobEvent(tx, device, { ...job, state, note }, () => alertOfJob(tx, job));
  const detail = [describeGoal(JSON.parse(job.goal)), note].filter(Boolean).join(': ');
  await writeAudit(tx, actor, {
    action: `job.${state}`,
    outcome: state === 'failed' ? 'failed' : 'ok',
    device,
    detail,
  });
}
