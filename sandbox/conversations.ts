// The operations of the Bot Connector's /v3/conversations.

import { z } from 'zod';
import { type Directory, PERSONAL, type Place } from './directory.js';
import { checkFileCards } from './file-cards.js';
import type { History } from './history.js';
import { badArgument, checked, Refusal, type Reply, tooBig } from './http.js';
import { botAccount, SANDBOX_TENANT_ID, teamsId } from './people.js';
import type { CallKind, CountCall } from './rate-limit.js';
import type { Activity, Post } from './types.js';

const MAX_UTF16_BYTES = 100 * 1024;

const activitySchema = z
  .looseObject({
    type: z.enum(['message', 'typing']),
    text: z.string().optional(),
    attachments: z.array(z.looseObject({ contentType: z.string() })).optional(),
    entities: z.array(z.looseObject({ type: z.string() })).optional(),
  })
  .refine(
    ({ type, text, attachments }) => type === 'typing' || text || attachments?.length,
    'needs text or attachments',
  );

const withId = z.object({ id: z.string() });
const creationSchema = z.object({
  members: z.array(withId).nullish(),
  tenantId: z.string().optional(),
  channelData: z.object({ channel: withId.optional(), tenant: withId.optional() }).nullish(),
  activity: z.unknown().optional(),
});

/** A call whose conversation is known, but which has not been carried out. */
export interface Operation {
  place: Place;
  kind: CallKind;
  run(): Reply;
}

export type FindOperation = (method: string, path: string[], body: unknown) => Operation;

const missingActivity = (): Refusal =>
  new Refusal(404, 'ActivityNotFoundInConversation', 'The message was not found in the conversation.');

function acceptedActivity(body: unknown): Activity {
  const activity = checked(activitySchema, body);
  const counted = JSON.stringify(activity).replace(/data:image\/\w+;base64,[\w+/=]+/g, '');
  if (counted.length * 2 > MAX_UTF16_BYTES) throw tooBig();
  return activity;
}

export function createConversations(directory: Directory, history: History, count: CountCall): FindOperation {
  function placeWithId(id: string): Place {
    const place = directory.placeWithId(id);
    if (!place) throw new Refusal(404, 'ConversationNotFound', 'Conversation not found.');
    return place;
  }

  function operation(place: Place, kind: CallKind, status: number, act: () => unknown): Operation {
    const run = (): Reply => {
      const installed = history.installed(place);
      if (installed === undefined && place.user) {
        throw new Refusal(403, 'ForbiddenOperationException', "The bot is not installed in the user's personal scope.");
      }
      if (!installed) throw new Refusal(403, 'BotNotInConversationRoster', 'The bot is not part of the conversation.');
      count(place.id, kind);
      return { status, body: act() };
    };
    return { place, kind, run };
  }

  function send(place: Place, body: unknown, threadId?: string, replyToId?: string): string {
    const activity = acceptedActivity(body);
    checkFileCards(activity, place);
    if (threadId && history.wasDeleted(threadId)) throw missingActivity();
    const id = history.nextId();
    const stored = { ...activity, ...(replyToId && { replyToId }), id, from: botAccount };
    if (activity.type === 'message') history.add(place, stored, { threadId });
    return id;
  }

  function ownPost(place: Place, id: string): Post {
    const post = history.find(id);
    if (!post || post.conversation !== place.conversation || post.user !== place.user) throw missingActivity();
    if (post.author) throw new Refusal(403, 'NotEnoughPermissions', 'A bot can change only its own messages.');
    return post;
  }

  function member(place: Place, id: string): object {
    const key = directory.userWithId(id);
    if (!key || (place.user ? place.user !== key : directory.user(key).outsideTeams)) {
      throw new Refusal(404, 'MemberNotFoundInConversation', 'The member was not found in the conversation.');
    }
    const user = directory.user(key);
    return {
      id: teamsId(user),
      name: user.name,
      aadObjectId: user.objectId,
      email: user.email,
      userPrincipalName: user.guest ? `${user.email.replace('@', '_')}#EXT#@example.com` : user.email,
      userRole: user.guest ? 'guest' : 'user',
      tenantId: SANDBOX_TENANT_ID,
    };
  }

  function create(body: unknown): Operation {
    const { members, tenantId, channelData, activity } = checked(creationSchema, body);
    if (channelData?.channel) {
      const channel = placeWithId(channelData.channel.id);
      return operation(channel, 'write', 201, () => {
        const activityId = send(channel, activity);
        return { id: `${channel.id};messageid=${activityId}`, activityId };
      });
    }
    if ((tenantId ?? channelData?.tenant?.id) !== SANDBOX_TENANT_ID) throw badArgument("tenantId: must be the user's");
    // An address finds someone on a roster, but opens no chat.
    const user = members?.length === 1 && !members[0]?.id.includes('@') && directory.userWithId(members[0]?.id ?? '');
    if (!user) throw badArgument('members: must be one user, by Teams ID or Entra object ID');
    const chat = directory.place(PERSONAL, user);
    // The Teams ID from the roster of a team that has the bot needs no personal installation. An object ID does.
    const inTeam =
      !directory.user(user).outsideTeams &&
      directory.channels.some((name) => history.installed(directory.place(name, user)));
    if (inTeam && members?.[0]?.id.startsWith('29:') && history.installed(chat) === undefined)
      history.setInstalled(chat, true);
    return operation(chat, 'write', 201, () => ({
      id: chat.id,
      activityId: activity ? send(chat, activity) : undefined,
    }));
  }

  return (method, [conversationId, collection, item], body) => {
    if (method === 'POST' && !conversationId) return create(body);
    const [placeId = '', threadId] = (conversationId ?? '').split(';messageid=');
    const place = placeWithId(placeId);
    const route = `${method} ${collection}`;
    if (route === 'POST activities') {
      return operation(place, 'write', 201, () => ({ id: send(place, body, place.user ? undefined : threadId, item) }));
    }
    if (route === 'PUT activities' && item) {
      return operation(place, 'write', 200, () => {
        history.edit(ownPost(place, item), { ...acceptedActivity(body), from: botAccount });
        return { id: item };
      });
    }
    if (route === 'DELETE activities' && item) {
      return operation(place, 'write', 200, () => history.remove(ownPost(place, item)));
    }
    if (route === 'GET members' && item) return operation(place, 'read', 200, () => member(place, item));
    throw new Refusal(404, 'NotFound', 'The sandbox does not have this part of the Bot Connector.');
  };
}
