// What a person can say back to an alert.
import { rolesOf } from '../access/actors.js';
import { authorize } from '../access/authorize.js';
import { knownPerson } from '../access/people.js';
import { anyOf, areasOf, inScope } from '../access/scope.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { deviceById, lockDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import { cleanText, plural } from '../model/text.js';
import { HOUR } from '../model/time.js';
import { tellPeople } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import { type Context, transact } from '../store/context.js';
import { alertById, groupMembers } from './alerts.js';
import type { Alert } from './types.js';

export const acknowledgedBy = (actor: Actor): Partial<Alert> => ({
  acknowledged_by: actor.name,
  escalate_at: null,
  news: null,
  route_at: 0,
});

async function respond(
  context: Context,
  actor: Actor,
  id: string,
  action: string,
  changes: Partial<Alert>,
  detail = '',
  also?: (tx: Transaction, alert: Alert, device: Device) => Promise<void>,
): Promise<void> {
  const alert = await alertById(context, id);
  const event = { action, device: await deviceById(context, alert.device_id), detail: `${alert.summary}${detail}` };
  await authorize(context, actor, 'fix', event);
  await transact(context, async (tx) => {
    await lockDevice(tx, alert.device_id);
    const open = tx.db.updateTable('alerts').set(changes).where('id', '=', id).where('resolved_at', 'is', null);
    if (!(await open.executeTakeFirst()).numUpdatedRows)
      throw new Failure('conflict', 'That alert is already resolved.');
    await also?.(tx, alert, event.device);
    await writeAudit(tx, actor, event);
  });
}

/** It lasts until the alert clears or worsens. */
export const acknowledge = (context: Context, actor: Actor, id: string): Promise<void> =>
  respond(context, actor, id, 'alert.acknowledge', acknowledgedBy(actor));

/** The card goes on being edited. If the alert is still open afterwards, its thread gets a reminder. */
export function snooze(context: Context, actor: Actor, id: string, hours: number): Promise<void> {
  const now = context.clock();
  const changes = {
    snoozed_by: actor.name,
    snoozed_until: now + Math.round(hours * HOUR),
    news: 'reminder',
    route_at: 0,
  } as const;
  return respond(context, actor, id, 'alert.snooze', changes, `; for ${plural(Math.round(hours * 10) / 10, 'hour')}`);
}

/** The reminder that the snooze was holding back is dropped, since whoever ends it is looking at the alert. */
export async function unsnooze(context: Context, actor: Actor, id: string): Promise<void> {
  const { news } = await alertById(context, id);
  const changes = {
    snoozed_by: null,
    snoozed_until: null,
    news: news === 'reminder' ? null : news,
    route_at: 0,
  };
  return respond(context, actor, id, 'alert.unsnooze', changes);
}

/** Taking an alert acknowledges it too. */
export const take = (context: Context, actor: Actor, id: string): Promise<void> =>
  respond(context, actor, id, 'alert.take', { ...acknowledgedBy(actor), assignee: actor.name });

/**
 * The colleague must be able to work on it, and is told in their own chat with the bot if they have one.
 * It acknowledges nothing, so an alert that the colleague never takes still escalates.
 */
export async function handOver(context: Context, actor: Actor, id: string, address: string): Promise<void> {
  const to = cleanText(address, 200).toLowerCase();
  const colleague = await knownPerson(context, to);
  const changes = { assignee: colleague?.name ?? to, route_at: 0 };
  const { roles } = colleague ? await rolesOf(context, colleague) : { roles: [] };
  return respond(context, actor, id, 'alert.hand-over', changes, `; to ${to}`, async (tx, alert, device) => {
    if (!colleague)
      throw new Failure(
        'invalid',
        'I do not know that colleague. Mention them with @, or give the email address of someone who has talked to me.',
      );
    if (!inScope(anyOf(areasOf({ roles }, 'fix')), device))
      throw new Failure(
        'invalid',
        `${colleague.name} has no role that could work on this alert, so it was not handed over.`,
      );
    const notice = { title: `${actor.name} handed you an alert`, text: `${device.hostname}: ${alert.summary}` };
    await tellPeople(tx, `hand-over:${id}:${tx.clock()}`, [colleague.id], notice);
  });
}

/** It replaces the note before it. The audit log keeps them all. */
export async function addNote(context: Context, actor: Actor, id: string, written: string): Promise<void> {
  const note = cleanText(written, 300);
  if (!note) throw new Failure('invalid', 'The note is empty. Say it like "note SQL01: waiting for a larger disk".');
  return respond(context, actor, id, 'alert.note', { note, note_by: actor.name, route_at: 0 }, `; ${note}`);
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
      .set(acknowledgedBy(actor))
      .where('id', 'in', open)
      .executeTakeFirst();
    await writeAudit(tx, actor, {
      action,
      detail: `${plural(Number(result.numUpdatedRows), 'alert')} of group ${groupId}`,
    });
    return Number(result.numUpdatedRows);
  });
}
