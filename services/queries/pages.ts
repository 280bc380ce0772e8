// A query's answer as numbered pages, for cards.

import type { SelectQueryBuilder } from 'kysely';
import { authorize } from '../access/authorize.js';
import type { Actor, Scope } from '../access/types.js';
import { recordOf } from '../audit/entries.js';
import type { AuditRecord } from '../audit/types.js';
import { deviceViewOf } from '../fleet/devices.js';
import { volumeViewOf } from '../fleet/state.js';
import type { DeviceView } from '../fleet/types.js';
import { jobViewOf } from '../jobs/jobs.js';
import type { CheckView } from '../model/check.js';
import { mapPage, type Page, type PageRequest } from '../model/page.js';
import type { Context, Reader } from '../store/context.js';
import { pageOf } from '../store/page.js';
import { alertListingOf } from './alerts.js';
import { askedResults } from './check-filters.js';
import { checksOfDevices } from './checks.js';
import type { Subject } from './filter-kinds.js';
import type { Query } from './query.js';
import { orderOf, selectAlerts, selectAudit, selectDevices, selectJobs, selectVolumes } from './select.js';
import type { AlertListing, JobListing, VolumeListing } from './types.js';

export interface Listed {
  /** `checks` are the results that the query asks about. */
  devices: DeviceView & { checks?: CheckView[] };
  volumes: VolumeListing;
  alerts: AlertListing;
  jobs: JobListing;
  audit: AuditRecord;
}

const ACTIONS: Record<Subject, string> = {
  devices: 'device.list',
  volumes: 'forecast.list',
  alerts: 'alert.list',
  jobs: 'job.list',
  audit: 'audit.read',
};

export const authorizeQuery = (context: Context, actor: Actor, subject: Subject): Promise<Scope> =>
  authorize(context, actor, subject === 'audit' ? 'audit' : 'view', { action: ACTIONS[subject] });

async function paged<Schema, Table extends keyof Schema, Output>(
  rows: SelectQueryBuilder<Schema, Table, Output>,
  query: Query,
  { page, size }: PageRequest,
): Promise<Page<Output>> {
  const ordered = rows.orderBy(orderOf(query));
  if (!query.top) return pageOf(ordered, { page, size });
  const first = (await ordered.limit(query.top).execute()) as Output[];
  return { items: first.slice(page * size, (page + 1) * size), total: first.length, page, size };
}

const PLACED = ['hostname', 'organization', 'location'] as const;

export const pageReaders: {
  [Of in Subject]: (context: Reader, scope: Scope, query: Query, request: PageRequest) => Promise<Page<Listed[Of]>>;
} = {
  async devices(context, scope, query, request) {
    const page = await paged(selectDevices(context, scope, query.where).selectAll(), query, request);
    const ids = page.items.map(({ id }) => id);
    const checks = askedResults(query.where) && (await checksOfDevices(context, ids, query.where));
    return mapPage(page, (device) => ({ ...deviceViewOf(device), ...(checks && { checks: checks.get(device.id) }) }));
  },
  // A volume's row holds its history, so the page is chosen from an index and only then read.
  async volumes(context, scope, query, request) {
    const page = await paged(
      selectVolumes(context, scope, query.where).select(['device_id', 'volumes.id']),
      query,
      request,
    );
    const rows = context.db
      .selectFrom('volumes')
      .innerJoin('devices', 'devices.id', 'device_id')
      .select(['volumes.id', 'mount_point', 'size', 'free', 'status', ...PLACED]);
    const items: VolumeListing[] = [];
    for (const { device_id: deviceId, id } of page.items) {
      const row = await rows.where('device_id', '=', deviceId).where('volumes.id', '=', id).executeTakeFirst();
      if (row)
        items.push({
          ...volumeViewOf(row),
          deviceId,
          hostname: row.hostname,
          organization: row.organization,
          location: row.location,
        });
    }
    return { ...page, items };
  },
  alerts: async (context, scope, query, request) =>
    mapPage(await paged(selectAlerts(context, scope, query.where), query, request), alertListingOf),
  async jobs(context, scope, query, request) {
    const rows = selectJobs(context, scope, query.where).selectAll('jobs').select(PLACED);
    return mapPage(await paged(rows, query, request), ({ hostname, organization, location, ...job }) => ({
      ...jobViewOf(job),
      hostname,
      organization,
      location,
    }));
  },
  audit: async (context, scope, query, request) =>
    mapPage(await paged(selectAudit(context, scope, query.where).selectAll(), query, request), recordOf),
};

export async function readPage<Of extends Subject>(
  context: Context,
  actor: Actor,
  query: Query & { subject: Of },
  request: PageRequest,
): Promise<Page<Listed[Of]>> {
  const read = pageReaders[query.subject as Of];
  return read(context, await authorizeQuery(context, actor, query.subject), query, request);
}
