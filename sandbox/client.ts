// What a person can do in Teams. The HTTP API and the tests call the same functions, so each checks its request.

import { z } from 'zod';
import type { Clock } from '../services/model/time.js';
import { actionSchema, envelope, fields, type Origin, pressedAction, searchQuery, typedMessage } from './activities.js';
import type { BotLink } from './bot-link.js';
import { type Directory, PERSONAL } from './directory.js';
import type { Drive } from './drive.js';
import { consentIn } from './file-cards.js';
import type { History } from './history.js';
import { badArgument, checked } from './http.js';
import { botAccount } from './people.js';
import type { Activity, Message, Post } from './types.js';

const caller = z.object({ user: z.string(), conversation: z.string(), replica: z.int().min(0).optional() });
const saySchema = caller.extend({ text: z.string().min(1), threadId: z.string().optional() });
const actSchema = caller.extend({
  messageId: z.string().nullish(),
  action: actionSchema,
  inputs: fields.nullish(),
  inDialog: z.boolean().nullish(),
});
const consentSchema = caller.extend({
  conversation: z.string().default(PERSONAL),
  messageId: z.string(),
  action: z.enum(['accept', 'decline']),
});
const searchSchema = caller.extend({ conversation: z.string().default(PERSONAL), query: z.string() });
const shareSchema = caller.extend({ attachment: z.object({ contentType: z.string(), content: fields }) });

export interface Client {
  say(request: z.input<typeof saySchema>): Promise<Message[]>;
  act(request: z.input<typeof actSchema>): Promise<unknown>;
  /** Allows or declines a file that the bot offers. Gives the messages that the bot sends in answer. */
  consent(request: z.input<typeof consentSchema>): Promise<Message[]>;
  search(request: z.input<typeof searchSchema>): Promise<unknown>;
  /** Posts a result of `search` as the user's own message. */
  share(request: z.input<typeof shareSchema>): { id: string };
  /** A message activity that is not delivered, for a caller that posts it to the bot itself. */
  activity(request: { user: string; conversation: string } & Partial<Activity>): Activity;
  install(conversation: string, user: string): Promise<void>;
  uninstall(conversation: string, user?: string): Promise<void>;
  /** With `silently`, as when the whole team goes, the bot is not told. */
  deleteChannel(conversation: string, silently?: boolean): Promise<void>;
  isInstalled(conversation: string, user?: string): boolean;
  deleteMessage(id: string): void;
}

interface Surroundings {
  directory: Directory;
  history: History;
  bot: BotLink;
  drive: Drive;
  clock: Clock;
  serviceUrl: string;
}

export function createClient({ directory, history, bot, drive, clock, serviceUrl }: Surroundings): Client {
  function originOf(user: string, conversation: string): Origin {
    const place = directory.place(conversation, user);
    return { id: history.nextId(), time: clock(), serviceUrl, user: directory.user(user), place };
  }

  function existing(field: string, id: string): Post {
    const post = history.find(id);
    if (!post) throw badArgument(`${field}: no message has this ID`);
    return post;
  }

  /** Starts a thread, or continues that of `post`. Addressing the bot for the first time adds it, as in Teams. */
  function address(user: string, conversation: string, post?: Post): Origin {
    const origin = originOf(user, conversation);
    const installed = history.installed(origin.place);
    if (installed === false) throw badArgument('conversation: the bot was removed from it');
    if (!installed) history.setInstalled(origin.place, true);
    if (origin.place.user) return origin;
    return { ...origin, threadId: post?.conversation === conversation ? (post.threadId ?? post.id) : origin.id };
  }

  async function changeInstallation(conversation: string, user: string, added: boolean): Promise<void> {
    const origin = originOf(user, conversation);
    history.setInstalled(origin.place, added);
    await bot.deliver({ ...envelope(origin), type: 'installationUpdate', action: added ? 'add' : 'remove' });
    await bot.deliver({
      ...envelope(originOf(user, conversation), added ? 'teamMemberAdded' : 'teamMemberRemoved'),
      type: 'conversationUpdate',
      [added ? 'membersAdded' : 'membersRemoved']: [{ id: botAccount.id }],
    });
  }

  return {
    async say(request) {
      const { user, conversation, text, threadId, replica } = checked(saySchema, request);
      const origin = address(user, conversation, threadId ? existing('threadId', threadId) : undefined);
      const { id, place } = origin;
      const typed = typedMessage(text, place, Object.values(directory.users));
      history.add(
        place,
        { ...typed, id },
        { author: user, threadId: origin.threadId === id ? undefined : origin.threadId },
      );
      await bot.deliver({ ...envelope(origin), ...typed }, replica);
      return history.messages((message) => message.activity.replyToId === id || message.threadId === id);
    },
    async act(request) {
      const { user, conversation, messageId, action, inputs, inDialog, replica } = checked(actSchema, request);
      const post = messageId ? existing('messageId', messageId) : undefined;
      const pressed = pressedAction(action, inputs ?? {}, inDialog ?? false);
      return bot.deliver({ ...envelope(address(user, conversation, post)), ...pressed, replyToId: post?.id }, replica);
    },
    async consent(request) {
      const { user, conversation, messageId, action, replica } = checked(consentSchema, request);
      const post = existing('messageId', messageId);
      if (post.user !== user) throw badArgument("messageId: that message is not in this user's personal chat");
      const { name, content } = consentIn(post.activity);
      const choice =
        action === 'accept'
          ? { context: content.acceptContext, uploadInfo: drive.begin(name) }
          : { context: content.declineContext };
      const origin = address(user, conversation);
      const invoke = { type: 'invoke', name: 'fileConsent/invoke', value: { type: 'fileUpload', action, ...choice } };
      await bot.deliver({ ...envelope(origin), ...invoke, replyToId: post.id }, replica);
      return history.messages().filter((message) => message.user === user && Number(message.id) > Number(origin.id));
    },
    async search(request) {
      const { user, conversation, query, replica } = checked(searchSchema, request);
      return bot.deliver({ ...envelope(address(user, conversation)), ...searchQuery(query) }, replica);
    },
    share(request) {
      const { user, conversation, attachment } = checked(shareSchema, request);
      const { id, place } = originOf(user, conversation);
      history.add(place, { type: 'message', id, attachments: [attachment] }, { author: user });
      return { id };
    },
    activity({ user, conversation, ...overrides }) {
      const origin = address(user, conversation);
      return { ...envelope(origin), ...typedMessage('help', origin.place), ...overrides };
    },
    install: (conversation, user) => changeInstallation(conversation, user, true),
    uninstall: (conversation, user = 'admin') => changeInstallation(conversation, user, false),
    async deleteChannel(conversation, silently = false) {
      const origin = originOf('admin', conversation);
      history.setInstalled(origin.place, false);
      if (!silently) await bot.deliver({ ...envelope(origin, 'channelDeleted'), type: 'conversationUpdate' });
    },
    isInstalled: (conversation, user = 'admin') => history.installed(directory.place(conversation, user)) === true,
    deleteMessage: (id) => history.remove(existing('id', id)),
  };
}
