import type { Activity } from 'botbuilder';
import { type AppCredentials, ConnectorClient } from 'botframework-connector';
import { messageOf } from '../../services/model/errors.js';
import { SECOND } from '../../services/model/time.js';
import type { Context } from '../../services/store/context.js';
import { type Courier, SendError } from '../delivery/courier.js';
import type { Authentication } from './authentication.js';
import { findReference, type Reference } from './conversations.js';
import { activityOf } from './message.js';
import { isTrustedServiceUrl, type TeamsSettings } from './settings.js';

/** The SDK would wait for ever. */
const SEND_TIMEOUT = 10 * SECOND;

interface ConnectorFault {
  statusCode?: number;
  code?: string;
  response?: { bodyAsText?: string; headers?: { get(name: string): string | undefined } };
}

function classify(error: unknown): SendError {
  const { statusCode: status, code, response } = error as ConnectorFault;
  const message = status
    ? `Teams answered ${status}${code ? ` ${code}` : ''}.`
    : `Teams could not be reached (${messageOf(error)}).`;
  if (status === 404 && /ActivityNotFound/.test(`${code} ${response?.bodyAsText}`))
    return new SendError('gone', message);
  if (status === 403 || status === 404) return new SendError('forbidden', message);
  if (status === 400 || status === 413) return new SendError('refused', message);
  if (status === 500) return new SendError('failed', message);
  return new SendError('transient', message, (Number(response?.headers?.get('retry-after')) || 0) * SECOND);
}

/** The SDK silently repeats a send, which can double it and hides throttling from the outbox. */
function withoutRetries(client: ConnectorClient): ConnectorClient {
  (
    client as unknown as { client: { pipeline: { removePolicy(options: { phase: string }): void } } }
  ).client.pipeline.removePolicy({ phase: 'Retry' });
  return client;
}

export function createCourier(
  context: Context,
  settings: TeamsSettings,
  authentication: Authentication,
  timeout = SEND_TIMEOUT,
): Courier {
  async function call<Result>(
    conversation: string,
    use: (client: ConnectorClient, reference: Reference, options: { abortSignal: AbortSignal }) => Promise<Result>,
  ): Promise<Result> {
    const reference = await findReference(context, conversation);
    if (!reference || !isTrustedServiceUrl(settings, reference.serviceUrl)) {
      throw new SendError('forbidden', 'The bot has no address for this conversation. Mention it there once.');
    }
    let credentials: AppCredentials | undefined;
    try {
      credentials = await authentication.credentials();
      const client = withoutRetries(new ConnectorClient(credentials, { baseUri: reference.serviceUrl }));
      return await use(client, reference, { abortSignal: AbortSignal.timeout(timeout) });
    } catch (error) {
      // The SDK would go on using a token that Teams no longer takes. If no new one comes, the next attempt says so.
      if ((error as ConnectorFault).statusCode === 401) await credentials?.getToken(true).catch(() => undefined);
      throw classify(error);
    }
  }

  return {
    post: (conversation, card, threadId) =>
      call(conversation, async ({ conversations }, { threaded }, options) => {
        const target = threaded && threadId ? `${conversation};messageid=${threadId}` : conversation;
        return (await conversations.sendToConversation(target, activityOf(card) as Activity, options)).id;
      }),
    update: (conversation, messageId, card) =>
      call(conversation, async ({ conversations }, _, options) => {
        await conversations.updateActivity(
          conversation,
          messageId,
          { ...activityOf(card), id: messageId } as Activity,
          options,
        );
      }),
  };
}
