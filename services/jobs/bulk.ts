// Fixing every device of a group or a list. The jobs are queued, and the rollout lets them run a few at a time.

import { type Expression, type SqlBool, sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import { groupMembers } from '../alerts/alerts.js';
import type { PlacedAlert } from '../alerts/types.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { ApprovalRequest, AwaitingApproval } from '../approvals/types.js';
import { writeAudit } from '../audit/write.js';
import { describeGoal, isRoutine } from '../bitlocker/describe.js';
import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import { cleanUpTargets, type Goal } from '../model/step.js';
import { plural } from '../model/text.js';
import { postById, refreshPosts } from '../outbox/outbox.js';
import type { Policy } from '../settings/policy.js';
import { policyFor } from '../settings/resolve-policy.js';
import { type Context, transact } from '../store/context.js';
import { countOf } from '../store/page.js';
import { newJob } from './jobs.js';
import { earlierHalts } from './pilots.js';
import type { BulkPreview } from './types.js';

const ACTION = 'job.bulk';
/** One press stays a short transaction; a larger group takes several presses. */
export const MAX_BULK_DEVICES = 2000;

/** Nobody has looked at each device, so a bulk clean-up deletes no user's data and leaves WSUS alone. */
const SAFE_TARGETS = cleanUpTargets.filter((target) => isRoutine(target) && target !== 'wsus');

export const BULK_CLEAN_UP = { kind: 'clean-up', targets: SAFE_TARGETS } as const;

export interface BulkTarget extends Pick<Device, 'hostname' | 'organization' | 'location' | 'source'> {
  /** What a dialog and an approval remember it by: an alert's ID, or else the device's. */
  id: string;
  device_id: string;
  goal: Goal;
}

/** The devices that one "Fix all" button stands for. */
export interface BulkSelection {
  id: string;
  targets(scope: Scope): Promise<BulkTarget[]>;
}

export const withoutJob: Expression<SqlBool> = sql<SqlBool>`not exists (select 1 from jobs busy where busy.device_id = devices.id and busy.finished_at is null)`;

function goalOf({ kind, subject }: PlacedAlert): Goal {
  if (kind === 'check') return { kind, name: subject };
  return kind === 'space' ? { ...BULK_CLEAN_UP, volumeId: subject } : { kind: 'comply' };
}

export const alertSelection = (alerts: PlacedAlert[]): BulkTarget[] =>
  alerts
    .filter(({ kind, resolved_at }) => kind !== 'silent' && resolved_at === null)
    .map((alert) => ({ ...alert, goal: goalOf(alert) }));

export const groupSelection = (context: Context, id: string): BulkSelection => ({
  id,
  async targets(scope) {
    const open = groupMembers(context, scope, id)
      .where('resolved_at', 'is', null)
      .where('kind', '!=', 'silent')
      .where('source', '=', 'agent');
    return alertSelection(await open.where(withoutJob).orderBy('alerts.id').limit(MAX_BULK_DEVICES).execute());
  },
});

const policyOf = ({ config }: Context, target: BulkTarget): Policy =>
  policyFor(config, { ...target, id: target.device_id });

const KNOWS_SECURE_BOOT = sql<SqlBool>`exists (select 1 from device_states where device_id = devices.id and state like '%"secure-boot"%')`;

/** Leaves out the checks that have no fix, or that are not known to fail. */
async function withFixes({ db }: Context, targets: BulkTarget[]): Promise<BulkTarget[]> {
  const ids = targets.flatMap(({ goal, device_id }) => (goal.kind === 'check' ? device_id : []));
  if (ids.length === 0) return targets;
  const failing = db.selectFrom('check_results').select(['device_id', 'check_name']).where('outcome', '=', 'failed');
  const rows = await failing.where('has_fix', '=', 1).where('device_id', 'in', ids).execute();
  const fixes = new Set(rows.map(({ device_id, check_name }) => `${device_id} ${check_name}`));
  return targets.filter(({ goal, device_id }) => goal.kind !== 'check' || fixes.has(`${device_id} ${goal.name}`));
}

/** One target for each device that the actor may fix, that has no job, and whose agent knows the goal. */
async function fixable(
  context: Context,
  actor: Actor,
  selection: BulkSelection,
  among?: string[],
): Promise<{ targets: BulkTarget[]; tooOld: number }> {
  const scope = await authorize(context, actor, 'fix', { action: ACTION });
  const all = await withFixes(context, await selection.targets(scope));
  const idle = context.db
    .selectFrom('devices')
    .select('id')
    .where('id', 'in', ['', ...all.map(({ device_id }) => device_id)])
    .where('source', '=', 'agent')
    .where('revoked_at', 'is', null)
    .where('retired_at', 'is', null)
    .where(withoutJob);
  const isSecureBoot = all[0]?.goal.kind === 'secure-boot-certificates';
  const ready = await idle.$if(isSecureBoot, (rows) => rows.where(KNOWS_SECURE_BOOT)).execute();
  const tooOld = isSecureBoot ? (await countOf(idle)) - ready.length : 0;
  const [devices, counted] = [new Set(ready.map(({ id }) => id)), among && new Set(among)];
  const targets = all.filter(({ id, device_id }) => devices.has(device_id) && (counted?.has(id) ?? true));
  if (targets.length > 0)
    return { targets: [...new Map(targets.map((target) => [target.device_id, target])).values()], tooOld };
  throw new Failure(
    'conflict',
    tooOld > 0
      ? 'The agents of these devices are too old for this. Upgrade them first.'
      : 'No device here is left for you to fix: each is resolved, has a job, has no agent that reports, or fails a check that has no fix.',
  );
}

function approvalFor(context: Context, groupId: string, targets: BulkTarget[]): ApprovalRequest | null {
  const isNeeded = (target: BulkTarget): boolean => {
    const { bulk, checkFix } = policyOf(context, target).approvals;
    return bulk || (checkFix && target.goal.kind === 'check');
  };
  if (!targets.some(isNeeded)) return null;
  const checks = new Set(targets.flatMap(({ goal }) => (goal.kind === 'check' ? goal.name : [])));
  const scripts = checks.size > 0 ? `, running the fix of ${[...checks].slice(0, 10).join(', ')}` : '';
  const places = new Map(
    targets.map(({ organization, location }) => [`${organization}/${location}`, { organization, location }]),
  );
  const summary = `Fix ${plural(targets.length, 'device')} in ${[...places.keys()].slice(0, 10).join(', ')}${scripts}`;
  return {
    subject: { kind: 'bulk', groupId },
    summary,
    places: [...places.values()],
    alertIds: targets.map(({ id }) => id),
  };
}

export async function previewBulk(context: Context, actor: Actor, selection: BulkSelection): Promise<BulkPreview> {
  const { targets: all, tooOld } = await fixable(context, actor, selection);
  const needed = approvalFor(context, selection.id, all);
  const approved = needed && (await usableApproval(context, actor, { ...needed, places: [] }));
  const targets = approved ? (await fixable(context, actor, selection, approved.request.alertIds)).targets : all;
  const policies = targets
    .filter(({ goal }) => goal.kind !== 'clean-up' && goal.kind !== 'check')
    .map((target) => policyOf(context, target).bitLocker);
  return {
    alertIds: targets.map(({ id }) => id),
    goals: [...new Map(targets.map((target) => [describeGoal(target.goal), target.goal])).values()],
    mayRestart: policies.some(({ allowTpmOrReboot }) => allowTpmOrReboot >= 2),
    mayReEncrypt: targets.some(
      (target) => target.goal.kind === 'comply' && policyOf(context, target).bitLocker.reEncrypt,
    ),
    tooOld,
    halts: await earlierHalts(
      context,
      targets.filter(({ goal }) => goal.kind === 'secure-boot-certificates').map(({ device_id }) => device_id),
    ),
    atOnce: context.config.rollout.maxDevices,
    needsApproval: needed !== null && !approved,
  };
}

/** Queues jobs for the targets that were counted in the preview, and for none that joined since. Gives their number. */
export async function startBulk(
  context: Context,
  actor: Actor,
  selection: BulkSelection,
  alertIds: string[],
): Promise<number | AwaitingApproval> {
  const { targets } = await fixable(context, actor, selection, alertIds);
  const needed = approvalFor(context, selection.id, targets);
  const approval = needed && (await usableApproval(context, actor, needed));
  const approved = new Set(approval?.request.alertIds);
  if (needed && !targets.every(({ id }) => approved.has(id))) return requestApproval(context, actor, needed);
  return transact(context, async (tx) => {
    const jobs = targets.map((target) => newJob(target.device_id, target.goal, 'bulk', actor.name, tx.clock()));
    const queued = await tx.db
      .insertInto('jobs')
      .values(jobs)
      .onConflict((conflict) => conflict.doNothing())
      .returning('id')
      .execute();
    const approver = approval ? `; ${await useApproval(tx, approval)}` : '';
    await writeAudit(tx, actor, {
      action: ACTION,
      detail: `${plural(queued.length, 'device')} of ${selection.id.startsWith('list:') ? '' : 'group '}${selection.id}${approver}`,
    });
    await refreshPosts(tx, 'group', (await postById(tx, selection.id))?.ref ?? '');
    return queued.length;
  });
}
