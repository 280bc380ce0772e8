// Jobs and approvals in a backup may have been cancelled or used since, so none of them outlives a restore.

import type { Actor } from '../access/types.js';
import { endApprovals } from '../approvals/approvals.js';
import { deviceById } from '../fleet/devices.js';
import { finishJob } from '../jobs/jobs.js';
import { plural } from '../model/text.js';
import type { Transaction } from '../store/context.js';
import { restartRotations } from '../vault/track.js';

export interface EndedWork {
  cancelledJobs: number;
  endedApprovals: number;
}

export async function endUnfinishedWork(tx: Transaction, actor: Actor): Promise<EndedWork> {
  const jobs = await tx.db.selectFrom('jobs').selectAll().where('finished_at', 'is', null).execute();
  const note = 'The database was restored from a backup. Start the job again if it is still wanted.';
  for (const job of jobs) await finishJob(tx, await deviceById(tx, job.device_id), job, 'cancelled', note, actor);
  await restartRotations(tx);
  return { cancelledJobs: jobs.length, endedApprovals: await endApprovals(tx, Number.MAX_SAFE_INTEGER) };
}

export const describeEndedWork = ({ cancelledJobs, endedApprovals }: EndedWork): string =>
  `Cancelled ${plural(cancelledJobs, 'unfinished job')}, and ended ${plural(endedApprovals, 'approval')}.`;
