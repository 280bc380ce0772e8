// The durable outbox. A post names what it shows, and is rendered when it is sent, so edits never queue up.

import { randomUUID } from 'node:crypto';
import { type Expression, type ExpressionBuilder, type SqlBool, sql } from 'kysely';
import { HOUR, MINUTE, SECOND } from '../model/time.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import type { PostKind, Tables } from '../store/tables.js';
import type { Notice, Post } from './types.js';

export const PRIORITY = { critical: 0, warning: 1, routine: 2 } as const;

/** A group changes with each of its members; this gathers those changes into one edit. */
export const GROUP_EDIT_DELAY = 5 * SECOND;

export interface NewPost {
  /** Given, it makes the post happen once per conversation however often it is asked for. */
  once?: string;
  conversation: string;
  kind: PostKind;
  ref: string;
  payload?: unknown;
  priority: number;
  /** For a reply that must wait its turn. */
  due_at?: number;
}

export async function enqueue({ db, clock }: Transaction, { once, payload, ...post }: NewPost): Promise<string> {
  const id = once ? `${once}@${post.conversation}` : randomUUID();
  const now = clock();
  const fresh = {
    message_id: null,
    problem: null,
    revision: 0,
    attempts: 0,
    due_at: now,
    created_at: now,
    touched_at: now,
  };
  await db
    .insertInto('posts')
    .values({ id, ...fresh, ...post, payload: payload === undefined ? null : JSON.stringify(payload) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return id;
}

/** The changes that make a post due for an edit. One that is already due keeps its time, and so its back-off. */
export const dueForEdit = (at: number) =>
  ({ revision: sql<number>`revision + 1`, due_at: sql<number>`coalesce(due_at, ${at})` }) as const;

export async function refreshPosts({ db, clock }: Transaction, kind: PostKind, ref: string): Promise<void> {
  await db.updateTable('posts').set(dueForEdit(clock())).where('kind', '=', kind).where('ref', '=', ref).execute();
}

export const WITHDRAWN: Notice = {
  title: 'No longer shown here',
  text: 'This channel does not follow that device any more. The device was moved, or the subscription has changed.',
};

/** A message that is in Teams is emptied, and one that is not is never sent. */
export async function withdrawPost({ db, clock }: Transaction, id: string): Promise<void> {
  await db.deleteFrom('posts').where('id', '=', id).where('message_id', 'is', null).execute();
  const emptied = { kind: 'notice', ref: '', payload: JSON.stringify(WITHDRAWN), ...dueForEdit(clock()) } as const;
  await db.updateTable('posts').set(emptied).where('id', '=', id).execute();
}

/** No post but a reply is put off for longer than this. One that is due later was timed by a clock that was ahead. */
export const LONGEST_DELAY = 2 * MINUTE;

const isDue =
  (now: number) =>
  (eb: ExpressionBuilder<Tables, 'posts'>): Expression<SqlBool> =>
    eb.or([
      eb('due_at', '<=', now),
      eb('due_at', '>', now + HOUR),
      eb('due_at', '>', now + LONGEST_DELAY).and(
        eb('kind', '!=', 'reply').or('created_at', '>', now).or('attempts', '>', 0),
      ),
    ]);

export async function dueConversations({ db, clock }: Reader): Promise<string[]> {
  const rows = await db
    .selectFrom('posts')
    .select('conversation')
    .distinct()
    .where('due_at', 'is not', null)
    .where(isDue(clock()))
    .execute();
  return rows.map(({ conversation }) => conversation);
}

/** Critical first, and new messages before edits. */
export const nextPost = ({ db, clock }: Reader, conversation: string): Promise<Post | undefined> =>
  db
    .selectFrom('posts')
    .selectAll()
    .where('conversation', '=', conversation)
    .where('due_at', 'is not', null)
    .where(isDue(clock()))
    .orderBy('priority')
    .orderBy(sql`message_id is not null`)
    .orderBy(sql`kind = 'reply'`)
    .orderBy('due_at')
    .limit(1)
    .executeTakeFirst();

export const postById = ({ db }: Reader, id: string): Promise<Post | undefined> =>
  db.selectFrom('posts').selectAll().where('id', '=', id).executeTakeFirst();

/**
 * It stays due if it changed while it was being sent. A group then waits afresh, or one that never stops changing
 * would take all of its channel's turns. A null `messageId` is a post that needed no message.
 */
export async function markSent(context: Context, post: Post, messageId: string | null): Promise<void> {
  const again = post.kind === 'group' ? sql`cast(${context.clock() + GROUP_EDIT_DELAY} as bigint)` : sql.ref('due_at');
  const due_at = sql<number | null>`case when revision = ${post.revision} then null else ${again} end`;
  await transact(context, ({ db }) =>
    db
      .updateTable('posts')
      .set({ message_id: messageId, due_at, attempts: 0, problem: null })
      .where('id', '=', post.id)
      .execute(),
  );
}

export async function markFailed(
  context: Context,
  post: Post,
  changes: Pick<Post, 'due_at' | 'problem'> & Partial<Post>,
): Promise<void> {
  await transact(context, ({ db }) =>
    db
      .updateTable('posts')
      .set({ attempts: post.attempts + 1, ...changes })
      .where('id', '=', post.id)
      .execute(),
  );
}
