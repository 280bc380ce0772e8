// Starting and cancelling a job at a person's request.

import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { fixedBy } from '../alerts/observe.js';
import { acknowledgedBy } from '../alerts/respond.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { AwaitingApproval } from '../approvals/types.js';
import { describeGoal } from '../bitlocker/describe.js';
import { deviceById, lockDevice } from '../fleet/devices.js';
import { Failure } from '../model/errors.js';
import type { Goal } from '../model/step.js';
import { enqueue, PRIORITY } from '../outbox/outbox.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { activeJob, beginJob, finishJob, jobById, jobViewOf, newJob } from './jobs.js';
import { approvalFor, fixableDevice } from './preview.js';
import type { Job, JobView } from './types.js';

/** Taking on a fix acknowledges its alert. Where that alert has no card of its own to follow the job, the job gets one. */
async function follow(tx: Transaction, actor: Actor, job: Job, goal: Goal): Promise<void> {
  const open = tx.db
    .updateTable('alerts')
    .set(acknowledgedBy(actor))
    .where('device_id', '=', job.device_id)
    .where('resolved_at', 'is', null);
  const alert = await open.where(fixedBy(goal)).returning('id').executeTakeFirst();
  if (!actor.conversation) return;
  const conversation = actor.conversation.id;
  const cards = tx.db
    .selectFrom('posts')
    .select('id')
    .where('kind', '=', 'alert')
    .where('conversation', '=', conversation);
  if (alert && (await cards.where('ref', '=', alert.id).executeTakeFirst())) return;
  await enqueue(tx, { conversation, kind: 'job', ref: job.id, priority: PRIORITY.warning });
}

/** Asking for the job that is already running gives that job, so a double click makes one. */
export async function startJob(
  context: Context,
  actor: Actor,
  deviceId: string,
  goal: Goal,
): Promise<JobView | AwaitingApproval> {
  const needed = approvalFor(context, (await fixableDevice(context, actor, deviceId)).device, goal);
  const approval = needed && (await usableApproval(context, actor, needed));

  const running = await activeJob(context, deviceId);
  if (running?.state === 'running' && running.goal === JSON.stringify(goal)) return jobViewOf(running);
  if (needed && !approval) return requestApproval(context, actor, needed);

  return transact(context, async (tx) => {
    const [device, active] = [await lockDevice(tx, deviceId), await activeJob(tx, deviceId)];
    if (active?.state === 'running') {
      if (active.goal === JSON.stringify(goal)) return jobViewOf(active);
      throw new Failure(
        'conflict',
        `${device.hostname} is busy with "${describeGoal(JSON.parse(active.goal))}". Wait, or cancel that first.`,
      );
    }
    if (active)
      await finishJob(tx, device, active, 'cancelled', `${actor.name} started a job ahead of the queue.`, actor);
    const job = newJob(deviceId, goal, 'person', actor.name, tx.clock());
    await tx.db.insertInto('jobs').values(job).execute();
    const begun = await beginJob(tx, actor, device, job, approval ? await useApproval(tx, approval) : undefined);
    await follow(tx, actor, job, goal);
    return jobViewOf(begun);
  });
}

/** A step that the agent has already begun runs to its end; no further one is handed out. */
export async function cancelJob(context: Context, actor: Actor, id: string): Promise<void> {
  const { device_id } = await jobById(context, id);
  await authorize(context, actor, 'fix', { action: 'job.cancelled', device: await deviceById(context, device_id) });
  await transact(context, async (tx) => {
    const [device, job] = [await lockDevice(tx, device_id), await jobById(tx, id)];
    if (job.finished_at !== null) throw new Failure('conflict', 'That job has already ended.');
    await finishJob(tx, device, job, 'cancelled', `Cancelled by ${actor.name}.`, actor);
  });
}
