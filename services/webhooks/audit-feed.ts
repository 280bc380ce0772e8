// Feeds a webhook from the audit log. The log is its own outbox, so only a few entries are queued at a time.
import { anyOf, withinScope } from '../access/scope.js';
import { recordOf } from '../audit/entries.js';
import { MINUTE } from '../model/time.js';
import { type Context, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { queueEvent } from './events.js';
import type { Webhook } from './webhooks.js';

export const AUDIT_STREAM = 'audit';
const BATCH = 200;

/** A new feed begins a minute back, so that it has what was written while its settings were being loaded. */
async function startOfFeed({ db, clock }: Context, head: number): Promise<number> {
  const recent = db
    .selectFrom('audit')
    .select('seq')
    .where('at', '>=', clock() - MINUTE);
  const first = await recent.orderBy('at').orderBy('seq').limit(1).executeTakeFirst();
  return first ? first.seq - 1 : head;
}

export async function queueAuditEntries(context: Context, webhook: Webhook): Promise<void> {
  const { db } = context;
  if (!webhook.events.includes('audit.entry')) return;
  const queued = db.selectFrom('webhook_events').select('id').where('webhook', '=', webhook.name);
  if (await queued.where('stream', '=', AUDIT_STREAM).limit(1).executeTakeFirst()) return;
  const cursor = `webhook-audited:${webhook.name}` as const;
  const [stored, head] = [await readMeta(db, cursor), (await readMeta(db, 'audit-head'))?.seq ?? 0];
  if (stored !== undefined && stored >= head) return;
  const entries = await db
    .selectFrom('audit')
    .selectAll()
    .where('seq', '>', stored ?? (await startOfFeed(context, head)))
    .where('seq', '<=', head)
    .where(withinScope(anyOf([webhook]), 'audit'))
    .orderBy('seq')
    .limit(BATCH)
    .execute();
  await transact(context, async (tx) => {
    for (const entry of entries.map(recordOf)) {
      const summary = [entry.actor, entry.action, entry.hostname, entry.outcome].filter(Boolean).join(', ');
      await queueEvent(tx, webhook, AUDIT_STREAM, {
        type: 'audit.entry',
        timestamp: entry.at,
        summary,
        data: { entry },
      });
    }
    await writeMeta(tx.db, cursor, entries[BATCH - 1]?.seq ?? head);
  });
}
