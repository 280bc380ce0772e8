import { parameterText } from './parameters.js';
import type { Query } from './query.js';
import { selectAudit } from './select.js';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { type AuditQuery, entriesAfter, recordOf } from '../audit/entries.js';
import type { AuditRecord } from '../audit/types.js';
import { writeAudit } from '../audit/write.js';
import type { Page, PageRequest } from '../model/page.js';
import { type Context, transact } from '../store/context.js';
import { contains } from '../store/like.js';
import { pageOf } from '../store/page.js';

/** Oldest first. The export is itself recorded, before anything leaves. */
export async function* exportAudit(context: Context, actor: Actor, query: Query): AsyncGenerator<AuditRecord> {
  const event = { action: 'audit.export', detail: parameterText(query) };
  const scope = await authorize(context, actor, 'audit', event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  for await (const entry of entriesAfter(selectAudit(context, scope, query.where), 0)) yield recordOf(entry);
}
