// What a webhook is sent. Receivers outlive releases, so an event may gain fields but never lose or rename one.
import { z } from 'zod';

const time = z.iso.datetime();
const text = z.string().nullable();

const device = z.object({ id: z.string(), hostname: z.string(), organization: z.string(), location: z.string() });

const alert = z.object({
  id: z.string().describe('The same in every event of one incident.'),
  kind: z.string(),
  cause: z.string(),
  severity: z.enum(['warning', 'critical']),
  summary: z.string(),
  openedAt: time,
  acknowledgedBy: text,
  resolvedAt: time.nullable(),
  resolution: text,
});

const job = z.object({
  id: z.string(),
  goal: z.string(),
  state: z.enum(['done', 'failed', 'cancelled', 'expired']),
  requestedBy: z.string(),
  note: text,
});

const entry = z.object({
  seq: z.int(),
  at: time,
  actorId: z.string(),
  actor: z.string(),
  origin: z.string(),
  action: z.string(),
  outcome: z.enum(['ok', 'refused', 'failed']),
  deviceId: text,
  hostname: text,
  organization: text,
  location: text,
  keyId: text,
  reason: text,
  detail: text,
  mac: z.string(),
});

const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, when: string, data: Shape) =>
  z
    .object({
      type: z.literal(type),
      timestamp: time,
      summary: z.string().describe("One line for a ticket's title."),
      data: z.object(data),
    })
    .describe(when);

export const webhookEventSchemas = [
  event('alert.opened', 'An alert opened or came back, or the webhook began to follow it.', { alert, device }),
  event('alert.worsened', 'An alert turned critical, its volume reached 0 bytes, or its acknowledgement ended.', {
    alert,
    device,
  }),
  event('alert.acknowledged', 'Someone acknowledged an alert, took it or started its fix.', { alert, device }),
  event('alert.resolved', 'An alert was resolved, or the webhook no longer follows it.', { alert, device }),
  event('job.ended', 'A job ended. The alert is the one that it was to fix, if there is one.', {
    job,
    alert: alert.nullable(),
    device,
  }),
  event('audit.entry', 'An entry was written to the audit log.', { entry }),
  event('webhook.test', 'Someone ran "drivewarden webhooks test". The alert and the device are samples.', {
    alert,
    device,
  }),
] as const;

export type WebhookEvent = z.infer<(typeof webhookEventSchemas)[number]>;
export type EventAlert = z.infer<typeof alert>;
export type EventDevice = z.infer<typeof device>;

/** What a body template can name. */
export const eventFields: string[] = [
  'type',
  'timestamp',
  'summary',
  ...Object.entries({ alert, device, job, entry }).flatMap(([part, { shape }]) =>
    Object.keys(shape).map((field) => `data.${part}.${field}`),
  ),
];
