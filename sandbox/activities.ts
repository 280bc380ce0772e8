// The activities that Teams sends to a bot.
import { z } from 'zod';
import type { Place } from './directory.js';
import { botAccount, SANDBOX_TENANT_ID, type SandboxUser, teamsId } from './people.js';
import type { Activity } from './types.js';

const MENTION = `<at>${botAccount.name}</at>`;
const TYPED_MENTION = new RegExp(`${MENTION}|(?<!\\S)@${botAccount.name}(?![\\w.-])`, 'i');

export const fields = z.record(z.string(), z.unknown());
export const actionSchema = z.looseObject({
  type: z.enum(['Action.Execute', 'Action.Submit']),
  data: z.looseObject({ msteams: fields.optional() }).optional(),
});

export interface Origin {
  id: string;
  time: number;
  serviceUrl: string;
  user: SandboxUser;
  place: Place;
  threadId?: string;
}

/** The fields that every activity has. `eventType` is that of a conversationUpdate. */
export function envelope({ id, time, serviceUrl, user, place, threadId }: Origin, eventType?: string): object {
  const tenantId = SANDBOX_TENANT_ID;
  const common = {
    id,
    timestamp: new Date(time).toISOString(),
    serviceUrl,
    channelId: 'msteams',
    locale: 'en-US',
    from: { id: teamsId(user), name: user.name, aadObjectId: user.objectId },
    recipient: botAccount,
  };
  const tenant = { id: tenantId };
  if (place.user) {
    return {
      ...common,
      conversation: { id: place.id, conversationType: 'personal', tenantId },
      channelData: { tenant },
    };
  }
  const conversationId = threadId ? `${place.id};messageid=${threadId}` : place.id;
  const channel = { id: place.id };
  return {
    ...common,
    conversation: { id: conversationId, conversationType: 'channel', isGroup: true, tenantId },
    channelData: { tenant, team: { id: place.id }, channel, settings: { selectedChannel: channel }, eventType },
  };
}

const escapeHtml = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** In a channel, a bot hears only what mentions it. */
export function typedMessage(typed: string, place: Place, users: SandboxUser[] = []): Activity {
  const parts = typed.split(TYPED_MENTION).map(escapeHtml);
  if (parts.length === 1 && !place.user) parts.splice(0, 1, '', ` ${parts[0]}`);
  const entities = parts.slice(1).map(() => ({ type: 'mention', text: MENTION, mentioned: botAccount }));
  const text = parts.join(MENTION).replace(/(?<!\S)@([\w-]+)/g, (written, name: string) => {
    const user = users.find((one) => one.name.toLowerCase() === name.toLowerCase());
    if (!user) return written;
    const mention = `<at>${user.name}</at>`;
    entities.push({ type: 'mention', text: mention, mentioned: { id: teamsId(user), name: user.name } });
    return mention;
  });
  return { type: 'message', textFormat: 'plain', text, entities };
}

export function pressedAction(action: z.infer<typeof actionSchema>, inputs: object, inDialog: boolean): Activity {
  if (action.type === 'Action.Execute') {
    const { type, id, title, verb } = action;
    const value = { action: { type, id, title, verb, data: { ...action.data, ...inputs } }, trigger: 'manual' };
    return { type: 'invoke', name: 'adaptiveCard/action', value };
  }
  const { msteams, ...own } = action.data ?? {};
  const data = { ...own, ...inputs };
  const context = { theme: 'default' };
  if (msteams?.type === 'task/fetch') {
    return { type: 'invoke', name: 'task/fetch', value: { data: { ...data, ...msteams }, context } };
  }
  return inDialog
    ? { type: 'invoke', name: 'task/submit', value: { data, context } }
    : { type: 'message', value: data };
}

export const searchQuery = (query: string): Activity => ({
  type: 'invoke',
  name: 'composeExtension/query',
  value: {
    commandId: 'findDevice',
    parameters: [{ name: 'query', value: query }],
    queryOptions: { skip: 0, count: 25 },
  },
});
