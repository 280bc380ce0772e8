// One request to a webhook, signed as the Standard Webhooks specification says.
import { createHmac } from 'node:crypto';
import { type Answer, causeOf, outboundPost } from '../graph/outbound.js';
import { Failure } from '../model/errors.js';
import { version } from '../model/package-root.js';
import { SECOND } from '../model/time.js';
import type { WebhookEvent } from '../model/webhook-event.js';
import { PLACEHOLDER } from '../settings/webhook.js';
import { credentialsOf, type Webhook } from './webhooks.js';

const PATIENCE = 10 * SECOND;

const fieldOf = (event: WebhookEvent, path: string): string =>
  String(
    path.split('.').reduce<unknown>((part, name) => (part as Record<string, unknown> | null)?.[name], event) ?? '',
  );

/** Values are put into the template's strings before it becomes JSON, so none can change its structure. */
const bodyOf = ({ body }: Webhook, event: WebhookEvent): string =>
  body === undefined
    ? JSON.stringify(event)
    : JSON.stringify(body, (_, value: unknown) =>
        typeof value === 'string' ? value.replace(PLACEHOLDER, (_whole, path: string) => fieldOf(event, path)) : value,
      );

/** The body of an answer is never read, since a receiver may repeat a secret header in it. */
function refusalOf({ statusCode: status, headers }: Answer, now: number): Failure {
  if (status >= 300 && status < 400)
    return new Failure('setup', `The receiver answered ${status}. Redirects are not followed, so give the final URL.`);
  const asked = String(headers['retry-after'] ?? '');
  const seconds = /^\d+$/.test(asked) ? Number(asked) : (Date.parse(asked) - now) / SECOND;
  return new Failure('unavailable', `The receiver answered ${status}.`, seconds > 0 ? seconds : undefined);
}

/** Every try of one event has the same ID, by which a receiver can tell a repeat. */
export async function sendEvent(webhook: Webhook, id: string, event: WebhookEvent, now: number): Promise<void> {
  const credentials = credentialsOf(webhook);
  const [body, timestamp] = [bodyOf(webhook, event), String(Math.floor(now / SECOND))];
  const signatures = credentials.keys.map(
    (key) => `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  );
  const headers = {
    'content-type': 'application/json',
    'user-agent': `Drivewarden/${version}`,
    ...credentials.headers,
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': signatures.join(' '),
  };
  const answer = await outboundPost(webhook.url, { headers, body, signal: AbortSignal.timeout(PATIENCE) }).catch(
    (error: unknown) => {
      if ((error as Error).name === 'TimeoutError')
        throw new Failure('unavailable', `The receiver did not answer within ${PATIENCE / SECOND} seconds.`);
      throw new Failure('unavailable', `The receiver cannot be reached (${causeOf(error)}).`);
    },
  );
  if (answer.statusCode >= 300) throw refusalOf(answer, now);
}
