// Finding devices by what people type.

import type { Expression, ExpressionBuilder, SelectQueryBuilder, SqlBool } from 'kysely';
import { authorize } from '../access/authorize.js';
import { areasOf, inScope, scopeOf, UNRESTRICTED, withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { Failure } from '../model/errors.js';
import type { Context, Reader } from '../store/context.js';
import { contains } from '../store/like.js';
import type { Tables } from '../store/tables.js';
import { searchName } from './devices.js';
import { handlesOf, servesSelf } from './ownership.js';
import type { Device } from './types.js';

type Condition = (eb: ExpressionBuilder<Tables, 'devices'>) => Expression<SqlBool>;

export interface Matches {
  devices: Device[];
  /** False for near misses, which are offered and never acted on. */
  exact: boolean;
}

/** Of the names that contain what was typed. It is more than any answer shows, so each can say that there are more. */
const MAX_SUGGESTIONS = 15;
const NAMED_IN_ERROR = 10;
const LETTERS = [...'abcdefghijklmnopqrstuvwxyz0123456789-'];

/** Every name one slip away. Looking these up in the index costs the same however large the fleet is. */
function slipsOf(name: string): string[] {
  const slips = [...Array(name.length + 1).keys()].flatMap((at) => {
    const [head, tail] = [name.slice(0, at), name.slice(at)];
    const typed = LETTERS.flatMap((letter) => [head + letter + tail, head + letter + tail.slice(1)]);
    return [...typed, head + tail.slice(1), head + tail.charAt(1) + tail.charAt(0) + tail.slice(2)];
  });
  return [...new Set(slips)];
}

/** Those in use come first, and then they are in the order of their names. */
export async function devicesMatching(
  { db }: Reader,
  scope: Scope,
  condition: Condition | Expression<SqlBool>,
  limit?: number,
): Promise<Device[]> {
  const devices = await db
    .selectFrom('devices')
    .selectAll()
    .where(condition)
    .where('merged_into', 'is', null)
    .where(withinScope(scope, 'devices'))
    .$if(limit !== undefined, (rows) => rows.limit(limit as number))
    .execute();
  const retired = (device: Device): number => Number(device.retired_at !== null);
  return devices.sort(
    (a, b) => retired(a) - retired(b) || a.name.localeCompare(b.name) || (b.reported_at ?? 0) - (a.reported_at ?? 0),
  );
}

/** By hostname with or without its domain, serial number, user, owner or ID. */
function isNamed(terms: string[]): Condition {
  const lower = terms.map((term) => term.toLowerCase());
  const names = lower.map((term) => (term.includes('@') ? term : searchName(term)));
  const columns = ['serial', 'claimed_user', 'owner', 'id'] as const;
  return (eb) => eb.or([eb('name', 'in', names), ...columns.map((column) => eb(column, 'in', lower))]);
}

/** All of them, with retired devices last. A device that was merged away stands for the one that remains. */
export function exactMatches(context: Reader, scope: Scope, terms: string[]): Promise<Device[]> {
  return devicesMatching(context, scope, (eb) => eb('id', 'in', namedIds(context, terms)));
}

export const namedIds = ({ db }: Reader, terms: string[]): SelectQueryBuilder<Tables, 'devices', { id: string }> =>
  db
    .selectFrom('devices')
    .select((eb) => eb.fn.coalesce('merged_into', 'id').as('id'))
    .where(isNamed(terms));

async function nearMatches(context: Reader, scope: Scope, terms: string[]): Promise<Device[]> {
  const words = terms.map(searchName).filter((name) => name.length >= 3 && name.length <= 32);
  const name = words.find((word) => /[\d-]/.test(word)) ?? words[0];
  if (!name) return [];
  const slipped = await devicesMatching(context, scope, (eb) => eb('name', 'in', slipsOf(name)));
  if (slipped.length > 0) return slipped;
  const partial = context.db.selectFrom('devices').select('name').where(contains('name', name));
  return devicesMatching(context, scope, (eb) =>
    eb('name', 'in', partial.where(withinScope(scope, 'devices')).limit(MAX_SUGGESTIONS)),
  );
}

async function ownedDevices(context: Reader, actor: Actor): Promise<Device[]> {
  const owned = await devicesMatching(context, UNRESTRICTED, (eb) => eb('owner', 'in', handlesOf(actor)));
  return owned.filter((device) => servesSelf(context, actor, device));
}

/** The actor's own devices under self-service; it refuses someone who has neither those nor a role. */
export async function authorizeLookUp(
  context: Context,
  actor: Actor,
  action: string,
): Promise<{ scope: Scope; owned: Device[] }> {
  const owned = await ownedDevices(context, actor);
  if (owned.length === 0) await authorize(context, actor, 'view', { action });
  return { scope: scopeOf(actor, 'view'), owned };
}

const distinct = (devices: Device[]): Device[] => [...new Map(devices.map((device) => [device.id, device])).values()];

/** Those that the actor may see, of the devices that the terms name exactly. */
export async function findExactly(context: Context, actor: Actor, terms: string[]): Promise<Device[]> {
  const { scope, owned } = await authorizeLookUp(context, actor, 'device.find');
  const named = terms.length > 0 ? await exactMatches(context, owned.length > 0 ? UNRESTRICTED : scope, terms) : [];
  return named.filter((device) => inScope(scope, device) || servesSelf(context, actor, device));
}

/** `terms` are the words that might name a device, the likeliest first. */
export async function findDevices(context: Context, actor: Actor, terms: string[]): Promise<Matches> {
  const devices = await findExactly(context, actor, terms);
  return devices.length > 0
    ? { devices, exact: true }
    : { devices: await nearMatches(context, scopeOf(actor, 'view'), terms), exact: false };
}

/** Someone with a role also sees, within it, the devices that merely claim them as their user. */
export async function myDevices(context: Context, actor: Actor): Promise<Device[]> {
  const { scope, owned } = await authorizeLookUp(context, actor, 'device.find');
  if (areasOf(actor, 'view').length === 0) return owned;
  const handles = handlesOf(actor);
  const mine = await devicesMatching(context, scope, (eb) =>
    eb.or([eb('owner', 'in', handles), eb('claimed_user', 'in', handles)]),
  );
  return distinct([...owned, ...mine.filter((device) => device.retired_at === null)]);
}

/** For an action, whose target is never guessed. */
export async function findOneDevice(context: Context, actor: Actor, term: string): Promise<Device> {
  const { devices, exact } = await findDevices(context, actor, [term]);
  const [only] = devices;
  if (only && exact && devices.length === 1) return only;
  const named = devices.slice(0, NAMED_IN_ERROR).map(({ hostname, id }) => `${hostname} (${id})`);
  const choices = [...named, ...(devices.length > named.length ? ['and more'] : [])].join(', ');
  if (exact)
    throw new Failure('conflict', `Several devices match (${devices.length}). Name one by its ID: ${choices}.`);
  throw new Failure(
    'not-found',
    `No device has that name, serial number or ID.${only ? ` Did you mean ${choices}?` : ''}`,
  );
}
