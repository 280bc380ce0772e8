// Bulk and automatic jobs run a few devices at a time, and stop when too many fail.
import { SYSTEM } from '../access/actors.js';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { lockDevice } from '../fleet/devices.js';
import { plural } from '../model/text.js';
import { DAY, HOUR } from '../model/time.js';
import { tellAdmins } from '../outbox/notices.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { countOf } from '../store/page.js';
import { activeJob, beginJob, finishJob } from './jobs.js';
import { PILOTED, releasedJobs } from './pilots.js';

export interface Rollout {
  halted: boolean;
  running: number;
  queued: number;
  /** Within a day, and since it was last resumed. */
  failed: number;
}

export async function rolloutState({ db, clock }: Reader): Promise<Rollout> {
  const { halted = false, since = 0 } = (await readMeta(db, 'rollout')) ?? {};
  const capped = db.selectFrom('jobs').where('origin', 'in', ['bulk', 'enforcement']);
  return {
    halted,
    running: await countOf(capped.where('state', '=', 'running')),
    queued: await countOf(db.selectFrom('jobs').where('state', '=', 'queued')),
    failed: await countOf(
      capped.where('state', '=', 'failed').where('finished_at', '>', Math.max(since, clock() - DAY)),
    ),
  };
}

async function halt(tx: Transaction, { failed, queued }: Rollout): Promise<void> {
  const detail = `${plural(failed, 'job')} failed within a day, and ${queued} are waiting`;
  await writeMeta(tx.db, 'rollout', { halted: true, since: tx.clock() });
  await writeAudit(tx, SYSTEM, { action: 'rollout.halt', detail });
  await tellAdmins(tx, `halt:${tx.clock()}`, null, {
    title: 'Automatic and bulk fixes are halted',
    text: `${detail}. Look at the failures with "audit action job.failed", then say "rollout resume".`,
  });
}

/** Starts queued jobs, as far as the cap allows. One replica at a time runs this. */
export async function advanceRollout(context: Context): Promise<void> {
  const rollout = await rolloutState(context);
  const { maxDevices, haltAfterFailures } = context.config.rollout;
  if (rollout.halted) return;
  if (rollout.failed >= haltAfterFailures) return transact(context, (tx) => halt(tx, rollout));
  if (rollout.queued === 0 || rollout.running >= maxDevices) return;
  const released = await releasedJobs(context, maxDevices - rollout.running);
  // A device that is switched off would hold its place for days.
  const next = await context.db
    .selectFrom('jobs')
    .innerJoin('devices', 'devices.id', 'jobs.device_id')
    .select('device_id')
    .where('state', '=', 'queued')
    .where((eb) => eb.or([eb('goal', 'not like', PILOTED), ...released.map((id) => eb('jobs.id', '=', id))]))
    .where('reported_at', '>', context.clock() - HOUR)
    .orderBy('created_at')
    .limit(maxDevices - rollout.running)
    .execute();
  for (const { device_id } of next) {
    await transact(context, async (tx) => {
      const [device, job] = [await lockDevice(tx, device_id), await activeJob(tx, device_id)];
      if (job?.state === 'queued') await beginJob(tx, SYSTEM, device, job, `for ${job.requested_by}`);
    });
  }
}

export async function setRolloutHalted(context: Context, actor: Actor, halted: boolean): Promise<void> {
  const event = { action: halted ? 'rollout.halt' : 'rollout.resume' };
  await authorizeGlobal(context, actor, event);
  await transact(context, async (tx) => {
    await writeMeta(tx.db, 'rollout', { halted, since: tx.clock() });
    await writeAudit(tx, actor, event);
  });
}

export async function expireJobs(context: Context): Promise<void> {
  const overdue = context.db.selectFrom('jobs').select('device_id').where('state', 'in', ['queued', 'running']);
  for (const { device_id } of await overdue.where('expires_at', '<=', context.clock()).limit(1000).execute()) {
    await transact(context, async (tx) => {
      const [device, job] = [await lockDevice(tx, device_id), await activeJob(tx, device_id)];
      if (job && job.expires_at <= tx.clock())
        await finishJob(tx, device, job, 'expired', job.note ?? 'The device did not get to it in time.');
    });
  }
}
