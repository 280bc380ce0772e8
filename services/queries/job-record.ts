import { z } from 'zod';
import type { Device } from '../fleet/types.js';
import type { Job } from '../jobs/types.js';
import { isoTime } from '../model/time.js';
import { maybeText, placed, placeFields, timeField, timeOrNull } from './records.js';

export const jobRecordSchema = z.object({
  id: z.string(),
  deviceId: z.string(),
  ...placed,
  goal: z.string().describe('The kind of goal, like comply, rotate or clean-up.'),
  state: z.enum(['queued', 'running', 'done', 'failed', 'cancelled', 'expired']),
  requestedBy: z.string(),
  requestedAt: timeField,
  finishedAt: timeField.nullable(),
  note: maybeText.describe('What it waits for, or why it ended.'),
});

export const jobRecord = (job: Job & Pick<Device, keyof typeof placed>): z.infer<typeof jobRecordSchema> => ({
  id: job.id,
  deviceId: job.device_id,
  ...placeFields(job),
  goal: JSON.parse(job.goal).kind,
  state: job.state,
  requestedBy: job.requested_by,
  requestedAt: isoTime(job.created_at),
  finishedAt: timeOrNull(job.finished_at),
  note: job.note,
});
