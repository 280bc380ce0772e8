// Sends a webhook's waiting events. One replica at a time does this, for each webhook by itself.
import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { DAY, HOUR, MINUTE, SECOND } from '../model/time.js';
import type { WebhookEvent } from '../model/webhook-event.js';
import { tellAdmins } from '../outbox/notices.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import type { Row } from '../store/tables.js';
import { AUDIT_STREAM, queueAuditEntries } from './audit-feed.js';
import { sendEvent } from './send.js';
import type { Webhook } from './webhooks.js';

type Queued = Row<'webhook_events'>;

const AT_ONCE = 4;
/** A turn ends after this long, so that a long queue holds up neither a stop nor a reload. */
const TURN = 2 * SECOND;
const LONGEST_DELAY = 10 * MINUTE;
const LONGEST_PAUSE = HOUR;
const TELL_ADMINS_AFTER = HOUR;
const GIVE_UP_AFTER = 7 * DAY;

/** A new webhook gets the alerts that are open, as a new subscription does, and a changed one loses those it has left. */
async function routeIfChanged(
  context: Context,
  { name, organizations, locations, kinds, severity }: Webhook,
): Promise<void> {
  const filter = JSON.stringify([organizations, locations, kinds, severity]);
  if ((await readMeta(context.db, `webhook-filter:${name}`)) === filter) return;
  await transact(context, async ({ db }) => {
    await db.updateTable('alerts').set({ route_at: 0 }).where('resolved_at', 'is', null).execute();
    await writeMeta(db, `webhook-filter:${name}`, filter);
  });
}

/** The first of each stream, if its time has come. A time beyond the longest delay was set by a clock that was ahead. */
const dueEvents = ({ db, clock }: Context, { name }: Webhook): Promise<Queued[]> =>
  db
    .selectFrom('webhook_events as due')
    .selectAll()
    .where('webhook', '=', name)
    .where((eb) => eb('due_at', '<=', clock()).or('due_at', '>', clock() + LONGEST_DELAY))
    .where((eb) => {
      const stream = eb.selectFrom('webhook_events').where('webhook', '=', name).whereRef('stream', '=', 'due.stream');
      return eb.not(eb.exists(stream.select('id').whereRef('position', '<', 'due.position')));
    })
    .orderBy('due_at')
    .limit(AT_ONCE)
    .execute();

const remove = ({ db }: Transaction, { id }: Queued): Promise<unknown> =>
  db.deleteFrom('webhook_events').where('id', '=', id).execute();

async function noteFailure(tx: Transaction, queued: Queued, { message, retryAfterSeconds }: Failure): Promise<void> {
  const [now, problem, { webhook }] = [tx.clock(), cleanText(message, 300), queued];
  const attempts = queued.attempts + 1;
  const due_at = now + Math.min(LONGEST_DELAY, 2 ** attempts * SECOND);
  await tx.db.updateTable('webhook_events').set({ attempts, due_at, problem }).where('id', '=', queued.id).execute();
  if (retryAfterSeconds)
    await writeMeta(tx.db, `webhook-paused:${webhook}`, now + Math.min(LONGEST_PAUSE, retryAfterSeconds * SECOND));
  // The count keeps our own downtime from being taken for the receiver's.
  const failingFor = Math.min(now - queued.created_at, (attempts - 3) * LONGEST_DELAY * 2);
  if (failingFor >= TELL_ADMINS_AFTER)
    await tellAdmins(tx, `webhook:${webhook}:${Math.floor(now / DAY)}`, null, {
      title: `Webhook ${webhook} has been failing for over an hour`,
      text: `${problem} Its events are kept and tried again for seven days. Try it with "drivewarden webhooks test".`,
    });
  if (failingFor < GIVE_UP_AFTER || queued.stream === AUDIT_STREAM) return;
  const { type, summary }: WebhookEvent = JSON.parse(queued.event);
  const detail = `${webhook} did not take ${type} in seven days (${summary}). ${problem}`;
  await remove(tx, queued);
  await writeAudit(tx, SYSTEM, { action: 'webhook.send', outcome: 'failed', detail });
}

/** Gives whether the receiver took it. */
async function deliver(context: Context, webhook: Webhook, queued: Queued): Promise<boolean> {
  try {
    await sendEvent(webhook, queued.id, JSON.parse(queued.event), context.clock());
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    await transact(context, (tx) => noteFailure(tx, queued, error));
    return false;
  }
  await transact(context, (tx) => remove(tx, queued));
  return true;
}

async function isPaused({ db, clock }: Context, { name }: Webhook): Promise<boolean> {
  const left = ((await readMeta(db, `webhook-paused:${name}`)) ?? 0) - clock();
  return left > 0 && left <= LONGEST_PAUSE;
}

export async function deliverEvents(context: Context, webhook: Webhook): Promise<void> {
  await routeIfChanged(context, webhook);
  await queueAuditEntries(context, webhook);
  const end = performance.now() + TURN;
  while (performance.now() < end && !(await isPaused(context, webhook))) {
    const taken = await Promise.all((await dueEvents(context, webhook)).map((one) => deliver(context, webhook, one)));
    if (!taken.includes(true)) return;
  }
}
