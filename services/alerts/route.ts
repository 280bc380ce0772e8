// Turns changed alerts into posts, edits and thread replies. One replica at a time runs this.
import type { Device } from '../fleet/types.js';
import { HOUR, SECOND } from '../model/time.js';
import { dueForEdit, enqueue, PRIORITY } from '../outbox/outbox.js';
import { channelsFor, readChannels } from '../outbox/subscriptions.js';
import type { Channel, Post } from '../outbox/types.js';
import { policyFor } from '../settings/resolve-policy.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { placeAlerts } from './grouping.js';
import { escalationTime } from './observe.js';
import { quietUntil } from './quiet.js';
import type { Alert, ThreadReply } from './types.js';

const BATCH = 200;
/** A group changes with each of its members; this gathers those changes into one edit. */
const GROUP_EDIT_DELAY = 5 * SECOND;

type Placed = Pick<Device, 'id' | 'hostname' | 'organization' | 'location' | 'former_names'>;
type Link = Pick<Post, 'id' | 'kind' | 'conversation'> & { alert_id: string };

interface Due {
  alert: Alert;
  device: Placed;
  quietUntil: number | null;
}

async function takeDue(tx: Transaction): Promise<Due[]> {
  const now = tx.clock();
  const query = tx.db
    .selectFrom('alerts')
    .innerJoin('devices', 'devices.id', 'alerts.device_id')
    .selectAll('alerts')
    .select(['hostname', 'organization', 'location', 'former_names'])
    .where((eb) => eb.or([eb('route_at', '<=', now), eb('escalate_at', '<=', now)]))
    .limit(BATCH);
  const rows = await (tx.store.dialect === 'postgres' ? query.forUpdate('alerts').skipLocked() : query).execute();
  return rows.map(({ hostname, organization, location, former_names, ...alert }) => {
    const device = { id: alert.device_id, hostname, organization, location, former_names };
    const quiet = alert.resolved_at === null ? quietUntil(tx.config, device, alert.snoozed_until, now) : null;
    if ((alert.escalate_at ?? Infinity) <= now) {
      // Whoever is on call gets their full time to notice after the quiet ends.
      alert.escalate_at = quiet === null ? null : escalationTime(tx, device, quiet);
      if (quiet === null && alert.severity === 'critical') alert.news = 'escalated';
    }
    return { alert, device, quietUntil: quiet };
  });
}

/** Gives the links that it made. */
async function postNew(
  tx: Transaction,
  channel: Channel,
  due: Due[],
  links: Link[],
): Promise<{ alert_id: string; post_id: string }[]> {
  const posted = new Set(
    links.filter(({ conversation }) => conversation === channel.id).map(({ alert_id }) => alert_id),
  );
  const wanted = due.filter(({ alert, device, quietUntil: quiet }) => {
    if (posted.has(alert.id) || alert.resolved_at !== null || quiet !== null) return false;
    const severeEnough = channel.subscription.severity === 'warning' || alert.severity === 'critical';
    return severeEnough && channelsFor([channel], alert.kind, [device]).length > 0;
  });
  if (wanted.length === 0) return [];
  const placed = await placeAlerts(
    tx,
    channel.id,
    wanted.map(({ alert }) => alert),
  );
  const rows = [...placed].map(([alert, post_id]) => ({ alert_id: alert.id, conversation: channel.id, post_id }));
  await tx.db.insertInto('alert_posts').values(rows).execute();
  return rows;
}

async function reply(tx: Transaction, { alert, device }: Due, link: Link): Promise<void> {
  if (!alert.news) return;
  const group = link.kind === 'group';
  const mentions = alert.news === 'escalated' ? policyFor(tx.config, device).alerts.onCall : [];
  const payload: ThreadReply = { news: alert.news, hostname: device.hostname, summary: alert.summary, group, mentions };
  // A group's thread gets each kind of news once an hour, whatever the number of its members.
  const once = group
    ? [alert.news, link.id, Math.floor(tx.clock() / HOUR), ...mentions.map(({ id }) => id)].join(':')
    : undefined;
  await enqueue(tx, {
    once,
    conversation: link.conversation,
    kind: 'reply',
    ref: link.id,
    payload,
    priority: PRIORITY[alert.severity],
  });
}

async function routeBatch(tx: Transaction): Promise<number> {
  const due = await takeDue(tx);
  if (due.length === 0) return 0;
  const links: Link[] = await tx.db
    .selectFrom('alert_posts')
    .innerJoin('posts', 'posts.id', 'alert_posts.post_id')
    .select(['posts.id', 'posts.kind', 'posts.conversation', 'alert_id'])
    .where(
      'alert_id',
      'in',
      due.map(({ alert }) => alert.id),
    )
    .execute();
  const edits = new Map(links.map(({ id, kind }) => [id, kind === 'group' ? GROUP_EDIT_DELAY : 0]));
  for (const channel of await readChannels(tx)) {
    for (const { post_id } of await postNew(tx, channel, due, links)) edits.set(post_id, GROUP_EDIT_DELAY);
  }
  for (const [id, delay] of edits)
    await tx.db
      .updateTable('posts')
      .set(dueForEdit(tx.clock() + delay))
      .where('id', '=', id)
      .execute();
  for (const one of due) {
    const { alert, quietUntil: quiet } = one;
    const own = links.filter(({ alert_id }) => alert_id === alert.id);
    if (quiet === null) for (const link of own) await reply(tx, one, link);
    if (alert.news === 'worsened' && own.length > 0) {
      await tx.db
        .updateTable('posts')
        .set({ priority: PRIORITY.critical })
        .where(
          'id',
          'in',
          own.map(({ id }) => id),
        )
        .execute();
    }
    const next = { route_at: quiet, news: quiet === null ? null : alert.news, escalate_at: alert.escalate_at };
    await tx.db.updateTable('alerts').set(next).where('id', '=', alert.id).execute();
  }
  return due.length;
}

export async function routeAlerts(context: Context): Promise<void> {
  const now = context.clock();
  const due = context.db
    .selectFrom('alerts')
    .select('id')
    .where((eb) => eb.or([eb('route_at', '<=', now), eb('escalate_at', '<=', now)]));
  if (!(await due.limit(1).executeTakeFirst())) return;
  while ((await transact(context, routeBatch)) === BATCH);
}
