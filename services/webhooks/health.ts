// How each webhook is doing, and a way to try one.
import { randomUUID } from 'node:crypto';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { auditReading } from '../audit/write.js';
import { Failure, messageOf } from '../model/errors.js';
import type { WebhookEvent } from '../model/webhook-event.js';
import type { Context, Reader } from '../store/context.js';
import { countOf } from '../store/page.js';
import { sendEvent } from './send.js';
import type { WebhookHealth } from './types.js';
import { webhooksOf } from './webhooks.js';

export async function webhookHealth({ db, config }: Reader): Promise<WebhookHealth[]> {
  const health: WebhookHealth[] = [];
  for (const { name } of webhooksOf(config)) {
    const waiting = db.selectFrom('webhook_events').where('webhook', '=', name);
    const failing = waiting.select('problem').where('problem', 'is not', null).orderBy('due_at', 'desc').limit(1);
    health.push({
      name,
      waiting: await countOf(waiting),
      problem: (await failing.executeTakeFirst())?.problem ?? null,
    });
  }
  return health;
}

function testEvent(now: number): WebhookEvent {
  const [timestamp, summary] = [new Date(now).toISOString(), 'This is a test from Drivewarden. Nothing is wrong.'];
  const open = { acknowledgedBy: null, resolvedAt: null, resolution: null };
  return {
    type: 'webhook.test',
    timestamp,
    summary,
    data: {
      alert: {
        id: randomUUID(),
        kind: 'space',
        cause: 'low-space',
        severity: 'warning',
        summary,
        openedAt: timestamp,
        ...open,
      },
      device: { id: randomUUID(), hostname: 'SAMPLE', organization: 'default', location: 'default' },
    },
  };
}

/** Sends a test event to the named webhook, or to each, past the outbox. */
export async function testWebhooks(
  context: Context,
  actor: Actor,
  wanted?: string,
): Promise<Omit<WebhookHealth, 'waiting'>[]> {
  const action = 'webhook.test';
  await authorizeGlobal(context, actor, { action });
  const all = webhooksOf(context.config);
  const chosen = all.filter(({ name }) => wanted === undefined || name === wanted);
  if (all.length === 0) throw new Failure('setup', 'The settings have no webhooks. See docs/webhooks.md.');
  if (chosen.length === 0)
    throw new Failure(
      'not-found',
      `No webhook has that name. These do exist: ${all.map(({ name }) => name).join(', ')}.`,
    );
  return Promise.all(
    chosen.map(async (webhook) => {
      const sending = sendEvent(webhook, `msg_${randomUUID()}`, testEvent(context.clock()), context.clock());
      const problem = await sending.then(() => null, messageOf);
      await auditReading(context, actor, { action, outcome: problem ? 'failed' : 'ok', detail: webhook.name });
      return { name: webhook.name, problem };
    }),
  );
}
