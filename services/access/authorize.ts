import { type AuditEvent, writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { roles } from '../settings/config.js';
import type { Place } from '../settings/resolve-policy.js';
import { type Context, transact } from '../store/context.js';
import { anyOf, areasOf, inScope, permissionsOf, scopeOf } from './scope.js';
import type { Actor, Permission, Scope } from './types.js';

/** Records a refusal, and throws it. */
export async function refuse(context: Context, actor: Actor, event: AuditEvent, failure: Failure): Promise<never> {
  await transact(context, (tx) => writeAudit(tx, actor, { ...event, outcome: 'refused', detail: failure.message }));
  throw failure;
}

function obstacle(actor: Actor, permission: Permission, device: Place | undefined): string | undefined {
  const areas = areasOf(actor, permission);
  const unchecked = actor.groupsUnknown ? ' Your groups could not be checked just now, so try again shortly.' : '';
  if (areas.length === 0) {
    const enough = roles.filter((role) => permissionsOf[role].includes(permission)).join(' or ');
    const needed = permission === 'view' ? 'a role, or self-service for a device of your own' : `the ${enough} role`;
    return `You are not allowed to do that: it needs ${needed}. Say "whoami" to see your rights.${unchecked}`;
  }
  if (device && !inScope(anyOf(areas), device))
    return `You are not allowed to do that: your role does not cover this device.${unchecked}`;
  if (permission !== 'manage' && actor.audience.length === 0) {
    return 'That is not allowed here: this conversation has no subscription. Ask in a personal chat, or have an admin say "subscribe".';
  }
  if (device && !inScope(anyOf(actor.audience), device)) {
    return 'That is not allowed here: this channel is not subscribed to that device. Ask in a personal chat.';
  }
  return undefined;
}

/** Whether `authorize` would let the actor do it in that place. */
export const mayDo = (actor: Actor, permission: Permission, place: Place): boolean =>
  obstacle(actor, permission, place) === undefined;

/**
 * Refuses unless the actor has the permission: on the event's device if it names one, else somewhere.
 * Gives the scope that the rest of the call must keep to. Call it before the transaction, which a refusal would undo.
 */
export async function authorize(
  context: Context,
  actor: Actor,
  permission: Permission,
  event: AuditEvent,
): Promise<Scope> {
  const problem = obstacle(actor, permission, event.device);
  return problem ? refuse(context, actor, event, new Failure('denied', problem)) : scopeOf(actor, permission);
}

/** For what affects the whole installation, and so needs an admin without a scope. */
export async function authorizeGlobal(context: Context, actor: Actor, event: AuditEvent): Promise<void> {
  await authorize(context, actor, 'manage', event);
  if (areasOf(actor, 'manage').some((area) => !area.organizations && !area.locations)) return;
  await refuse(
    context,
    actor,
    event,
    new Failure('denied', 'You are not allowed to do that: it needs an admin of all organizations.'),
  );
}
