import { authorize } from '../access/authorize.js';
import type { Actor, Permission } from '../access/types.js';
import type { AuditEvent } from '../audit/write.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Context, Reader } from '../store/context.js';
import type { Device } from './types.js';

export const handlesOf = (actor: Actor): string[] => [actor.id, ...actor.addresses];

/** Self-service: the assigned owner, in a personal chat, where policy allows it. The agent's claim plays no part. */
export function servesSelf({ config }: Reader, actor: Actor, device: Device | undefined): boolean {
  if (!device?.owner || device.retired_at !== null || actor.guest || !actor.conversation?.personal) return false;
  // Whoever has a lost laptop may have its owner's Teams session too.
  if (device.lost_at !== null) return false;
  return handlesOf(actor).includes(device.owner) && policyFor(config, device).keys.selfService;
}

export async function authorizeUnlessOwner(
  context: Context,
  actor: Actor,
  permission: Permission,
  event: AuditEvent,
  device: Device | undefined,
): Promise<void> {
  if (!servesSelf(context, actor, device)) await authorize(context, actor, permission, event);
}

/** The changes that give a device the owner whom Intune names. An owner whom an admin assigned stays. */
export const ownerColumns = (device: Device, owner: string | null): Partial<Device> =>
  device.owner_source === 'admin' ? {} : { owner, owner_source: owner ? 'intune' : null };
