// What a person can say back to an alert.
import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { deviceById, lockDevice } from '../fleet/devices.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { HOUR } from '../model/time.js';
import { type Context, transact } from '../store/context.js';
import { alertById, groupMembers } from './alerts.js';
import type { Alert } from './types.js';

export const acknowledgedBy = (actor: Actor, now: number): Partial<Alert> => ({
  acknowledged_by: actor.name,
  escalate_at: null,
  news: null,
  route_at: now,
});

async function respond(
  context: Context,
  actor: Actor,
  id: string,
  action: string,
  changes: Partial<Alert>,
  detail = '',
): Promise<void> {
  const alert = await alertById(context, id);
  const event = { action, device: await deviceById(context, alert.device_id), detail: `${alert.summary}${detail}` };
  await authorize(context, actor, 'fix', event);
  await transact(context, async (tx) => {
    await lockDevice(tx, alert.device_id);
    const open = tx.db.updateTable('alerts').set(changes).where('id', '=', id).where('resolved_at', 'is', null);
    if (!(await open.executeTakeFirst()).numUpdatedRows)
      throw new Failure('conflict', 'That alert is already resolved.');
    await writeAudit(tx, actor, event);
  });
}

/** It lasts until the alert clears or worsens. */
export const acknowledge = (context: Context, actor: Actor, id: string): Promise<void> =>
  respond(context, actor, id, 'alert.acknowledge', acknowledgedBy(actor, context.clock()));

/** The card goes on being edited. If the alert is still open afterwards, its thread gets a reminder. */
export function snooze(context: Context, actor: Actor, id: string, hours: number): Promise<void> {
  const now = context.clock();
  const changes = {
    snoozed_by: actor.name,
    snoozed_until: now + hours * HOUR,
    news: 'reminder',
    route_at: now,
  } as const;
  return respond(context, actor, id, 'alert.snooze', changes, `; for ${plural(hours, 'hour')}`);
}

/** Gives the number of the group's alerts that were in the actor's scope and unacknowledged. */
export async function acknowledgeGroup(context: Context, actor: Actor, groupId: string): Promise<number> {
  const action = 'alert.acknowledge';
  const scope = await authorize(context, actor, 'fix', { action });
  return transact(context, async (tx) => {
    const members = groupMembers(tx, scope, groupId).clearSelect().select('alerts.id');
    const open = members.where('resolved_at', 'is', null).where('acknowledged_by', 'is', null);
    const result = await tx.db
      .updateTable('alerts')
      .set(acknowledgedBy(actor, tx.clock()))
      .where('id', 'in', open)
      .executeTakeFirst();
    await writeAudit(tx, actor, {
      action,
      detail: `${plural(Number(result.numUpdatedRows), 'alert')} of group ${groupId}`,
    });
    return Number(result.numUpdatedRows);
  });
}
