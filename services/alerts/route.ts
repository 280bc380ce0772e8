// Turns changed alerts into posts, edits, thread replies and webhook events. One replica at a time runs this.

import { sql } from 'kysely';
import type { Device } from '../fleet/types.js';
import { GROUP_EDIT_DELAY } from '../outbox/outbox.js';
import { readChannels } from '../outbox/subscriptions.js';
import type { Channel } from '../outbox/types.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import type { AlertNews } from '../store/tables.js';
import { queueAlertEvents } from '../webhooks/events.js';
import { awaitsCleanUpUntil } from './clean-up-first.js';
import { newsDueAt, REST_TIMES, stillHolds } from './decide.js';
import { follows, type Link, link, linksOf, markForEdit, unlink } from './links.js';
import { escalationTime } from './observe.js';
import { quietUntil } from './quiet.js';
import { escalateInPerson, reply } from './replies.js';
import type { Alert } from './types.js';

const BATCH = 200;

type Placed = Pick<Device, 'id' | 'hostname' | 'organization' | 'location' | 'former_names'>;

interface Due {
  alert: Alert;
  device: Placed;
  /** What its threads are told now. */
  tell: AlertNews | null;
  /** The alert's columns once that is done. */
  next: Partial<Alert>;
  /** Neither a channel nor a webhook hears of it yet. */
  awaitsCleanUp?: true;
}

/** News waits for a snooze, a maintenance window and its rest time, and is dropped if it is no longer true by then. */
function planFor(tx: Transaction, alert: Alert, device: Placed): Due {
  const now = tx.clock();
  const quiet = alert.resolved_at === null ? quietUntil(tx.config, device, alert.snoozed_until, now) : null;
  const news = alert.news && stillHolds(alert.news, alert) ? alert.news : null;
  const heldUntil = Math.max(quiet ?? 0, news ? newsDueAt(alert) : 0);
  const next: Partial<Alert> = { route_at: heldUntil > now ? heldUntil : null, news: heldUntil > now ? news : null };
  const tell = heldUntil > now ? null : news;
  if (tell && tell in REST_TIMES) {
    const critical = alert.severity === 'critical';
    const escalate_at = critical ? escalationTime(tx, device, now) : null;
    const peak = critical ? alert.severity : alert.peak;
    return { alert, device, tell, next: { ...next, acknowledged_by: null, notified_at: now, escalate_at, peak } };
  }
  if ((alert.escalate_at ?? Infinity) > now) return { alert, device, tell, next };
  // Whoever is on call gets their full time to notice after the quiet ends.
  if (quiet !== null) return { alert, device, tell, next: { ...next, escalate_at: escalationTime(tx, device, quiet) } };
  return {
    alert,
    device,
    tell: stillHolds('escalated', alert) ? 'escalated' : tell,
    next: { ...next, escalate_at: null },
  };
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
  const due: Due[] = [];
  for (const { hostname, organization, location, former_names, ...alert } of rows) {
    const device = { id: alert.device_id, hostname, organization, location, former_names };
    const until = await awaitsCleanUpUntil(tx, alert, device);
    due.push(
      until
        ? { alert, device, tell: null, next: { route_at: until }, awaitsCleanUp: true }
        : planFor(tx, alert, device),
    );
  }
  return due;
}

const inMaintenance = ({ config, clock }: Transaction, device: Placed): boolean =>
  quietUntil(config, device, null, clock()) !== null;

const isWanted = (tx: Transaction, channel: Channel, { alert, device, awaitsCleanUp }: Due): boolean =>
  !awaitsCleanUp &&
  alert.resolved_at === null &&
  (channel.subscription.severity === 'warning' || alert.severity === 'critical') &&
  follows(channel, alert, device) &&
  !inMaintenance(tx, device);

/** The groups among these posts that are in their channel already, and in which no critical alert waits for anyone. */
async function calmGroups({ db }: Transaction, posts: string[], joining: string[]): Promise<Set<string>> {
  const waiting = db
    .selectFrom('alert_posts')
    .innerJoin('alerts', 'alerts.id', 'alert_posts.alert_id')
    .select('post_id')
    .where('post_id', '=', sql.ref<string>('posts.id'))
    .where('alerts.id', 'not in', joining)
    .where((eb) => eb('severity', '=', 'critical').and('resolved_at', 'is', null).and('acknowledged_by', 'is', null));
  const sent = db.selectFrom('posts').select('id').where('id', 'in', posts).where('message_id', 'is not', null);
  return new Set((await sent.where((eb) => eb.not(eb.exists(waiting))).execute()).map(({ id }) => id));
}

const nameOf = ({ alert_id, conversation }: Pick<Link, 'alert_id' | 'conversation'>): string =>
  `${alert_id} ${conversation}`;

async function routeBatch(tx: Transaction): Promise<number> {
  const due = new Map((await takeDue(tx)).map((one) => [one.alert.id, one]));
  if (due.size === 0) return 0;
  const alerts = [...due.values()].map(({ alert }) => alert);
  const channels = new Map((await readChannels(tx)).map((channel) => [channel.id, channel]));
  const before = new Set((await linksOf(tx, alerts)).map(nameOf));
  for (const channel of channels.values()) {
    const isNew = ({ alert }: Due): boolean => !before.has(nameOf({ alert_id: alert.id, conversation: channel.id }));
    const wanted = [...due.values()].filter((one) => isNew(one) && isWanted(tx, channel, one));
    await link(
      tx,
      channel,
      wanted.map(({ alert }) => alert),
    );
  }
  const links = await linksOf(tx, alerts);
  const joined = links.filter((one) => one.kind === 'group' && !before.has(nameOf(one)));
  const calm =
    joined.length > 0
      ? await calmGroups(
          tx,
          joined.map(({ id }) => id),
          joined.map((one) => one.alert_id),
        )
      : new Set();
  const edits = new Map<string, [delay: number, critical: boolean]>();
  for (const one of links) {
    const { alert, device, tell } = due.get(one.alert_id) as Due;
    const critical = alert.severity === 'critical' && alert.resolved_at === null;
    edits.set(one.id, [one.kind === 'group' ? GROUP_EDIT_DELAY : 0, critical || edits.get(one.id)?.[1] === true]);
    // A card that is new here needs no reply, unless that reply mentions someone.
    const news =
      before.has(nameOf(one)) || tell === 'escalated' ? tell : critical && calm.has(one.id) ? 'joined' : null;
    if (!follows(channels.get(one.conversation), alert, device)) await unlink(tx, one);
    else if (news) await reply(tx, news, alert, device, one);
  }
  for (const [id, [delay, critical]] of edits) await markForEdit(tx, id, delay, critical);
  await queueAlertEvents(
    tx,
    [...due.values()]
      .filter((one) => !one.awaitsCleanUp)
      .map((one) => ({ ...one, inMaintenance: inMaintenance(tx, one.device) })),
  );
  for (const { alert, device, tell, next } of due.values()) {
    if (tell === 'escalated') await escalateInPerson(tx, alert, device);
    await tx.db.updateTable('alerts').set(next).where('id', '=', alert.id).execute();
  }
  return due.size;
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
