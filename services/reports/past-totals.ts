// The totals of the past, as the CLI and the REST API publish them.
import { z } from 'zod';
import type { PastSummary, Trend } from '../history/types.js';
import { verdicts } from '../model/protocol.js';
import { isoTime } from '../model/time.js';
import { worstFirst } from '../model/verdict-counts.js';
import { summaryRecordSchema } from '../queries/details.js';
import { timeField, timeOrNull } from '../queries/records.js';

const ranked = z
  .array(z.object({ name: z.string(), verdicts: z.record(z.enum(verdicts), z.int()) }))
  .describe('Worst first.');

export const pastSummarySchema = summaryRecordSchema
  .pick({ at: true, devices: true, verdicts: true, causes: true })
  .extend({ organizations: ranked, locations: ranked });
export type PastSummaryRecord = z.infer<typeof pastSummarySchema>;

export function pastSummaryRecord({ at, counts, causes, places }: PastSummary): PastSummaryRecord {
  const by = (part: 'organization' | 'location'): z.infer<typeof ranked> =>
    worstFirst(places, (place) => place[part]).map(({ name, counts: own }) => ({ name, verdicts: own }));
  const devices = Object.values(counts).reduce((sum, count) => sum + count);
  return {
    at: isoTime(at),
    devices,
    verdicts: counts,
    causes,
    organizations: by('organization'),
    locations: by('location'),
  };
}

export const trendSchema = z.object({
  items: z.array(summaryRecordSchema.pick({ at: true, verdicts: true })).describe('Oldest first, whole days apart.'),
  historyStart: timeField.nullable().describe('Set when the period begins before history does.'),
});

export const trendRecord = ({ points, historyStart }: Trend): z.infer<typeof trendSchema> => ({
  items: points.map(({ at, counts }) => ({ at: isoTime(at), verdicts: counts })),
  historyStart: timeOrNull(historyStart),
});
