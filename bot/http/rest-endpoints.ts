// The REST API as a table, from which both its routes and its OpenAPI document are made.

import { z } from 'zod';
import type { Actor } from '../../services/access/types.js';
import { parseBody } from '../../services/model/parse-report.js';
import { titleCase } from '../../services/model/title-case.js';
import { checkCountSchema, readCheckCounts } from '../../services/queries/checks.js';
import { countRecordSchema, readCounts } from '../../services/queries/counts.js';
import type { Slice, SliceRequest } from '../../services/queries/cursor.js';
import { detailRecordSchema, readDevice, readSummary, summaryRecordSchema } from '../../services/queries/details.js';
import { wholeNumber } from '../../services/queries/filter-kinds.js';
import {
  alertListing,
  checkListing,
  complianceListing,
  deviceListing,
  jobListing,
  type Listing,
  readSlice,
  volumeListing,
} from '../../services/queries/listings.js';
import { groupParameter, parametersOf, placeFilter, queryFrom } from '../../services/queries/parameters.js';
import type { Query } from '../../services/queries/query.js';
import { pastRecordSchema, placeQuery, readPastSlice, readTrend } from '../../services/reports/past.js';
import { pastSummaryRecord, pastSummarySchema } from '../../services/reports/past-totals.js';
import type { Context } from '../../services/store/context.js';
import { historyEndpoints, withAsOf } from './history-endpoints.js';

export interface Endpoint {
  id: string;
  path: string;
  summary: string;
  query: z.ZodObject;
  reply: z.ZodType;
  /** `input` holds the parameters of the path and the query, as text. */
  read(context: Context, actor: Actor, input: Record<string, string>): Promise<unknown>;
}

const DEFAULT_PAGE = 100;
const LARGEST_PAGE = 500;

const paging = z.object({
  limit: wholeNumber(1, LARGEST_PAGE).optional().describe(`items on a page; ${DEFAULT_PAGE} by default`),
  cursor: z.string().optional().describe('the nextCursor of the page before'),
});

const pageSchema = (record: z.ZodType): z.ZodType =>
  z.object({
    items: z.array(record),
    total: z.int().describe('Of all pages.'),
    nextCursor: z.string().nullable().describe('Null on the last page.'),
  });

async function readPaged(
  parameters: z.ZodObject,
  { subject }: Listing,
  input: Record<string, string>,
  read: (query: Query, request: SliceRequest) => Promise<Slice<unknown>>,
): Promise<unknown> {
  const query = queryFrom(subject, parseBody(parameters, input));
  const { items, total, nextCursor } = await read(query, { limit: DEFAULT_PAGE, ...parseBody(paging, input) });
  return { items, total: await total(), nextCursor };
}

function paged(listing: Listing): Pick<Endpoint, 'query' | 'reply' | 'read'> {
  const parameters = parametersOf(listing.subject);
  return {
    query: parameters.extend(paging.shape),
    reply: pageSchema(listing.record),
    read: (context, actor, input) =>
      readPaged(parameters, listing, input, (query, request) => readSlice(context, actor, listing, query, request)),
  };
}

const compliance = withAsOf(paged(complianceListing), pageSchema(pastRecordSchema), (context, actor, input, at) =>
  readPaged(parametersOf('devices'), complianceListing, input, (query, request) =>
    readPastSlice(context, actor, query, at, request),
  ),
);

const summary = withAsOf(
  {
    query: placeFilter,
    reply: summaryRecordSchema,
    read: (context, actor, input) => readSummary(context, actor, parseBody(placeFilter, input)),
  },
  pastSummarySchema,
  async (context, actor, input, at) =>
    pastSummaryRecord((await readTrend(context, actor, placeQuery(parseBody(placeFilter, input)), { at })).summary),
);

const grouping = z.object({
  groupBy: groupParameter.default('organization').describe(`${groupParameter.description}; organization by default`),
});

function counted({ subject }: Listing): Endpoint {
  const parameters = parametersOf(subject).omit({ order: true });
  return {
    id: `count${titleCase(subject)}`,
    path: `/api/v1/counts/${subject}`,
    summary: `How many ${subject} each group has, the largest first`,
    query: parameters.extend(grouping.shape),
    reply: z.object({ items: z.array(countRecordSchema) }),
    read: async (context, actor, input) => ({
      items: await readCounts(
        context,
        actor,
        queryFrom(subject, parseBody(parameters, input)),
        parseBody(grouping, input).groupBy,
      ),
    }),
  };
}

const deviceFilters = parametersOf('devices').omit({ order: true, top: true });

export const endpoints: Endpoint[] = [
  { id: 'listDevices', path: '/api/v1/devices', summary: 'Devices, by name', ...paged(deviceListing) },
  {
    id: 'getDevice',
    path: '/api/v1/devices/:id',
    summary: 'One device, with its volumes, findings and key IDs',
    query: z.object({}),
    reply: detailRecordSchema,
    read: (context, actor, { id = '' }) => readDevice(context, actor, id),
  },
  { id: 'listVolumes', path: '/api/v1/volumes', summary: 'Watched volumes and forecasts', ...paged(volumeListing) },
  { id: 'listCompliance', path: '/api/v1/compliance', summary: "Each device's verdict", ...compliance },
  {
    id: 'getComplianceSummary',
    path: '/api/v1/compliance/summary',
    summary: 'Totals by verdict, cause and where keys are held',
    ...summary,
  },
  ...historyEndpoints,
  { id: 'listAlerts', path: '/api/v1/alerts', summary: 'Alerts, critical ones first', ...paged(alertListing) },
  { id: 'listJobs', path: '/api/v1/jobs', summary: 'Jobs, by device', ...paged(jobListing) },
  {
    id: 'countChecks',
    path: '/api/v1/checks',
    summary: 'How many devices fail, pass or have no result for each site check',
    query: deviceFilters,
    reply: z.object({ items: z.array(checkCountSchema) }),
    read: async (context, actor, input) => ({
      items: await readCheckCounts(context, actor, queryFrom('devices', parseBody(deviceFilters, input)).where),
    }),
  },
  {
    id: 'listCheckResults',
    path: '/api/v1/checks/results',
    summary: "Each device's site checks",
    ...paged(checkListing),
  },
  ...[deviceListing, volumeListing, alertListing, jobListing].map(counted),
];
