// The lists that leave Drivewarden, through the CLI and the REST API alike.

import type { SelectQueryBuilder } from 'kysely';
import type { z } from 'zod';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { deviceViewOf } from '../fleet/devices.js';
import { volumeViewOf, withStates } from '../fleet/state.js';
import type { DeviceState, DeviceView } from '../fleet/types.js';
import { type Context, type Reader, transact } from '../store/context.js';
import { checkRecord, checkRecordSchema, selectResults } from './checks.js';
import { type CountRecord, countGroups } from './counts.js';
import { orderedSliceOf, type Slice, type SliceRequest, sliceOf } from './cursor.js';
import type { Subject } from './filter-kinds.js';
import { jobRecord, jobRecordSchema } from './job-record.js';
import type { GroupName } from './orders.js';
import { parameterText } from './parameters.js';
import type { Query } from './query.js';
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
import { orderOf, selectAlerts, selectDevices, selectJobs, selectVolumes } from './select.js';

export interface Listing<Item = unknown> {
  /** As in the audit log's device.export. */
  noun: string;
  subject: Subject;
  record: z.ZodObject & z.ZodType<Item>;
  slice(context: Reader, scope: Scope, query: Query, request: SliceRequest): Promise<Slice<Item>>;
}

const EXPORT_BATCH = 500;

const mapped = <Row, Item>(slice: Slice<Row>, map: (row: Row) => Item): Slice<Item> => ({
  ...slice,
  items: slice.items.map(map),
});

/** In the listing's own order, by its `keys`, unless the query asks for another or for the first few. */
const slice = <Schema, Table extends keyof Schema, Output>(
  rows: SelectQueryBuilder<Schema, Table, Output>,
  keys: string[],
  query: Query,
  request: SliceRequest,
): Promise<Slice<Output>> =>
  query.order || query.top
    ? orderedSliceOf(rows.orderBy(orderOf(query)), query.top, request)
    : sliceOf(rows, keys, request);

async function sliceOfDevices<Item>(
  context: Reader,
  scope: Scope,
  query: Query,
  request: SliceRequest,
  recordOf: (device: DeviceView, state: DeviceState | undefined) => Item,
): Promise<Slice<Item>> {
  const devices = await slice(selectDevices(context, scope, query.where).selectAll(), ['name', 'id'], query, request);
  const items: Item[] = [];
  for await (const [device, reported] of withStates(context, devices.items))
    items.push(recordOf(deviceViewOf(device), reported));
  return { ...devices, items };
}

export const deviceListing: Listing<z.infer<typeof deviceRecordSchema>> = {
  noun: 'device',
  subject: 'devices',
  record: deviceRecordSchema,
  slice: (context, scope, query, request) => sliceOfDevices(context, scope, query, request, deviceRecord),
};

export const complianceListing: Listing<z.infer<typeof complianceRecordSchema>> = {
  noun: 'compliance',
  subject: 'devices',
  record: complianceRecordSchema,
  slice: (context, scope, query, request) => sliceOfDevices(context, scope, query, request, complianceRecord),
};

export const volumeListing: Listing<z.infer<typeof volumeRecordSchema>> = {
  noun: 'volume',
  subject: 'volumes',
  record: volumeRecordSchema,
  async slice(context, scope, query, request) {
    const rows = selectVolumes(context, scope, query.where)
      .select(['volumes.id', 'mount_point', 'size', 'free', 'status'])
      .select(['device_id', 'name', 'hostname', 'organization', 'location']);
    const volumes = await slice(rows, ['name', 'device_id', 'volumes.id'], query, request);
    return mapped(volumes, (row) => volumeRecord({ ...row, id: row.device_id }, volumeViewOf(row)));
  },
};

export const alertListing: Listing<z.infer<typeof alertRecordSchema>> = {
  noun: 'alert',
  subject: 'alerts',
  record: alertRecordSchema,
  async slice(context, scope, query, request) {
    const rows = selectAlerts(context, scope, query.where).select('name');
    const alerts = await slice(rows, ['severity', 'name', 'alerts.id'], query, request);
    return mapped(alerts, (alert) => alertRecord(alert, context.clock()));
  },
};

export const jobListing: Listing<z.infer<typeof jobRecordSchema>> = {
  noun: 'job',
  subject: 'jobs',
  record: jobRecordSchema,
  async slice(context, scope, query, request) {
    const rows = selectJobs(context, scope, query.where)
      .selectAll('jobs')
      .select(['name', 'hostname', 'organization', 'location']);
    return mapped(await slice(rows, ['name', 'jobs.id'], query, request), jobRecord);
  },
};

export const checkListing: Listing<z.infer<typeof checkRecordSchema>> = {
  noun: 'check',
  subject: 'devices',
  record: checkRecordSchema,
  async slice(context, scope, query, request) {
    const rows = selectResults(context, scope, query.where);
    const results = await (query.order || query.top
      ? orderedSliceOf(rows.orderBy(orderOf(query)).orderBy('check_name'), query.top, request)
      : sliceOf(rows, ['devices.name', 'device_id', 'check_name'], request));
    return mapped(results, checkRecord);
  },
};

export async function readSlice<Item>(
  context: Context,
  actor: Actor,
  listing: Listing<Item>,
  query: Query,
  request: SliceRequest,
): Promise<Slice<Item>> {
  const scope = await authorize(context, actor, 'view', { action: `${listing.noun}.list` });
  return listing.slice(context, scope, query, request);
}

/** Commits the audit entry of an export, and gives the scope that it may read. */
export async function beginExport(context: Context, actor: Actor, noun: string, detail: string): Promise<Scope> {
  const event = { action: `${noun}.export`, detail };
  const scope = await authorize(context, actor, 'view', event);
  await transact(context, (tx) => writeAudit(tx, actor, event));
  return scope;
}

export async function* exportListing<Item>(
  context: Context,
  actor: Actor,
  listing: Listing<Item>,
  query: Query,
): AsyncGenerator<Item> {
  const scope = await beginExport(context, actor, listing.noun, parameterText(query));
  for (let cursor: string | null = ''; cursor !== null; ) {
    const batch: Slice<Item> = await listing.slice(context, scope, query, { limit: EXPORT_BATCH, cursor });
    yield* batch.items;
    cursor = batch.nextCursor;
  }
}

export const exportCounts = async (
  context: Context,
  actor: Actor,
  { noun }: Listing,
  query: Query,
  by: GroupName,
): Promise<CountRecord[]> =>
  countGroups(context, await beginExport(context, actor, noun, `${parameterText(query)} counted by ${by}`), query, by);
