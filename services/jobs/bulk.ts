// Fixing every device of a group. The jobs are queued, and the rollout lets them run a few at a time.
import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { groupMembers } from '../alerts/alerts.js';
import type { PlacedAlert } from '../alerts/types.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { ApprovalRequest, AwaitingApproval } from '../approvals/types.js';
import { writeAudit } from '../audit/write.js';
import { cleanUpCatalogue } from '../bitlocker/describe.js';
import { Failure } from '../model/errors.js';
import { cleanUpTargets, type Goal } from '../model/step.js';
import { plural } from '../model/text.js';
import { postById, refreshPosts } from '../outbox/outbox.js';
import type { Policy } from '../settings/policy.js';
import { policyFor } from '../settings/resolve-policy.js';
import { type Context, transact } from '../store/context.js';
import { newJob } from './jobs.js';
import type { BulkPreview } from './types.js';

const ACTION = 'job.bulk';
/** One press stays a short transaction; a larger group takes several presses. */
const MAX_DEVICES = 2000;

/** Nobody has looked at each device, so a bulk clean-up deletes no user's data and leaves WSUS alone. */
const SAFE_TARGETS = cleanUpTargets.filter((target) => !cleanUpCatalogue[target].deletesUserData && target !== 'wsus');

const goalOf = ({ kind, subject }: PlacedAlert): Goal =>
  kind === 'space' ? { kind: 'clean-up', volumeId: subject, targets: SAFE_TARGETS } : { kind: 'comply' };

const policyOf = ({ config }: Context, alert: PlacedAlert): Policy =>
  policyFor(config, { ...alert, id: alert.device_id });

/** One open alert for each device that the actor may fix, that has an agent and that has no job. */
async function fixable(context: Context, actor: Actor, groupId: string, among?: string[]): Promise<PlacedAlert[]> {
  const scope = await authorize(context, actor, 'fix', { action: ACTION });
  const busy = context.db.selectFrom('jobs').select('device_id').where('finished_at', 'is', null);
  let query = groupMembers(context, scope, groupId)
    .where('resolved_at', 'is', null)
    .where('kind', '!=', 'silent')
    .where('source', '=', 'agent')
    .where('device_id', 'not in', busy);
  if (among) query = query.where('alerts.id', 'in', among);
  const alerts = among?.length === 0 ? [] : await query.orderBy('alerts.id').limit(MAX_DEVICES).execute();
  if (alerts.length > 0) return [...new Map(alerts.map((alert) => [alert.device_id, alert])).values()];
  throw new Failure(
    'conflict',
    'No device of this group is left for you to fix: each is resolved, has a job, or has no agent that reports.',
  );
}

function approvalFor(context: Context, groupId: string, alerts: PlacedAlert[]): ApprovalRequest | null {
  if (!alerts.some((alert) => policyOf(context, alert).approvals.bulk)) return null;
  const places = new Map(
    alerts.map(({ organization, location }) => [`${organization}/${location}`, { organization, location }]),
  );
  const summary = `Fix ${plural(alerts.length, 'device')} in ${[...places.keys()].slice(0, 10).join(', ')}`;
  return {
    subject: { kind: 'bulk', groupId },
    summary,
    places: [...places.values()],
    alertIds: alerts.map(({ id }) => id),
  };
}

export async function previewBulk(context: Context, actor: Actor, groupId: string): Promise<BulkPreview> {
  const all = await fixable(context, actor, groupId);
  const needed = approvalFor(context, groupId, all);
  const approved = needed && (await usableApproval(context, actor, { ...needed, places: [] }));
  const alerts = approved ? await fixable(context, actor, groupId, approved.request.alertIds) : all;
  const policies = alerts.filter(({ kind }) => kind === 'bitlocker').map((alert) => policyOf(context, alert).bitLocker);
  return {
    alertIds: alerts.map(({ id }) => id),
    goals: [...new Map(alerts.map((alert) => [alert.kind, goalOf(alert)])).values()],
    mayRestart: policies.some(({ allowTpmOrReboot }) => allowTpmOrReboot >= 2),
    mayReEncrypt: policies.some(({ reEncrypt }) => reEncrypt),
    atOnce: context.config.rollout.maxDevices,
    needsApproval: needed !== null && !approved,
  };
}

/** Queues jobs for the alerts that were counted in the preview, and for none that joined since. Gives their number. */
export async function startBulk(
  context: Context,
  actor: Actor,
  groupId: string,
  alertIds: string[],
): Promise<number | AwaitingApproval> {
  const alerts = await fixable(context, actor, groupId, alertIds);
  const needed = approvalFor(context, groupId, alerts);
  const approval = needed && (await usableApproval(context, actor, needed));
  const approved = new Set(approval?.request.alertIds);
  if (needed && !alerts.every(({ id }) => approved.has(id))) return requestApproval(context, actor, needed);
  return transact(context, async (tx) => {
    const jobs = alerts.map((alert) => newJob(alert.device_id, goalOf(alert), 'bulk', actor.name, tx.clock()));
    const queued = await tx.db
      .insertInto('jobs')
      .values(jobs)
      .onConflict((conflict) => conflict.doNothing())
      .returning('id')
      .execute();
    const approver = approval ? `; ${await useApproval(tx, approval)}` : '';
    await writeAudit(tx, actor, {
      action: ACTION,
      detail: `${plural(queued.length, 'device')} of group ${groupId}${approver}`,
    });
    await refreshPosts(tx, 'group', (await postById(tx, groupId))?.ref ?? '');
    return queued.length;
  });
}
