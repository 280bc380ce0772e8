// What Teams remembers: the messages, and where the bot is installed.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { Failure } from '../services/model/errors.js';
import type { Clock } from '../services/model/time.js';
import type { Place } from './directory.js';
import type { Activity, Message, Post } from './types.js';

interface State {
  posts: Post[];
  deleted: string[];
  /** By conversation ID; false once the bot was removed. */
  installed: Record<string, boolean>;
}

export interface History {
  /** Changes whenever anything here does. */
  revision(): string;
  nextId(): string;
  posts(): Post[];
  /** Copies of the bot's messages, or of those that are `wanted`. */
  messages(wanted?: (post: Post) => boolean): Message[];
  find(id: string): Post | undefined;
  add(place: Place, activity: Activity & { id: string }, details: Pick<Post, 'threadId' | 'author'>): void;
  edit(post: Post, activity: Activity): void;
  remove(post: Post): void;
  wasDeleted(id: string): boolean;
  installed(place: Place): boolean | undefined;
  setInstalled(place: Place, installed: boolean): void;
}

function load(file: string | undefined): State {
  if (!file || !existsSync(file)) return { posts: [], deleted: [], installed: {} };
  const text = readFileSync(file, 'utf8');
  try {
    const { posts, deleted, installed } = JSON.parse(text);
    return { posts: [...posts], deleted: [...deleted], installed: { ...installed } };
  } catch {
    throw new Failure('setup', `${file} is damaged. Delete it to start with an empty channel.`);
  }
}

export function openHistory(file: string | undefined, clock: Clock): History {
  const state = load(file);
  let revision = randomUUID();
  let lastId = Number(state.posts.at(-1)?.id ?? 0);

  function save(): void {
    revision = randomUUID();
    if (!file) return;
    writeFileSync(`${file}.new`, JSON.stringify(state), { mode: 0o600 });
    renameSync(`${file}.new`, file);
  }

  return {
    revision: () => revision,
    nextId() {
      lastId = Math.max(lastId + 1, Date.now());
      return String(lastId);
    },
    posts: () => state.posts,
    messages: (wanted = () => true) =>
      state.posts
        .filter((post) => !post.author && wanted(post))
        .map(({ time, version, ...message }) => structuredClone(message)),
    find: (id) => state.posts.find((post) => post.id === id),
    add({ conversation, user }, activity, { threadId, author }) {
      const optional = { ...(user && { user }), ...(threadId && { threadId }), ...(author && { author }) };
      state.posts.push({ id: activity.id, conversation, activity, ...optional, time: clock(), version: 0 });
      save();
    },
    edit(post, activity) {
      post.activity = { ...activity, id: post.id, replyToId: post.activity.replyToId };
      post.version++;
      save();
    },
    remove(post) {
      state.posts = state.posts.filter((each) => each !== post);
      state.deleted.push(post.id);
      save();
    },
    wasDeleted: (id) => state.deleted.includes(id),
    installed: (place) => state.installed[place.id],
    setInstalled(place, installed) {
      state.installed[place.id] = installed;
      save();
    },
  };
}
