import { sql } from 'kysely';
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
import { revealsPasswordOf } from '../vault/exposure.js';

/**
 * An entry about no device has no place, so only those without a scope see it. A reveal is found from each
 * home of its password.
 */
function matching({ db }: Context, scope: Scope, { device, person, action, since, until }: AuditFilter): AuditQuery {
  const visible = revealsPasswordOf(withinScope(scope, 'home'));
  let query = db.selectFrom('audit').where((eb) => eb.or([withinScope(scope, 'audit'), visible]));
  if (device) {
    const name = device.toLowerCase();
    const named = db
      .selectFrom('devices')
      .select((eb) => eb.fn.coalesce('merged_into', 'id').as('id'))
      .where((eb) => eb('name', '=', name).or('id', '=', name));
    const records = db
      .selectFrom('devices')
      .select('id')
      .where((eb) => eb('id', 'in', named).or('merged_into', 'in', named));
    query = query.where((eb) =>
      eb.or([
        eb('device_id', '=', name),
        eb('device_id', 'in', records),
        eb(eb.fn('lower', ['hostname']), '=', name),
        revealsPasswordOf(sql`(home.name = ${name} or home.id in ${named}) and ${withinScope(scope, 'home')}`),
      ]),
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
