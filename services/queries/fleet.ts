import type { SelectQueryBuilder } from 'kysely';
import { authorize } from '../access/authorize.js';
import { scopeOf, withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { deviceViewOf } from '../fleet/devices.js';
import { volumeViewOf } from '../fleet/state.js';
import type { Device, DeviceView } from '../fleet/types.js';
import type { Page, PageRequest } from '../model/page.js';
import { mapPage } from '../model/page.js';
import { DAY } from '../model/time.js';
import type { Context, Reader } from '../store/context.js';
import { pageOf } from '../store/page.js';
import type { Tables } from '../store/tables.js';
import type { DeviceFilter, FillingVolume } from './types.js';

/** The devices in scope that match the filter, retired or not. */
export function devicesQuery(
  { db }: Reader,
  scope: Scope,
  filter: DeviceFilter,
): SelectQueryBuilder<Tables, 'devices', object> {
  const { verdict, cause, role, place } = filter;
  let query = db.selectFrom('devices').where(withinScope(scope, 'devices'));
  if (verdict) query = query.where('verdict', '=', verdict);
  if (cause) query = query.where('cause', '=', cause);
  if (role) query = query.where('role', '=', role);
  return place ? query.where((eb) => eb.or([eb('organization', '=', place), eb('location', '=', place)])) : query;
}

/** The devices that count. */
export const fleetQuery: typeof devicesQuery = (context, scope, filter) =>
  devicesQuery(context, scope, filter).where('retired_at', 'is', null);

export const worstFirst = (
  query: SelectQueryBuilder<Tables, 'devices', object>,
): SelectQueryBuilder<Tables, 'devices', Device> =>
  query.selectAll().orderBy('weight', 'desc').orderBy('name').orderBy('id');

export async function listDevices(
  context: Context,
  actor: Actor,
  filter: DeviceFilter,
  request: PageRequest,
): Promise<Page<DeviceView>> {
  const scope = await authorize(context, actor, 'view', { action: 'device.list' });
  return mapPage(await pageOf(worstFirst(fleetQuery(context, scope, filter)), request), deviceViewOf);
}

export async function fillingVolumes(
  context: Reader,
  scope: Scope,
  filter: DeviceFilter & { days: number },
  request: PageRequest,
): Promise<Page<FillingVolume>> {
  const query = fleetQuery(context, scope, filter)
    .innerJoin('volumes', 'volumes.device_id', 'devices.id')
    .where('full_at', '<=', context.clock() + Math.round(filter.days * DAY))
    .select(['volumes.id', 'mount_point', 'size', 'free', 'status', 'device_id', 'hostname'])
    .orderBy('full_at')
    .orderBy('device_id');
  const page = await pageOf(query, request);
  const items = page.items.map((row) => ({ ...volumeViewOf(row), deviceId: row.device_id, hostname: row.hostname }));
  return { ...page, items };
}

/** Volumes that are expected to fill within `days`, soonest first. */
export async function listFilling(
  context: Context,
  actor: Actor,
  filter: DeviceFilter & { days: number },
  request: PageRequest,
): Promise<Page<FillingVolume>> {
  return fillingVolumes(context, await authorize(context, actor, 'view', { action: 'forecast.list' }), filter, request);
}

export async function isKnownPlace(context: Reader, actor: Actor, place: string): Promise<boolean> {
  const found = await fleetQuery(context, scopeOf(actor, 'view'), { place })
    .select('organization')
    .limit(1)
    .executeTakeFirst();
  return found !== undefined;
}
