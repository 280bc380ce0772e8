import { type Expression, type ExpressionBuilder, type SqlBool, sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import { UNRESTRICTED, withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { searchName } from '../fleet/devices.js';
import { authorizeLookUp, exactMatches } from '../fleet/find.js';
import { Failure } from '../model/errors.js';
import { normalizeKeyId } from '../model/report.js';
import { type Context, type Reader, transact } from '../store/context.js';
import type { Tables } from '../store/tables.js';
import type { KeyRow } from './keys.js';
import type { KeyView } from './types.js';

type Condition = (eb: ExpressionBuilder<Tables, 'recovery_keys'>) => Expression<SqlBool>;

const MAX_KEYS = 500;

function viewOf(key: KeyRow): KeyView {
  const unreplaced = key.confirmed_at === null ? 'unconfirmed' : 'current';
  const inVault = key.in_entra ? 'both' : 'vault';
  return {
    id: key.id,
    keyId: key.key_id,
    deviceId: key.device_id,
    hostname: key.hostname,
    serial: key.serial,
    organization: key.organization,
    location: key.location,
    mountPoint: key.mount_point,
    state: key.replaced_at === null ? unreplaced : 'earlier',
    keysHeldIn: key.sealed === null ? 'entra' : inVault,
    createdAt: key.created_at,
    replacedAt: key.replaced_at,
    revealedAt: key.revealed_at,
    conflict: key.conflict === 1,
    damaged: key.damaged === 1,
  };
}

/** Keys under their device's present name and place, which a rename or a move may have changed. Ordered by row ID. */
async function select({ db }: Reader, scope: Scope, condition: Condition, owned: string[] = []): Promise<KeyView[]> {
  const present = <Column extends 'hostname' | 'serial' | 'organization' | 'location'>(column: Column) =>
    sql<KeyRow[Column]>`coalesce(${sql.ref(`devices.${column}`)}, ${sql.ref(`recovery_keys.${column}`)})`.as(column);
  const placed = db
    .selectFrom('recovery_keys')
    .where(condition)
    .leftJoin('devices', 'devices.id', 'recovery_keys.device_id')
    .select(['recovery_keys.id', 'recovery_keys.source', 'key_id', 'device_id', 'volume_id', 'mount_point', 'sealed'])
    .select(['key_version', 'in_entra', 'created_at', 'confirmed_at', 'replaced_at', 'conflict', 'damaged'])
    .select([
      'revealed_at',
      'rotate_at',
      present('hostname'),
      present('serial'),
      present('organization'),
      present('location'),
    ]);
  const rows = await db
    .selectFrom(placed.as('placed'))
    .selectAll()
    .where((eb) => eb.or([withinScope(scope, 'placed'), ...owned.map((id) => eb('device_id', '=', id))]))
    .orderBy('id')
    .limit(MAX_KEYS)
    .execute();
  return rows.map(viewOf);
}

const currentFirst = (keys: KeyView[]): KeyView[] =>
  keys.sort((a, b) => Number(a.state === 'earlier') - Number(b.state === 'earlier') || b.createdAt - a.createdAt);

export async function keyById(context: Reader, id: string): Promise<KeyView> {
  const [key] = await select(context, UNRESTRICTED, (eb) => eb('recovery_keys.id', '=', id));
  if (key) return key;
  throw new Failure('not-found', 'That key is not known. Look it up again by its ID.');
}

export const keyViewsOfDevice = async (context: Reader, deviceId: string): Promise<KeyView[]> =>
  currentFirst(await select(context, UNRESTRICTED, (eb) => eb('device_id', '=', deviceId)));

/** The ID as a recovery screen shows it: at least its first eight characters. */
export function asKeyId(term: string): string | undefined {
  const id = normalizeKeyId(term);
  return /^[0-9A-F]{8}(-[0-9A-F-]{0,27})?$/.test(id) ? id : undefined;
}

/** By key ID, hostname, serial number, user or device ID. */
export async function findKeys(context: Context, actor: Actor, terms: string[]): Promise<KeyView[]> {
  const { scope, owned } = await authorizeLookUp(context, actor, 'key.find');
  if (terms.length === 0) return [];
  const devices = await exactMatches(context, owned.length > 0 ? UNRESTRICTED : scope, terms);
  const prefixes = terms.flatMap((term) => asKeyId(term) ?? []);
  const [names, serials] = [terms.map(searchName), terms.map((term) => term.toLowerCase())];
  const condition: Condition = (eb) =>
    eb.or([
      ...prefixes.map((prefix) => eb.between('key_id', prefix, `${prefix}~`)),
      ...devices.map(({ id }) => eb('device_id', '=', id)),
      eb('device_id', 'is', null).and('recovery_keys.hostname', 'in', names),
      eb('device_id', 'is', null).and('recovery_keys.serial', 'in', serials),
    ]);
  return currentFirst(
    await select(
      context,
      scope,
      condition,
      owned.map(({ id }) => id),
    ),
  );
}

export async function* listKeys(context: Context, actor: Actor): AsyncGenerator<KeyView> {
  const event = { action: 'key.list' };
  const scope = await authorize(context, actor, 'view', event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  for (let after: string | undefined = ''; after !== undefined; ) {
    const from: string = after;
    const keys = await select(context, scope, (eb) => eb('recovery_keys.id', '>', from));
    yield* keys;
    after = keys.at(-1)?.id;
  }
}
