// Finding keys by what people type, and showing them without their passwords.

import { type Expression, type ExpressionBuilder, type SqlBool, sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import { inScope, withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { auditReading } from '../audit/write.js';
import { searchName } from '../fleet/devices.js';
import { authorizeLookUp, namedIds } from '../fleet/find.js';
import { Failure } from '../model/errors.js';
import { ALL, mapPage, type Page, type PageRequest } from '../model/page.js';
import { normalizeKeyId, SYSTEM_DRIVE } from '../model/report.js';
import type { Context, Reader } from '../store/context.js';
import { pageOf } from '../store/page.js';
import type { Tables } from '../store/tables.js';
import { type Home, homesOf } from './homes.js';
import type { KeyRow } from './keys.js';
import { type PlacedKey, placedKeys, viewOf } from './placed.js';
import type { KeyView } from './types.js';

const BATCH = 500;

/** A key is found in its device's place, and also in the place that it was imported for. */
const keysWithin = (context: Reader, scope: Scope, owned: string[] = []) =>
  placedKeys(context).where((eb) =>
    eb.or([
      eb('devices.id', 'is not', null).and(withinScope(scope, 'devices')),
      eb
        .or([eb('device_id', 'is', null), eb('recovery_keys.source', '=', 'import')])
        .and(withinScope(scope, 'recovery_keys')),
      ...owned.map((id) => eb('device_id', '=', id)),
    ]),
  );

const currentFirst = (query: ReturnType<typeof placedKeys>): ReturnType<typeof placedKeys> =>
  query.orderBy(sql`replaced_at is not null`).orderBy('created_at', 'desc').orderBy('recovery_keys.id');

/** The copy that stayed behind in a merge stands for the one that the remaining device has. */
export async function keyById({ db }: Reader, id: string): Promise<KeyRow> {
  const all = db.selectFrom('recovery_keys').selectAll();
  const key = await all.where('id', '=', id).executeTakeFirst();
  if (!key) throw new Failure('not-found', 'That key is not known. Look it up again by its ID.');
  const heir = db.selectFrom('devices').select('merged_into').where('id', '=', key.device_id);
  return (await all.where('device_id', 'in', heir).where('secret_id', '=', key.secret_id).executeTakeFirst()) ?? key;
}

/** The key as the people of one of its homes know it. */
export function viewAt(key: KeyRow, { id, hostname, organization, location, device }: Home): KeyView {
  const { serial = key.serial, retired_at = null, twin_id = null } = device ?? {};
  const placed: PlacedKey = { ...key, device_id: id, hostname, serial, organization, location, retired_at, twin_id };
  return viewOf(placed);
}

export const keyViewsOfDevice = async (context: Reader, deviceId: string): Promise<KeyView[]> =>
  (await currentFirst(placedKeys(context).where('device_id', '=', deviceId)).execute()).map(viewOf);

/** The ID as a recovery screen shows it: at least its first eight characters. */
export function asKeyId(term: string): string | undefined {
  const id = normalizeKeyId(term);
  return /^[0-9A-F]{8}(-[0-9A-F-]{0,27})?$/.test(id) ? id : undefined;
}

/** For a disk that was given a new password while it was in a machine outside the scope. */
async function keysOfMovedDisks(context: Reader, scope: Scope, prefixes: string[]): Promise<KeyView[]> {
  const all = context.db.selectFrom('recovery_keys').selectAll().where('mount_point', '!=', SYSTEM_DRIVE);
  const rows = await all.where(hasIdLike(prefixes)).orderBy('id').execute();
  const keys = new Map(rows.map((key) => [key.secret_id, key])).values();
  const views: KeyView[] = [];
  for (const key of keys) {
    const home = (await homesOf(context, key)).find((one) => inScope(scope, one));
    if (home) views.push(viewAt(key, home));
  }
  return views;
}

const hasIdLike =
  (prefixes: string[]) =>
  (eb: ExpressionBuilder<Tables, 'recovery_keys'>): Expression<SqlBool> =>
    eb.or(prefixes.map((prefix) => eb.between('key_id', prefix, `${prefix}~`)));

/** By key ID, hostname, serial number, user or device ID. Current keys come first, and the newest first. */
export async function findKeys(
  context: Context,
  actor: Actor,
  terms: string[],
  request: PageRequest,
): Promise<Page<KeyView>> {
  const { scope, owned } = await authorizeLookUp(context, actor, 'key.find');
  if (terms.length === 0) return { items: [], total: 0, ...request };
  const prefixes = terms.flatMap((term) => asKeyId(term) ?? []);
  const [names, serials] = [terms.map(searchName), terms.map((term) => term.toLowerCase())];
  // A query for each clue, so that each runs along its own index.
  const ids = context.db.selectFrom('recovery_keys').select('id');
  const matching = ids
    .where('device_id', 'in', namedIds(context, terms))
    .union(ids.where(hasIdLike(prefixes)))
    .union(ids.where('device_id', 'is', null).where('hostname', 'in', names))
    .union(ids.where('device_id', 'is', null).where('serial', 'in', serials));
  const visible = keysWithin(
    context,
    scope,
    owned.map(({ id }) => id),
  );
  const page = await pageOf(currentFirst(visible.where('recovery_keys.id', 'in', matching)), request);
  if (page.total > 0 || prefixes.length === 0) return mapPage(page, viewOf);
  const moved = await keysOfMovedDisks(context, scope, prefixes);
  return { ...page, items: moved.slice(page.page * page.size, (page.page + 1) * page.size), total: moved.length };
}

/** Every key that the actor may see, or those that `search` finds. The audit entry commits first. */
export async function* listKeys(context: Context, actor: Actor, search?: string): AsyncGenerator<KeyView> {
  const event = { action: 'key.list', detail: search };
  const scope = await authorize(context, actor, 'view', event);
  await auditReading(context, actor, event);
  if (search) {
    yield* (await findKeys(context, actor, [search], ALL)).items;
    return;
  }
  const all = keysWithin(context, scope).orderBy('recovery_keys.id').limit(BATCH);
  for (let after: string | undefined = ''; after !== undefined; ) {
    const keys: PlacedKey[] = await all.where('recovery_keys.id', '>', after).execute();
    yield* keys.map(viewOf);
    after = keys.at(-1)?.id;
  }
}
