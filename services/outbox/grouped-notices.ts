// Notices that can come from many devices at once. Those of one hour share a message, which is edited as it grows.
import { HOUR } from '../model/time.js';
import type { Place } from '../settings/resolve-policy.js';
import { advisoryLock, type Transaction } from '../store/context.js';
import { tellConversations } from './notices.js';
import { dueForEdit, postById } from './outbox.js';
import { channelsFor, readChannels } from './subscriptions.js';
import type { Notice } from './types.js';

const KEPT_LINES = 30;

interface Entry extends Pick<Notice, 'title' | 'text'> {
  manyTitle(count: number): string;
  line: string;
}

export async function postGroupedNotice(
  tx: Transaction,
  topic: string,
  place: Place,
  { title, manyTitle, text, line }: Entry,
): Promise<void> {
  await advisoryLock(tx, topic);
  const once = `${topic}:${Math.floor(tx.clock() / HOUR)}`;
  for (const channel of channelsFor(await readChannels(tx), 'notice', [place])) {
    const post = await postById(tx, `${once}@${channel.id}`);
    if (!post) {
      await tellConversations(tx, once, [channel.id], { title, text, lines: [line] });
      continue;
    }
    const { count = 1, lines = [] }: Notice & { count?: number } = JSON.parse(post.payload ?? '{}');
    const payload = JSON.stringify({
      title: manyTitle(count + 1),
      text,
      count: count + 1,
      lines: [...lines, line].slice(0, KEPT_LINES),
    });
    await tx.db
      .updateTable('posts')
      .set({ payload, ...dueForEdit(tx.clock()) })
      .where('id', '=', post.id)
      .execute();
  }
}
