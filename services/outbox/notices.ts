// One-off messages. Each has an ID, under which it is posted once.

import { areaOf, covers, EVERYWHERE, permissionsOf } from '../access/scope.js';
import type { Permission } from '../access/types.js';
import { DAY, SECOND } from '../model/time.js';
import type { Config } from '../settings/config.js';
import type { Place } from '../settings/resolve-policy.js';
import { advisoryLock, type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { dueForEdit, enqueue, PRIORITY } from './outbox.js';
import { channelsFor, readChannels } from './subscriptions.js';
import type { Notice, Post } from './types.js';

/** The people whom a grant names and who have the permission in all these places, or with none, everywhere. */
export function holdersOf({ access }: Config, permission: Permission, places: Place[]): string[] {
  const areas = places.length > 0 ? places.map(areaOf) : [EVERYWHERE];
  const grants = access.grants.filter((grant) => permissionsOf[grant.role].includes(permission));
  return grants.filter((grant) => areas.every((area) => covers([grant], area))).flatMap(({ users }) => users);
}

/** The chats that these people have with the bot. */
export async function chatsOf({ db }: Reader, handles: string[]): Promise<string[]> {
  if (handles.length === 0) return [];
  const rows = await db
    .selectFrom('personal_chats')
    .select('conversation')
    .distinct()
    .where('handle', 'in', handles)
    .execute();
  return rows.map(({ conversation }) => conversation);
}

/** Stands for a chat that has yet to be opened, and is followed by the person's object ID or address. */
export const UNOPENED = 'person:';

/** For those who must hear. Where someone has no chat with the bot, delivery tries to open one. */
export async function chatsOrUnopened(context: Reader, handles: string[]): Promise<string[]> {
  const chats: string[] = [];
  for (const handle of new Set(handles.map((one) => one.toLowerCase())))
    chats.push((await chatsOf(context, [handle]))[0] ?? UNOPENED + handle);
  return [...new Set(chats)];
}

export async function rememberChat(context: Context, handles: string[], conversation: string): Promise<void> {
  const known = await context.db.selectFrom('personal_chats').selectAll().where('handle', 'in', handles).execute();
  const fresh = [...new Set(handles)].filter(
    (handle) => !known.some((row) => row.handle === handle && row.conversation === conversation),
  );
  if (fresh.length === 0) return;
  await transact(context, ({ db }) =>
    db
      .insertInto('personal_chats')
      .values(fresh.map((handle) => ({ handle, conversation })))
      .onConflict((conflict) => conflict.column('handle').doUpdateSet({ conversation }))
      .execute(),
  );
}

export async function tellConversations(
  tx: Transaction,
  once: string,
  conversations: string[],
  payload: Notice,
): Promise<void> {
  for (const conversation of conversations) {
    await enqueue(tx, { once, conversation, kind: 'notice', ref: '', payload, priority: PRIORITY.warning });
  }
}

/** The channels that follow the place; with null, those that follow everything. */
const channelsAt = async (tx: Transaction, place: Place | null): Promise<string[]> =>
  channelsFor(await readChannels(tx), 'notice', place ? [place] : []).map(({ id }) => id);

export async function postNotice(tx: Transaction, id: string, place: Place | null, notice: Notice): Promise<void> {
  await tellConversations(tx, id, await channelsAt(tx, place), notice);
}

export async function tellPeople(tx: Transaction, id: string, handles: string[], notice: Notice): Promise<void> {
  await tellConversations(tx, id, await chatsOf(tx, handles), notice);
}

async function adminConversations(tx: Transaction, place: Place | null): Promise<string[]> {
  return [
    ...(await channelsAt(tx, place)),
    ...(await chatsOf(tx, holdersOf(tx.config, 'manage', place ? [place] : []))),
  ];
}

export async function tellAdmins(tx: Transaction, id: string, place: Place | null, notice: Notice): Promise<void> {
  await tellConversations(tx, id, await adminConversations(tx, place), notice);
}

/** Something that can happen to many devices at once. */
export interface Occurrence {
  /** Occurrences of one kind are counted together. */
  kind: string;
  /** Its own notice, while there are few. */
  notice: Notice;
  /** The notice that lists the others of that day, and its line there. */
  list: Notice;
  line: string;
}

const OWN_NOTICES_A_DAY = 3;
const KEPT_LINES = 30;

async function addLine(tx: Transaction, post: Pick<Post, 'id' | 'payload'>, line: string): Promise<void> {
  const { lines = [], more = 0, ...notice }: Notice = JSON.parse(post.payload ?? '');
  const grown = lines.length < KEPT_LINES ? { lines: [...lines, line] } : { lines, more: more + 1 };
  await tx.db
    .updateTable('posts')
    .set({ payload: JSON.stringify({ ...notice, ...grown }), ...dueForEdit(tx.clock() + 5 * SECOND) })
    .where('id', '=', post.id)
    .execute();
}

/** In each conversation, the first few occurrences of a day get a notice each, and the rest share one. */
async function tellOfOne(tx: Transaction, conversations: string[], occurrence: Occurrence): Promise<void> {
  const ref = `${occurrence.kind}:${Math.floor(tx.clock() / DAY)}`;
  await advisoryLock(tx, 'audit');
  for (const conversation of conversations) {
    const today = tx.db.selectFrom('posts').select(['id', 'payload']).where('kind', '=', 'notice');
    const posts = await today.where('ref', '=', ref).where('conversation', '=', conversation).execute();
    const list = posts.find(({ id }) => id.startsWith(`${ref}@`));
    const post = { conversation, kind: 'notice', ref, priority: PRIORITY.warning } as const;
    if (list) await addLine(tx, list, occurrence.line);
    else if (posts.length < OWN_NOTICES_A_DAY) await enqueue(tx, { ...post, payload: occurrence.notice });
    else await enqueue(tx, { ...post, once: ref, payload: { ...occurrence.list, lines: [occurrence.line] } });
  }
}

export const tellAdminsOfOne = async (tx: Transaction, place: Place, occurrence: Occurrence): Promise<void> =>
  tellOfOne(tx, await adminConversations(tx, place), occurrence);

export const tellChannelsOfOne = async (tx: Transaction, place: Place, occurrence: Occurrence): Promise<void> =>
  tellOfOne(tx, await channelsAt(tx, place), occurrence);
