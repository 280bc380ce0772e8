// Puts events into the webhooks' outbox, in the transaction of what they tell.
import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { areaOf, covers } from '../access/scope.js';
import { describeGoal } from '../bitlocker/describe.js';
import type { Goal } from '../model/step.js';
import { MINUTE } from '../model/time.js';
import type { EventAlert, EventDevice, WebhookEvent } from '../model/webhook-event.js';
import type { Transaction } from '../store/context.js';
import type { Row } from '../store/tables.js';
import { type Webhook, webhooksOf } from './webhooks.js';

type Alert = Row<'alerts'>;
type AlertEventType = Extract<WebhookEvent['type'], `alert.${string}`>;

export async function queueEvent(
  tx: Transaction,
  webhook: Webhook,
  stream: string,
  event: WebhookEvent,
): Promise<void> {
  if (!webhook.events.some((type) => type === event.type)) return;
  const position = sql<number>`(select coalesce(max(position), 0) + 1 from webhook_events where webhook = ${webhook.name} and stream = ${stream})`;
  const times = { created_at: tx.clock(), due_at: tx.clock(), attempts: 0, problem: null };
  await tx.db
    .insertInto('webhook_events')
    .values({
      id: `msg_${randomUUID()}`,
      webhook: webhook.name,
      stream,
      position,
      event: JSON.stringify(event),
      ...times,
    })
    .execute();
}

const iso = (time: number): string => new Date(time).toISOString();

const alertOf = (alert: Alert): EventAlert => ({
  id: alert.id,
  kind: alert.kind,
  cause: alert.cause,
  severity: alert.severity,
  summary: alert.summary,
  openedAt: iso(alert.opened_at),
  acknowledgedBy: alert.acknowledged_by,
  resolvedAt: alert.resolved_at === null ? null : iso(alert.resolved_at),
  resolution: alert.resolution,
});

const deviceOf = ({ id, hostname, organization, location }: EventDevice): EventDevice => ({
  id,
  hostname,
  organization,
  location,
});

const follows = (webhook: Webhook, { kind }: Alert, device: EventDevice): boolean =>
  covers([webhook], areaOf(device)) && (webhook.kinds?.includes(kind) ?? true);

interface Told {
  alert: EventAlert;
  device: EventDevice;
  full: boolean;
}

/** What lies between what a webhook was last told and how the alert is now. */
function eventsBetween(before: Told | undefined, { alert, full }: Told): AlertEventType[] {
  const wasOpen = before?.alert.resolvedAt === null;
  if (before && !wasOpen && alert.resolvedAt !== null) return [];
  const reassigned = alert.acknowledgedBy !== (before?.alert.acknowledgedBy ?? null);
  const acknowledged = reassigned && alert.acknowledgedBy !== null;
  const needsSomeoneAgain = reassigned && alert.acknowledgedBy === null && alert.resolvedAt === null;
  const turnedCritical = alert.severity === 'critical' && before?.alert.severity !== 'critical';
  const worse = wasOpen && (turnedCritical || (full && !before.full) || needsSomeoneAgain);
  const happened: [boolean, AlertEventType][] = [
    [!wasOpen, 'alert.opened'],
    [worse, 'alert.worsened'],
    [acknowledged, 'alert.acknowledged'],
    [alert.resolvedAt !== null, 'alert.resolved'],
  ];
  return happened.filter(([did]) => did).map(([, type]) => type);
}

export interface RoutedAlert {
  alert: Alert;
  /** What this routing changes in it, such as ending its acknowledgement. */
  next: Partial<Alert>;
  device: EventDevice;
  inMaintenance: boolean;
}

/** An alert that came and went before it was routed is told all the same. One that ended long ago is not. */
const isNews = ({ severity }: Webhook, { alert, inMaintenance }: RoutedAlert, now: number): boolean =>
  !inMaintenance &&
  (severity === 'warning' || alert.severity === 'critical') &&
  (alert.resolved_at === null || alert.opened_at > now - MINUTE);

/** How the alert now stands for this webhook, or undefined if it is to hear nothing. */
function standing(webhook: Webhook, routed: RoutedAlert, before: Told | undefined, now: number): Told | undefined {
  const [alert, { device }] = [{ ...routed.alert, ...routed.next }, routed];
  const wasOpen = before?.alert.resolvedAt === null;
  if (follows(webhook, alert, device))
    return wasOpen || isNews(webhook, routed, now)
      ? { alert: alertOf(alert), device: deviceOf(device), full: alert.volume_full === 1 }
      : undefined;
  // Its ticket is closed, and learns nothing of the device's new place.
  const resolution = 'This webhook no longer follows the device. It was moved, or the filter has changed.';
  return wasOpen ? { ...before, alert: { ...before.alert, resolvedAt: iso(now), resolution } } : undefined;
}

export async function queueAlertEvents(tx: Transaction, batch: RoutedAlert[]): Promise<void> {
  const [now, ids] = [tx.clock(), batch.map(({ alert }) => alert.id)];
  for (const webhook of webhooksOf(tx.config)) {
    const stored = tx.db.selectFrom('webhook_alerts').selectAll().where('webhook', '=', webhook.name);
    const rows = await stored.where('alert_id', 'in', ids).execute();
    const told = new Map(rows.map((row): [string, Told] => [row.alert_id, JSON.parse(row.told)]));
    for (const routed of batch) {
      const before = told.get(routed.alert.id);
      const after = standing(webhook, routed, before, now);
      if (!after) continue;
      const { alert, device } = after;
      for (const type of eventsBetween(before, after)) {
        const summary = `${device.hostname}: ${type === 'alert.resolved' ? alert.resolution : alert.summary}`;
        await queueEvent(tx, webhook, alert.id, { type, timestamp: iso(now), summary, data: { alert, device } });
      }
      const row = { alert_id: alert.id, webhook: webhook.name, told: JSON.stringify(after) };
      await tx.db
        .insertInto('webhook_alerts')
        .values(row)
        .onConflict((conflict) => conflict.columns(['alert_id', 'webhook']).doUpdateSet({ told: row.told }))
        .execute();
    }
  }
}

type EndedJob = Omit<Row<'jobs'>, 'state'> & { state: 'done' | 'failed' | 'cancelled' | 'expired' };

/** A webhook that follows only some kinds or severities hears of a job only if it follows the job's alert. */
export async function queueJobEvent(
  tx: Transaction,
  device: EventDevice,
  job: EndedJob,
  findAlert: () => Promise<Alert | undefined>,
): Promise<void> {
  const webhooks = webhooksOf(tx.config).filter((webhook) => covers([webhook], areaOf(device)));
  if (webhooks.length === 0) return;
  const [goal, alert]: [Goal, Alert | undefined] = [JSON.parse(job.goal), await findAlert()];
  const { id, state, requested_by: requestedBy, note } = job;
  const event: WebhookEvent = {
    type: 'job.ended',
    timestamp: iso(tx.clock()),
    summary: `${device.hostname}: ${describeGoal(goal)}: ${state}`,
    data: {
      job: { id, goal: goal.kind, state, requestedBy, note },
      alert: alert ? alertOf(alert) : null,
      device: deviceOf(device),
    },
  };
  for (const webhook of webhooks) {
    const isWanted = alert
      ? follows(webhook, alert, device) && (webhook.severity === 'warning' || alert.peak === 'critical')
      : !webhook.kinds && webhook.severity === 'warning';
    if (isWanted) await queueEvent(tx, webhook, alert?.id ?? id, event);
  }
}
