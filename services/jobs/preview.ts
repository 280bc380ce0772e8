// What a job would do, shown before anyone confirms it.

import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { usableApproval } from '../approvals/approvals.js';
import type { ApprovalRequest } from '../approvals/types.js';
import { describeGoal } from '../bitlocker/describe.js';
import { curingGoals, fixGoal, goalOfIntent } from '../bitlocker/goals.js';
import { plan } from '../bitlocker/plan.js';
import type { Situation } from '../bitlocker/types.js';
import type { Diagnosis } from '../diagnosis/types.js';
import { deviceById, deviceViewOf, hasAgent } from '../fleet/devices.js';
import { diagnosisOf, refreshScans } from '../fleet/diagnosis.js';
import { readState, situationOf } from '../fleet/state.js';
import type { Device, DeviceState } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import type { Intent } from '../model/intent.js';
import type { Goal } from '../model/step.js';
import { HOUR } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import { type Context, type Reader, transact } from '../store/context.js';
import { escrowedIds, keysOfDevice } from '../vault/keys.js';
import { secretNames } from '../vault/policy-secrets.js';
import { withSecrets } from './secrets.js';
import type { CleanUpPreview, JobPreview } from './types.js';

export const MEASUREMENT_LIFETIME = 6 * HOUR;

/** The device, once the actor may fix it and it has an agent to do the fixing. */
export async function fixableDevice(
  context: Context,
  actor: Actor,
  deviceId: string,
): Promise<{ device: Device; state: DeviceState }> {
  const device = await deviceById(context, deviceId);
  await authorize(context, actor, 'fix', { action: 'job.start', device });
  const state = hasAgent(device) && (await readState(context, device.id));
  if (state) return { device, state };
  throw new Failure('conflict', `${device.hostname} has no agent that reports, so nothing can be run on it.`);
}

/** The situation as a job that a person starts would meet it. */
export async function planningSituation(context: Context, device: Device, state: DeviceState): Promise<Situation> {
  const situation = situationOf(context, device, state, escrowedIds(await keysOfDevice(context, device.id)));
  return withSecrets(context, situation, await secretNames(context, device, true));
}

/** The approval that a goal needs, if any. Re-encryption needs one unless policy itself asks for it. */
export function approvalFor({ config }: Reader, device: Device, goal: Goal): ApprovalRequest | null {
  const { bitLocker, approvals } = policyFor(config, device);
  const deletesProfiles = goal.kind === 'clean-up' && goal.targets.includes('stale-profiles');
  const isNeeded =
    (goal.kind === 're-encrypt' && !bitLocker.force) ||
    (goal.kind === 'check' && approvals.checkFix) ||
    (deletesProfiles && approvals.profileDeletion);
  if (!isNeeded) return null;
  const { id, hostname, organization, location } = device;
  const subject = { id, hostname, organization, location };
  const approved: Goal = deletesProfiles ? { ...goal, targets: ['stale-profiles'] } : goal;
  const summary = `${deletesProfiles ? 'Delete stale user profiles' : describeGoal(goal)} on ${hostname}`;
  return { subject: { kind: 'job', deviceId: id, goal: approved }, summary, places: [subject], device: subject };
}

export async function previewJob(
  context: Context,
  actor: Actor,
  deviceId: string,
  intent: Intent | (Goal & { kind: 'check' }),
): Promise<JobPreview> {
  const { device, state } = await fixableDevice(context, actor, deviceId);
  const situation = await planningSituation(context, device, state);
  const goal =
    typeof intent === 'object' ? intent : intent === 'fix' ? fixGoal(situation) : goalOfIntent(situation, intent);
  if (!goal) throw new Failure('conflict', `That would do nothing on ${device.hostname} as it is now.`);
  const approval = approvalFor(context, device, goal);
  const needsApproval = approval !== null && !(await usableApproval(context, actor, approval));
  const planned = plan(situation, goal);
  const stuck = planned.steps.length === 0 && planned.blocked !== null;
  return {
    device: deviceViewOf(device),
    goal,
    plan: planned,
    instead: stuck && goal.kind !== 'check' ? curingGoals(situation).filter(({ kind }) => kind !== goal.kind) : [],
    needsApproval,
  };
}

/** Asks the agent to measure and to scan, where it has not done so lately. */
export async function previewCleanUp(
  context: Context,
  actor: Actor,
  deviceId: string,
  volumeId: string,
): Promise<CleanUpPreview & { diagnosis: Diagnosis | null }> {
  const { device, state } = await fixableDevice(context, actor, deviceId);
  const volume = state.volumes.find(({ id }) => id === volumeId);
  if (!volume) throw new Failure('not-found', `${device.hostname} no longer reports that volume.`);
  const at = state.measured?.at ?? 0;
  const measurement = state.measured?.volumes.find((one) => one.volumeId === volumeId);
  if (!measurement || at < context.clock() - MEASUREMENT_LIFETIME) {
    await transact(context, ({ db, clock }) =>
      db.updateTable('devices').set({ measure: 1, report_due_at: clock() }).where('id', '=', deviceId).execute(),
    );
  }
  await refreshScans(context, deviceId, state, [volumeId]);
  const approval = approvalFor(context, device, { kind: 'clean-up', volumeId, targets: ['stale-profiles'] });
  return {
    device: deviceViewOf(device),
    volumeId,
    mountPoint: volume.mountPoint ?? null,
    measured: measurement ? { ...measurement, at } : null,
    diagnosis: await diagnosisOf(context, device.id, state, volumeId, 'operator'),
    profilesNeedApproval: approval !== null && !(await usableApproval(context, actor, approval)),
  };
}
