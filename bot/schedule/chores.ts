// What the bot does by itself. One replica at a time does these.

import { watchLostDevices } from '../../services/admin/lost.js';
import { applyRetention } from '../../services/admin/retention.js';
import { mendFutureTimes } from '../../services/alerts/clock.js';
import { reviewStaleDevices } from '../../services/alerts/stale.js';
import { expireApprovals } from '../../services/approvals/approvals.js';
import { streamAudit } from '../../services/audit/entries.js';
import { sealHistory } from '../../services/history/upkeep.js';
import { autopilotImport, scheduleImport } from '../../services/intune/autopilot.js';
import { rotateThroughIntune } from '../../services/intune/rotate.js';
import { advanceRun } from '../../services/intune/runs.js';
import { intuneSync, scheduleSync } from '../../services/intune/sync.js';
import { queueRotations } from '../../services/jobs/queue-rotations.js';
import { advanceRollout, expireJobs } from '../../services/jobs/rollout.js';
import { rotateRevealedKeys } from '../../services/jobs/rotation.js';
import { postDigests } from '../../services/reports/digest.js';
import type { Context } from '../../services/store/context.js';
import { loadSpellings } from '../../services/store/place-names.js';
import { checkVault } from '../../services/vault/check.js';
import { deliverEvents } from '../../services/webhooks/deliver.js';
import { webhooksOf } from '../../services/webhooks/webhooks.js';
import { whenDue } from './when-due.js';

export type Chores = Record<string, (context: Context) => Promise<unknown>>;

export const everySecond: Chores = {
  rotation: rotateRevealedKeys,
  'Intune rotation': rotateThroughIntune,
  'bulk rotation': queueRotations,
  rollout: advanceRollout,
  'lost devices': watchLostDevices,
  'audit stream': streamAudit,
  'Intune sync': (context) => advanceRun(context, intuneSync),
  'Autopilot import': (context) => advanceRun(context, autopilotImport),
};

/** Each webhook is a chore of its own, so that a slow receiver holds up no other. */
export const webhookChores = ({ config }: Context): Chores =>
  Object.fromEntries(
    webhooksOf(config).map((webhook) => [`webhook ${webhook.name}`, (context) => deliverEvents(context, webhook)]),
  );

export const everyMinute: Chores = {
  clock: mendFutureTimes,
  'stale devices': reviewStaleDevices,
  history: sealHistory,
  'place names': loadSpellings,
  'job expiry': expireJobs,
  'approval expiry': expireApprovals,
  digest: (context) => whenDue(context, 'digest', context.config.digest.schedule, (slot) => postDigests(context, slot)),
  'Intune schedule': (context) =>
    whenDue(context, 'intune', context.config.intune.syncSchedule, () => scheduleSync(context)),
  'Autopilot schedule': (context) =>
    whenDue(context, 'autopilot', context.config.intune.autopilotSchedule, () => scheduleImport(context)),
  'vault check': (context) => whenDue(context, 'vault', '10 3 * * *', () => checkVault(context)),
  retention: (context) => whenDue(context, 'retention', '40 3 * * *', () => applyRetention(context)),
};
