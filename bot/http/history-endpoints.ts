// The part of the REST API that reads history.
import { z } from 'zod';
import { readTimeline } from '../../services/history/device.js';
import { parseBody } from '../../services/model/parse-report.js';
import { isoTime } from '../../services/model/time.js';
import { readDevice } from '../../services/queries/details.js';
import { placeFilter } from '../../services/queries/parameters.js';
import { timeField } from '../../services/queries/records.js';
import { nowOf } from '../../services/queries/select.js';
import { DEFAULT_PERIOD } from '../../services/reports/page/pages.js';
import { placeQuery, readTrend, spanRecord, spanRecordSchema } from '../../services/reports/past.js';
import { trendRecord, trendSchema } from '../../services/reports/past-totals.js';
import { periodFrom, requireWhen } from '../../services/reports/when.js';
import type { Endpoint } from './rest-endpoints.js';

const asOf = z
  .string()
  .optional()
  .describe('answer from history, for an ISO time or for the end of a day like 2026-09-30');

/** Gives an endpoint the parameter `asOf`, with which `read` answers in its place. */
export const withAsOf = (
  present: Pick<Endpoint, 'query' | 'reply' | 'read'>,
  reply: z.ZodType,
  read: (...request: [...Parameters<Endpoint['read']>, at: number | undefined]) => Promise<unknown>,
): typeof present => ({
  query: present.query.extend({ asOf }),
  reply: z.union([present.reply, reply.describe('With asOf.')]),
  read: (context, actor, input) =>
    input.asOf === undefined
      ? present.read(context, actor, input)
      : read(context, actor, input, requireWhen('asOf', input.asOf, nowOf(context)).at),
});

export const historyEndpoints: Endpoint[] = [
  {
    id: 'getComplianceTrend',
    path: '/api/v1/compliance/trend',
    summary: 'Totals by verdict over a period',
    query: placeFilter.extend({
      asOf,
      period: z
        .string()
        .optional()
        .describe('like "last month", "30 days" or 2026-07-01..2026-09-30; 90 days by default'),
    }),
    reply: trendSchema,
    async read(context, actor, input) {
      const { at, since = (at ?? context.clock()) - DEFAULT_PERIOD } = periodFrom(
        { asOf: ['asOf', input.asOf], period: ['period', input.period] },
        nowOf(context),
      );
      return trendRecord(await readTrend(context, actor, placeQuery(parseBody(placeFilter, input)), { since, at }));
    },
  },
  {
    id: 'getDeviceHistory',
    path: '/api/v1/devices/:id/history',
    summary: "The changes of one device's protection, the oldest first",
    query: z.object({}),
    reply: z.object({ items: z.array(spanRecordSchema), historyStart: timeField }),
    async read(context, actor, { id = '' }) {
      const { spans, historyStart } = await readTimeline(context, actor, (await readDevice(context, actor, id)).id);
      return { items: spans.map(spanRecord), historyStart: isoTime(historyStart) };
    },
  },
];
