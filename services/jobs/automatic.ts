import { isExempt } from '../bitlocker/assess.js';
import { plan } from '../bitlocker/plan.js';
import type { Situation } from '../bitlocker/types.js';
import type { Device } from '../fleet/types.js';
import { DAY } from '../model/time.js';
import type { Reader, Transaction } from '../store/context.js';
import { secretNames } from '../vault/policy-secrets.js';
import { activeJob, newJob } from './jobs.js';
import type { Job } from './types.js';

/** Something on the device may be undoing the work, so automatic jobs are spaced out, and then stop. */
export const REST = DAY;
export const MAX_JOBS = 3;
export const MAX_JOBS_WITHIN = 30 * DAY;

export function isEnforced(situation: Situation): boolean {
  const byRole = { workstation: 'Windows Workstations', server: 'Windows Servers' };
  const [{ enable }, role] = [situation.policy.bitLocker, situation.device.os?.role];
  return !isExempt(situation) && (enable === 'Windows' || (role ? enable === byRole[role] : false));
}

export const jobsSince = ({ db }: Reader, deviceId: string, since: number): Promise<Job[]> =>
  db.selectFrom('jobs').selectAll().where('device_id', '=', deviceId).where('created_at', '>=', since).execute();

/** Queues a fix for a non-compliant device that has no job, where policy opts it in and the fix can succeed. */
export async function enforce(tx: Transaction, device: Device, situation: Situation): Promise<void> {
  if (!isEnforced(situation)) return;
  const earlier = await jobsSince(tx, device.id, tx.clock() - MAX_JOBS_WITHIN);
  const resting = earlier.some(
    ({ origin, state, goal, finished_at }) =>
      JSON.parse(goal).kind !== 'check' &&
      (origin === 'enforcement' || state !== 'done') &&
      (finished_at ?? 0) > tx.clock() - REST,
  );
  if (resting || earlier.filter(({ origin }) => origin === 'enforcement').length >= MAX_JOBS) return;
  const goal = { kind: 'comply' } as const;
  const { steps, blocked } = plan(
    { ...situation, secrets: new Set((await secretNames(tx, device, false)).keys()) },
    goal,
  );
  if (steps.length === 0 || blocked || (await activeJob(tx, device.id))) return;
  await tx.db
    .insertInto('jobs')
    .values(newJob(device.id, goal, 'enforcement', 'automatic enforcement', tx.clock()))
    .execute();
}
