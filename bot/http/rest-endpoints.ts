// The REST API as a table, from which both its routes and its OpenAPI document are made.

import { z } from 'zod';
import type { Actor } from '../../services/access/types.js';
import { parseBody } from '../../services/model/parse-report.js';
import { titleCase } from '../../services/model/title-case.js';
import { countRecordSchema, readCounts } from '../../services/queries/counts.js';
import { detailRecordSchema, readDevice, readSummary, summaryRecordSchema } from '../../services/queries/details.js';
import { wholeNumber } from '../../services/queries/filter-kinds.js';
import {
  alertListing,
  complianceListing,
  deviceListing,
  jobListing,
  type Listing,
  readSlice,
  volumeListing,
} from '../../services/queries/listings.js';
import { groupParameter, parametersOf, placeFilter, queryFrom } from '../../services/queries/parameters.js';
import type { Context } from '../../services/store/context.js';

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

function paged(listing: Listing): Pick<Endpoint, 'query' | 'reply' | 'read'> {
  const parameters = parametersOf(listing.subject);
  return {
    query: parameters.extend(paging.shape),
    reply: z.object({
      items: z.array(listing.record),
      total: z.int().describe('Of all pages.'),
      nextCursor: z.string().nullable().describe('Null on the last page.'),
    }),
    async read(context, actor, input) {
      const query = queryFrom(listing.subject, parseBody(parameters, input));
      const request = { limit: DEFAULT_PAGE, ...parseBody(paging, input) };
      const { items, total, nextCursor } = await readSlice(context, actor, listing, query, request);
      return { items, total: await total(), nextCursor };
    },
  };
}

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
  { id: 'listCompliance', path: '/api/v1/compliance', summary: "Each device's verdict", ...paged(complianceListing) },
  {
    id: 'getComplianceSummary',
    path: '/api/v1/compliance/summary',
    summary: 'Totals by verdict, cause and where keys are held',
    query: placeFilter,
    reply: summaryRecordSchema,
    read: (context, actor, input) => readSummary(context, actor, parseBody(placeFilter, input)),
  },
  { id: 'listAlerts', path: '/api/v1/alerts', summary: 'Alerts, critical ones first', ...paged(alertListing) },
  { id: 'listJobs', path: '/api/v1/jobs', summary: 'Jobs, by device', ...paged(jobListing) },
  ...[deviceListing, volumeListing, alertListing, jobListing].map(counted),
];
