// The lists that leave Drivewarden, through the CLI and the REST API alike.

import type { z } from 'zod';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { alertsWithin } from '../alerts/alerts.js';
import { writeAudit } from '../audit/write.js';
import { deviceViewOf } from '../fleet/devices.js';
import { volumeViewOf, withStates } from '../fleet/state.js';
import type { DeviceState, DeviceView } from '../fleet/types.js';
import { DAY } from '../model/time.js';
import { type Context, type Reader, transact } from '../store/context.js';
import { contains } from '../store/like.js';
import { type Slice, type SliceRequest, sliceOf } from './cursor.js';
import { alertFilter, complianceFilter, deviceFilter, narrowed, type PlaceFilter, volumeFilter } from './filters.js';
import { fleetQuery } from './fleet.js';
import {
  alertRecord,
  alertRecordSchema,
  complianceRecord,
  complianceRecordSchema,
  deviceRecord,
  deviceRecordSchema,
  volumeRecord,
  volumeRecordSchema,
} from './records.js';

export interface Listing<Filter extends PlaceFilter = PlaceFilter, Item = unknown> {
  /** As in the audit log's device.export. */
  noun: string;
  filter: z.ZodObject & z.ZodType<Filter>;
  record: z.ZodObject & z.ZodType<Item>;
  slice(context: Reader, scope: Scope, filter: Filter, request: SliceRequest): Promise<Slice<Item>>;
}

type ListingOf<Filter extends z.ZodType<PlaceFilter>, Item> = Listing<z.infer<Filter>, z.infer<Item>>;

const EXPORT_BATCH = 500;

const mapped = <Row, Item>(slice: Slice<Row>, map: (row: Row) => Item): Slice<Item> => ({
  ...slice,
  items: slice.items.map(map),
});

async function sliceOfDevices<Item>(
  { db }: Reader,
  scope: Scope,
  { name, verdict, cause, role, keysHeldIn, state = 'active' }: z.infer<typeof deviceFilter>,
  request: SliceRequest,
  recordOf: (device: DeviceView, state: DeviceState | undefined) => Item,
): Promise<Slice<Item>> {
  let query = db
    .selectFrom('devices')
    .selectAll()
    .where('merged_into', 'is', null)
    .where(withinScope(scope, 'devices'))
    .where((eb) => eb.and({ verdict, cause, role, custody: keysHeldIn }));
  if (name) query = query.where(contains('hostname', name));
  if (state !== 'all') query = query.where('retired_at', state === 'active' ? 'is' : 'is not', null);
  const slice = await sliceOf(query, ['name', 'id'], request);
  const items: Item[] = [];
  for await (const [device, reported] of withStates({ db }, slice.items))
    items.push(recordOf(deviceViewOf(device), reported));
  return { ...slice, items };
}

export const deviceListing: ListingOf<typeof deviceFilter, typeof deviceRecordSchema> = {
  noun: 'device',
  filter: deviceFilter,
  record: deviceRecordSchema,
  slice: (context, scope, filter, request) => sliceOfDevices(context, scope, filter, request, deviceRecord),
};

export const complianceListing: ListingOf<typeof complianceFilter, typeof complianceRecordSchema> = {
  noun: 'compliance',
  filter: complianceFilter,
  record: complianceRecordSchema,
  slice: (context, scope, filter, request) => sliceOfDevices(context, scope, filter, request, complianceRecord),
};

export const volumeListing: ListingOf<typeof volumeFilter, typeof volumeRecordSchema> = {
  noun: 'volume',
  filter: volumeFilter,
  record: volumeRecordSchema,
  async slice(context, scope, { name, fullWithinDays }, request) {
    let query = fleetQuery(context, scope, {})
      .innerJoin('volumes', 'volumes.device_id', 'devices.id')
      .select(['volumes.id', 'mount_point', 'size', 'free', 'status'])
      .select(['device_id', 'name', 'hostname', 'organization', 'location']);
    if (name) query = query.where(contains('hostname', name));
    if (fullWithinDays !== undefined) query = query.where('full_at', '<=', context.clock() + fullWithinDays * DAY);
    const slice = await sliceOf(query, ['name', 'device_id', 'volumes.id'], request);
    return mapped(slice, (row) => volumeRecord({ ...row, id: row.device_id }, volumeViewOf(row)));
  },
};

export const alertListing: ListingOf<typeof alertFilter, typeof alertRecordSchema> = {
  noun: 'alert',
  filter: alertFilter,
  record: alertRecordSchema,
  async slice(context, scope, { name, kind, severity, state = 'open' }, request) {
    let query = alertsWithin(context, scope)
      .select('name')
      .where((eb) => eb.and({ kind, severity }));
    if (name) query = query.where(contains('hostname', name));
    if (state !== 'all') query = query.where('resolved_at', state === 'open' ? 'is' : 'is not', null);
    const slice = await sliceOf(query, ['severity', 'name', 'alerts.id'], request);
    return mapped(slice, (alert) => alertRecord(alert, context.clock()));
  },
};

export async function readSlice<Filter extends PlaceFilter, Item>(
  context: Context,
  actor: Actor,
  listing: Listing<Filter, Item>,
  query: Filter & SliceRequest,
): Promise<Slice<Item>> {
  const scope = await authorize(context, actor, 'view', { action: `${listing.noun}.list` });
  return listing.slice(context, narrowed(scope, query), query, query);
}

/** Commits the audit entry of an export, and gives the scope that it may read. */
export async function beginExport(context: Context, actor: Actor, noun: string, filter: PlaceFilter): Promise<Scope> {
  const terms = Object.entries(filter).map(([name, value]) => `${name} ${value}`);
  const event = { action: `${noun}.export`, detail: terms.join(', ') };
  const scope = await authorize(context, actor, 'view', event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  return narrowed(scope, filter);
}

export async function* exportListing<Filter extends PlaceFilter, Item>(
  context: Context,
  actor: Actor,
  listing: Listing<Filter, Item>,
  filter: Filter,
): AsyncGenerator<Item> {
  const scope = await beginExport(context, actor, listing.noun, filter);
  for (let cursor: string | null = ''; cursor !== null; ) {
    const slice: Slice<Item> = await listing.slice(context, scope, filter, { limit: EXPORT_BATCH, cursor });
    yield* slice.items;
    cursor = slice.nextCursor;
  }
}
