// Which message shows an alert in each channel.
import { dueForEdit, PRIORITY, withdrawPost } from '../outbox/outbox.js';
import { channelsFor } from '../outbox/subscriptions.js';
import type { Channel, Post } from '../outbox/types.js';
import type { Place } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { placeAlerts } from './grouping.js';
import type { Alert } from './types.js';

export type Link = Pick<Post, 'id' | 'kind' | 'conversation'> & { alert_id: string };

export const follows = (channel: Channel | undefined, alert: Alert, place: Place): boolean =>
  channel !== undefined && channelsFor([channel], alert.kind, [place]).length > 0;

export const linksOf = ({ db }: Transaction, alerts: Alert[]): Promise<Link[]> =>
  db
    .selectFrom('alert_posts')
    .innerJoin('posts', 'posts.id', 'alert_posts.post_id')
    .select(['posts.id', 'posts.kind', 'posts.conversation', 'alert_id'])
    .where('alert_id', 'in', ['', ...alerts.map(({ id }) => id)])
    .execute();

/** Gives each alert a card of its own in the channel, or a place in a group. */
export async function link(tx: Transaction, { id: conversation }: Channel, alerts: Alert[]): Promise<void> {
  if (alerts.length === 0) return;
  const rows = [...(await placeAlerts(tx, conversation, alerts))].map(([alert, post_id]) => ({
    alert_id: alert.id,
    conversation,
    post_id,
  }));
  await tx.db.insertInto('alert_posts').values(rows).execute();
}

/** Takes the alert out of a channel that no longer follows it. A card that then shows nothing says so. */
export async function unlink(tx: Transaction, { id, alert_id }: Link): Promise<void> {
  await tx.db.deleteFrom('alert_posts').where('alert_id', '=', alert_id).where('post_id', '=', id).execute();
  const others = tx.db.selectFrom('alert_posts').select('alert_id').where('post_id', '=', id).limit(1);
  if (!(await others.executeTakeFirst())) await withdrawPost(tx, id);
}

/** A post that shows a critical alert goes ahead of the others. */
export async function markForEdit(
  { db, clock }: Transaction,
  id: string,
  delay: number,
  critical: boolean,
): Promise<void> {
  const changes = { ...dueForEdit(clock() + delay), ...(critical && { priority: PRIORITY.critical }) };
  await db.updateTable('posts').set(changes).where('id', '=', id).execute();
}
