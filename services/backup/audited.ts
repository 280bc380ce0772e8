import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { type AuditEvent, writeAudit } from '../audit/write.js';
import { messageOf } from '../model/errors.js';
import { type Context, transact } from '../store/context.js';

/** For work that copies the database: the entry comes first, so the copy holds it too. A failure adds another. */
export async function audited<Result>(
  context: Context,
  actor: Actor,
  event: AuditEvent,
  work: () => Promise<Result>,
): Promise<Result> {
  await authorizeGlobal(context, actor, event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  try {
    return await work();
  } catch (error) {
    const failed = { ...event, outcome: 'failed', detail: messageOf(error) } as const;
    // If the database is what failed, the first error is the one to tell.
    await transact(context, (tx) => writeAudit(tx, actor, failed)).catch(() => undefined);
    throw error;
  }
}
