// Opens, changes and resolves alerts. It only marks them for routing, so a report never waits on Teams.

import { randomUUID } from 'node:crypto';
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely';
import type { Device, VolumeView } from '../fleet/types.js';
import { describeOutlook } from '../forecast/describe.js';
import { formatBytes } from '../model/bytes.js';
import type { Goal } from '../model/step.js';
import { DAY, MINUTE } from '../model/time.js';
import { type PolicyTarget, policyFor } from '../settings/resolve-policy.js';
import type { Reader, Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import type { Row, Tables } from '../store/tables.js';
import { type AlertTransition, transitionOf } from './decide.js';
import type { Alert, Observation, Trouble } from './types.js';

const resolved = (now: number, resolution: string): Partial<Alert> => ({
  resolved_at: now,
  resolution,
  escalate_at: null,
  news: null,
  route_at: 0,
});

const troubleColumns = ({ full, ...trouble }: Trouble) => ({ ...trouble, volume_full: full ? 1 : 0 }) as const;

export function escalationTime({ config }: Reader, device: PolicyTarget, from: number): number | null {
  const { onCall, escalateAfterMinutes } = policyFor(config, device).alerts;
  return onCall.length > 0 ? from + Math.round(escalateAfterMinutes * MINUTE) : null;
}

function opened(
  tx: Transaction,
  device: Device,
  { kind, subject }: Observation,
  trouble: Trouble,
  firstReport: boolean,
): Alert {
  const now = tx.clock();
  return {
    id: randomUUID(),
    device_id: device.id,
    kind,
    subject,
    ...troubleColumns(trouble),
    peak: trouble.severity,
    first_report: firstReport ? 1 : 0,
    opened_at: now,
    resolved_at: null,
    resolution: null,
    acknowledged_by: null,
    assignee: null,
    note: null,
    note_by: null,
    snoozed_by: null,
    snoozed_until: null,
    escalate_at: trouble.severity === 'critical' ? escalationTime(tx, device, now) : null,
    news: null,
    notified_at: null,
    troubled_at: null,
    route_at: 0,
  };
}

export const openAlertsOf = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('alerts').selectAll().where('device_id', '=', deviceId).where('resolved_at', 'is', null),
);

async function updateAlert({ db }: Transaction, alert: Alert, changes: Partial<Alert>): Promise<Alert> {
  await db.updateTable('alerts').set(changes).where('id', '=', alert.id).execute();
  return { ...alert, ...changes };
}

const resolvedSince = prepared(
  (db, { deviceId, subject, since }: { deviceId: string; subject: string; since: number }) =>
    db
      .selectFrom('alerts')
      .selectAll()
      .where('device_id', '=', deviceId)
      .where('subject', '=', subject)
      .where('resolved_at', '>', since)
      .orderBy('resolved_at', 'desc'),
);

/** Trouble that comes a third time within a day reopens its last alert. Machines that share one identity do that. */
async function open(tx: Transaction, device: Device, fresh: Alert): Promise<Alert> {
  const { kind, subject, cause, severity, summary, volume_full, opened_at: now } = fresh;
  const recent = await resolvedSince(tx.db, { deviceId: device.id, subject, since: now - DAY });
  const [last, earlier] = kind === 'silent' ? [] : recent.filter((alert) => alert.kind === kind);
  if (!last || (!earlier && last.troubled_at === null)) {
    await tx.db.insertInto('alerts').values(fresh).execute();
    return fresh;
  }
  const reopened = { resolved_at: null, resolution: null, troubled_at: now, news: 'returned', route_at: 0 } as const;
  return updateAlert(tx, last, { ...reopened, cause, severity, summary, volume_full });
}

function changesFor(alert: Alert, observation: Observation, transition: AlertTransition, now: number): Partial<Alert> {
  if (!('trouble' in observation)) return transition === 'resolved' ? resolved(now, observation.resolution) : {};
  const seen = alert.troubled_at === null ? {} : { troubled_at: now };
  if (transition === 'unchanged') return seen;
  const news = transition === 'worsened' || transition === 'full' ? transition : alert.news;
  return { ...seen, ...troubleColumns(observation.trouble), news, route_at: 0 };
}

/** Gives the device's alerts that are open afterwards. The device must be locked. */
export async function observeAlerts(
  tx: Transaction,
  device: Device,
  observations: Observation[],
  firstReport = false,
): Promise<Alert[]> {
  const keyOf = ({ kind, subject }: Alert | Observation): string => `${kind} ${subject}`;
  const alerts = new Map((await openAlertsOf(tx.db, { deviceId: device.id })).map((alert) => [keyOf(alert), alert]));
  const now = tx.clock();
  for (const observation of observations) {
    const [key, alert] = [keyOf(observation), alerts.get(keyOf(observation))];
    if (alert) {
      const changes = changesFor(alert, observation, transitionOf(alert, observation, now), now);
      if (Object.keys(changes).length > 0) alerts.set(key, await updateAlert(tx, alert, changes));
    } else if ('trouble' in observation)
      alerts.set(key, await open(tx, device, opened(tx, device, observation, observation.trouble, firstReport)));
  }
  return [...alerts.values()].filter(({ resolved_at }) => resolved_at === null);
}

const openAlerts = ({ db }: Transaction, deviceId: string) =>
  db.updateTable('alerts').where('device_id', '=', deviceId).where('resolved_at', 'is', null);

export async function closeAlerts(tx: Transaction, deviceId: string, resolution: string): Promise<void> {
  await openAlerts(tx, deviceId).set(resolved(tx.clock(), resolution)).execute();
}

/** After a move, so that its alerts leave the channels that no longer follow it, and reach those that do. */
export async function rerouteAlerts(tx: Transaction, deviceId: string): Promise<void> {
  await openAlerts(tx, deviceId).set({ route_at: 0 }).execute();
}

/** The alerts that a goal is meant to end. */
export const fixedBy =
  (goal: Goal) =>
  (eb: ExpressionBuilder<Tables, 'alerts'>): Expression<SqlBool> => {
    if (goal.kind === 'clean-up') return eb('subject', '=', goal.volumeId);
    if (goal.kind === 'check') return eb('kind', '=', 'check').and('subject', '=', goal.name);
    return goal.kind === 'comply' || goal.kind === 're-encrypt' ? eb('kind', '=', 'bitlocker') : eb.lit(false);
  };

/** The alert that a job was to fix, which it may have resolved. */
export const alertOfJob = ({ db }: Reader, { device_id, goal, created_at }: Row<'jobs'>): Promise<Alert | undefined> =>
  db
    .selectFrom('alerts')
    .selectAll()
    .where('device_id', '=', device_id)
    .where(fixedBy(JSON.parse(goal)))
    .where((eb) => eb('resolved_at', 'is', null).or('resolved_at', '>=', created_at))
    .orderBy('opened_at', 'desc')
    .executeTakeFirst();

/** Starting a fix acknowledged its alert, so people must hear when the fix has ended and the alert has not. */
export async function noteFailedFix(tx: Transaction, deviceId: string, goal: Goal, ranToEnd: boolean): Promise<void> {
  const related = openAlerts(tx, deviceId).set({ news: 'fix-failed', route_at: 0 }).where(fixedBy(goal));
  // A warning can outlast a fix that worked, until the forecast has settled or the alert's hold is over.
  await (ranToEnd ? related.where('severity', '=', 'critical').where('troubled_at', 'is', null) : related).execute();
}

export function spaceObservation({ clock, config }: Reader, { id, mountPoint, free, status }: VolumeView): Observation {
  const name = mountPoint ?? 'A volume';
  if (!status.warning) return { kind: 'space', subject: id, resolution: `Recovered: ${formatBytes(free)} free.` };
  const { kind, severity } = status.warning;
  const outlook = kind === 'forecast' ? `. ${describeOutlook(status.outlook, clock(), config.timeZone).when}` : '';
  return {
    kind: 'space',
    subject: id,
    trouble: {
      cause: 'low-space',
      severity,
      summary: `${name} has ${formatBytes(free)} free${outlook}`,
      full: free === 0,
    },
  };
}
