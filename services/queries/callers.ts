// What the helpdesk can check a caller against before it reads out a key.
import type { Actor } from '../access/types.js';
import { findExactly } from '../fleet/find.js';
import { readState } from '../fleet/state.js';
import type { Context } from '../store/context.js';

export interface CallerCheck {
  user: string | null;
  owner: string | null;
  make: string | null;
  model: string | null;
}

/** By device ID, for the devices that the actor may see. */
export async function callerChecks(
  context: Context,
  actor: Actor,
  deviceIds: string[],
): Promise<Record<string, CallerCheck>> {
  const checks: Record<string, CallerCheck> = {};
  for (const { id, claimed_user, owner } of await findExactly(context, actor, deviceIds)) {
    const facts = (await readState(context, id))?.device;
    checks[id] = { user: claimed_user, owner, make: facts?.manufacturer ?? null, model: facts?.model ?? null };
  }
  return checks;
}
