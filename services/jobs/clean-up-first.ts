// By policy, a space alert first runs the clean-ups that delete no user data.
import { AUTOMATIC_CLEAN_UP, cleanUpsOf } from '../alerts/clean-up-first.js';
import type { Alert } from '../alerts/types.js';
import type { Device } from '../fleet/types.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { BULK_CLEAN_UP } from './bulk.js';
import { activeJob, finishJob, newJob } from './jobs.js';
import type { Job } from './types.js';

/** Queues one clean-up for each alert, one at a time. `alerts` are the locked device's open ones. */
export async function queueCleanUp(tx: Transaction, device: Device, alerts: Alert[]): Promise<void> {
  const wanting = policyFor(tx.config, device).space.cleanUpFirst ? alerts.filter(({ kind }) => kind === 'space') : [];
  if (wanting.length === 0 || (await activeJob(tx, device.id))) return;
  for (const alert of wanting) {
    const { isRecurring, wasTried } = await cleanUpsOf(tx, alert);
    if (isRecurring || wasTried) continue;
    const job = newJob(
      device.id,
      { ...BULK_CLEAN_UP, volumeId: alert.subject },
      'bulk',
      AUTOMATIC_CLEAN_UP,
      tx.clock(),
    );
    await tx.db.insertInto('jobs').values(job).execute();
    return;
  }
}

/** Gives the job, unless it is an automatic clean-up that has lost its reason, which is cancelled. */
export async function unlessNeedless(
  tx: Transaction,
  device: Device,
  job: Job | undefined,
  alerts: Alert[],
): Promise<Job | undefined> {
  if (job?.origin !== 'bulk' || job.requested_by !== AUTOMATIC_CLEAN_UP) return job;
  const isOff = !policyFor(tx.config, device).space.cleanUpFirst;
  const recovered = job.state === 'queued' && !alerts.some(({ subject }) => subject === JSON.parse(job.goal).volumeId);
  if (!isOff && !recovered) return job;
  await finishJob(
    tx,
    device,
    job,
    'cancelled',
    isOff ? 'Policy no longer asks for it.' : 'The volume recovered by itself.',
  );
  return undefined;
}
