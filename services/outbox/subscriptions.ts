import { authorize, refuse } from '../access/authorize.js';
import { areaOf, areasOf, covers, EVERYWHERE } from '../access/scope.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { type Area, describeArea, describeSubscription, type Subscription, type Topic } from '../settings/area.js';
import type { Place } from '../settings/resolve-policy.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import type { Channel } from './types.js';

export async function readChannels({ db }: Reader): Promise<Channel[]> {
  const rows = await db.selectFrom('channels').selectAll().orderBy('subscribed_at').execute();
  return rows.map(({ id, name, subscription, problem }) => ({
    id,
    name,
    subscription: JSON.parse(subscription),
    problem,
  }));
}

/** What may be shown in a channel: nothing, unless it subscribes. */
export async function audienceOf({ db }: Reader, conversation: string): Promise<Area[]> {
  const row = await db.selectFrom('channels').select('subscription').where('id', '=', conversation).executeTakeFirst();
  return row ? [JSON.parse(row.subscription)] : [];
}

/** With no places, the matter is the whole installation's, and goes only to channels that follow all of it. */
export function channelsFor(channels: Channel[], topic: Topic, places: Place[]): Channel[] {
  const areas = places.length > 0 ? places.map(areaOf) : [EVERYWHERE];
  return channels.filter(
    ({ subscription }) =>
      (subscription.topics?.includes(topic) ?? true) && areas.every((area) => covers([subscription], area)),
  );
}

/** Gives the conversation. The admin's role must cover what the channel follows now, and what it is to follow. */
async function authorizeChange(context: Context, actor: Actor, action: string, wanted: Area[]): Promise<string> {
  await authorize(context, actor, 'manage', { action });
  if (!actor.conversation || actor.conversation.personal)
    throw new Failure('invalid', 'Say that in the channel itself. To remove a channel that is gone, say "status".');
  const areas = [...(await audienceOf(context, actor.conversation.id)), ...wanted];
  if (areas.every((area) => covers(areasOf(actor, 'manage'), area))) return actor.conversation.id;
  const own = areasOf(actor, 'manage').map(describeArea).join(', or ');
  return refuse(
    context,
    actor,
    { action },
    new Failure('denied', `You are not allowed to do that: your role covers only ${own}.`),
  );
}

/** Alerts that are already open are posted too. An admin of one area who names none subscribes to that area. */
export async function subscribe(
  context: Context,
  actor: Actor,
  name: string,
  asked: Subscription,
): Promise<Subscription> {
  const own = areasOf(actor, 'manage');
  const implied = own.length === 1 ? own[0] : undefined;
  const { organizations = implied?.organizations, locations = implied?.locations } = asked;
  const subscription = { ...asked, organizations, locations };
  const id = await authorizeChange(context, actor, 'channel.subscribe', [subscription]);
  await transact(context, async (tx) => {
    const row = {
      name: cleanText(name, 100),
      subscription: JSON.stringify(subscription),
      subscribed_at: tx.clock(),
      problem: null,
    };
    await tx.db
      .insertInto('channels')
      .values({ id, ...row })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
      .execute();
    await tx.db.updateTable('alerts').set({ route_at: 0 }).where('resolved_at', 'is', null).execute();
    // A digest that still waits was written for the old subscription.
    const waiting = tx.db.deleteFrom('posts').where('conversation', '=', id).where('message_id', 'is', null);
    await waiting.where('kind', '=', 'digest').execute();
    await resumePosts(tx, id);
    await writeAudit(tx, actor, { action: 'channel.subscribe', detail: describeSubscription(subscription) });
  });
  return subscription;
}

/** Forgets the channel and its messages. Its cards stay in Teams as they are. */
export async function forgetChannel(tx: Transaction, actor: Actor, id: string, detail?: string): Promise<void> {
  await tx.db.deleteFrom('channels').where('id', '=', id).execute();
  await tx.db.deleteFrom('alert_posts').where('conversation', '=', id).execute();
  await tx.db.deleteFrom('posts').where('conversation', '=', id).execute();
  await writeAudit(tx, actor, { action: 'channel.unsubscribe', detail });
}

export async function unsubscribe(context: Context, actor: Actor): Promise<void> {
  const id = await authorizeChange(context, actor, 'channel.unsubscribe', []);
  await transact(context, (tx) => forgetChannel(tx, actor, id));
}

export const isUnnamed = async ({ db }: Reader, id: string): Promise<boolean> =>
  (await db.selectFrom('channels').select('name').where('id', '=', id).executeTakeFirst())?.name === cleanText(id, 100);

export async function renameChannel(context: Context, id: string, name: string): Promise<void> {
  await transact(context, ({ db }) =>
    db
      .updateTable('channels')
      .set({ name: cleanText(name, 100) })
      .where('id', '=', id)
      .execute(),
  );
}

async function resumePosts({ db, clock }: Transaction, conversation: string): Promise<void> {
  await db
    .updateTable('posts')
    .set({ due_at: clock(), attempts: 0 })
    .where('conversation', '=', conversation)
    .where('due_at', 'is not', null)
    .where('attempts', '>', 0)
    .execute();
}

/** Notes that Teams refuses a channel, or with null that it is back, in which case what waited is sent. */
export async function markChannel(context: Context, id: string, problem: string | null): Promise<void> {
  const row = await context.db.selectFrom('channels').select('problem').where('id', '=', id).executeTakeFirst();
  if (!row || row.problem === problem) return;
  await transact(context, async (tx) => {
    await tx.db.updateTable('channels').set({ problem }).where('id', '=', id).execute();
    if (problem === null) await resumePosts(tx, id);
  });
}
