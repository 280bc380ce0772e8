import type { Activity } from 'botbuilder';
import { type AppCredentials, ConnectorClient } from 'botframework-connector';
import { messageOf } from '../../services/model/errors.js';
import { SECOND } from '../../services/model/time.js';
import { chatsOf, rememberChat, UNOPENED } from '../../services/outbox/notices.js';
import { readChannels } from '../../services/outbox/subscriptions.js';
import type { Context } from '../../services/store/context.js';
import { type Courier, SendError } from '../delivery/courier.js';
import type { Authentication } from './authentication.js';
import { findReference, type Reference, saveReference } from './conversations.js';
import { activityOf } from './message.js';
import { openChat, teamsIdIn } from './open-chat.js';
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

export interface TeamsCourier extends Courier {
  /** For a message that is no Adaptive Card. */
  send(conversation: string, activity: Partial<Activity>): Promise<unknown>;
  remove(conversation: string, messageId: string): Promise<unknown>;
}

export function createCourier(
  context: Context,
  settings: TeamsSettings,
  authentication: Authentication,
  timeout = SEND_TIMEOUT,
): TeamsCourier {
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

  /** The conversation itself, or the chat that is opened for it now. */
  async function resolve(conversation: string): Promise<string> {
    if (!conversation.startsWith(UNOPENED)) return conversation;
    const handle = conversation.slice(UNOPENED.length);
    const [known] = await chatsOf(context, [handle]);
    if (known) return known;
    const channels = (await readChannels(context)).filter(({ problem }) => problem === null);
    for (const [index, { id: channel }] of channels.entries()) {
      const opened = await call(channel, async (client, { serviceUrl }, options) => {
        // Someone in none of the teams may still have had the app installed for them.
        const id =
          (await teamsIdIn(client, channel, handle, options)) ??
          (index === channels.length - 1 && !handle.includes('@') && handle);
        return id && { serviceUrl, chat: await openChat(client, settings, id, options) };
      });
      if (!opened) continue;
      await saveReference(context, opened.chat, { serviceUrl: opened.serviceUrl, personal: true, threaded: false });
      await rememberChat(context, [handle], opened.chat);
      return opened.chat;
    }
    throw new SendError('forbidden', 'Someone has never opened the bot, and is in no team that has it.');
  }

  const direct: Courier = {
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
  return {
    send(conversation, activity) {
      const attempt = (): Promise<unknown> =>
        call(conversation, ({ conversations }, _, options) =>
          conversations.sendToConversation(conversation, activity as Activity, options),
        );
      // No outbox stands behind this, so after a stale token it tries again with the new one.
      return attempt().catch((error) =>
        /^Teams answered 401/.test(error.message) ? attempt() : Promise.reject(error),
      );
    },
    remove: (conversation, messageId) =>
      call(conversation, ({ conversations }, _, options) =>
        conversations.deleteActivity(conversation, messageId, options),
      ),
    post: async (conversation, card, threadId) => direct.post(await resolve(conversation), card, threadId),
    update: async (conversation, messageId, card) => direct.update(await resolve(conversation), messageId, card),
  };
}
