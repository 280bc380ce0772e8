import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { type AuditQuery, entriesAfter, recordOf } from '../audit/entries.js';
import type { AuditFilter, AuditRecord } from '../audit/types.js';
import { writeAudit } from '../audit/write.js';
import type { Page, PageRequest } from '../model/page.js';
import { type Context, transact } from '../store/context.js';
import { contains } from '../store/like.js';
import { pageOf } from '../store/page.js';

/** An entry about no device has no place, so only those without a scope see it. */
function matching({ db }: Context, scope: Scope, { device, person, action, since, until }: AuditFilter): AuditQuery {
  let query = db.selectFrom('audit').where(withinScope(scope, 'audit'));
  if (device) {
    const name = device.toLowerCase();
    const renamed = db.selectFrom('devices').select('id').where('name', '=', name);
    query = query.where((eb) =>
      eb.or([eb('device_id', '=', name), eb('device_id', 'in', renamed), eb(eb.fn('lower', ['hostname']), '=', name)]),
    );
  }
  if (person)
    query = query.where((eb) => eb.or([eb('actor_id', '=', person.toLowerCase()), contains('actor_name', person)]));
  if (action) query = query.where(contains('action', action));
  if (since !== undefined) query = query.where('at', '>=', since);
  return until === undefined ? query : query.where('at', '<', until);
}

/** Newest first. */
export async function searchAudit(
  context: Context,
  actor: Actor,
  filter: AuditFilter,
  request: PageRequest,
): Promise<Page<AuditRecord>> {
  const scope = await authorize(context, actor, 'audit', { action: 'audit.read' });
  const page = await pageOf(matching(context, scope, filter).selectAll().orderBy('seq', 'desc'), request);
  return { ...page, items: page.items.map(recordOf) };
}

/** Oldest first. The export is itself recorded, before anything leaves. */
export async function* exportAudit(context: Context, actor: Actor, filter: AuditFilter): AsyncGenerator<AuditRecord> {
  const event = { action: 'audit.export', detail: JSON.stringify(filter) };
  const scope = await authorize(context, actor, 'audit', event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  for await (const entry of entriesAfter(matching(context, scope, filter), 0)) yield recordOf(entry);
}
