import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { entriesAfter, recordOf } from '../audit/entries.js';
import type { AuditRecord } from '../audit/types.js';
import { writeAudit } from '../audit/write.js';
import { type Context, transact } from '../store/context.js';
import { parameterText } from './parameters.js';
import type { Query } from './query.js';
import { selectAudit } from './select.js';

/** Oldest first. The export is itself recorded, before anything leaves. */
export async function* exportAudit(context: Context, actor: Actor, query: Query): AsyncGenerator<AuditRecord> {
  const event = { action: 'audit.export', detail: parameterText(query) };
  const scope = await authorize(context, actor, 'audit', event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  for await (const entry of entriesAfter(selectAudit(context, scope, query.where), 0)) yield recordOf(entry);
}
