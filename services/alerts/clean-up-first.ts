// What alerts need to know of the clean-ups that policy runs before they are posted.
import type { SelectQueryBuilder } from 'kysely';
import { DAY, HOUR } from '../model/time.js';
import { type PolicyTarget, policyFor } from '../settings/resolve-policy.js';
import type { Reader } from '../store/context.js';
import { readMeta } from '../store/meta.js';
import type { Tables } from '../store/tables.js';
import type { Alert } from './types.js';

/** These jobs have the origin `bulk`, which the rollout limits, and this in place of a person's name. */
export const AUTOMATIC_CLEAN_UP = 'automatic clean-up';
/** A volume that has been cleaned up this often needs a person, so its next alert is posted instead. */
export const RECURRING = { times: 3, days: 14 };
/** However long the queue or the clean-up, a warning waits no longer. */
const LONGEST_HOLD = HOUR;

export const automaticCleanUps = ({ db }: Reader): SelectQueryBuilder<Tables, 'jobs', object> =>
  db.selectFrom('jobs').where('origin', '=', 'bulk').where('requested_by', '=', AUTOMATIC_CLEAN_UP);

/** How the volume of a space alert was cleaned up automatically, before the alert and since. */
export async function cleanUpsOf(context: Reader, alert: Alert): Promise<{ isRecurring: boolean; wasTried: boolean }> {
  const jobs = await automaticCleanUps(context)
    .select(['goal', 'created_at', 'attempts'])
    .where('device_id', '=', alert.device_id)
    .where('created_at', '>', alert.opened_at - RECURRING.days * DAY)
    .execute();
  const own = jobs.filter(({ goal }) => JSON.parse(goal).volumeId === alert.subject);
  const earlier = own.filter(({ created_at, attempts }) => created_at < alert.opened_at && attempts !== '[]');
  return {
    isRecurring: earlier.length >= RECURRING.times,
    wasTried: own.some(({ created_at }) => created_at >= alert.opened_at),
  };
}

/** Until when an alert waits for an automatic clean-up on its device. The job's end has it routed again. */
export async function awaitsCleanUpUntil(context: Reader, alert: Alert, device: PolicyTarget): Promise<number | null> {
  const until = alert.opened_at + LONGEST_HOLD;
  if (alert.kind !== 'space' || alert.resolved_at !== null || until <= context.clock()) return null;
  if (alert.severity === 'critical' || alert.peak === 'critical') return null;
  if (!policyFor(context.config, device).space.cleanUpFirst) return null;
  const unfinished = automaticCleanUps(context)
    .where('device_id', '=', alert.device_id)
    .where('finished_at', 'is', null);
  const job = await unfinished.select('state').executeTakeFirst();
  if (!job || (job.state === 'queued' && (await readMeta(context.db, 'rollout'))?.halted)) return null;
  return until;
}
