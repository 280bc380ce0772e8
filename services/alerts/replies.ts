// Replies in an alert's thread, since an edit of its card notifies nobody.

import { UNRESTRICTED } from '../access/scope.js';
import { HOUR } from '../model/time.js';
import { chatsOrUnopened } from '../outbox/notices.js';
import { enqueue, PRIORITY, postById } from '../outbox/outbox.js';
import type { Post } from '../outbox/types.js';
import { type PolicyTarget, policyFor } from '../settings/resolve-policy.js';
import type { Reader, Transaction } from '../store/context.js';
import { countOf } from '../store/page.js';
import type { AlertNews } from '../store/tables.js';
import { alertsWithin, groupMembers } from './alerts.js';
import { stillHolds } from './decide.js';
import type { Link } from './links.js';
import type { Alert, ThreadReply } from './types.js';

/** A group's thread gets each kind of news once an hour. What comes after that hour's reply waits for the next hour. */
async function slotFor(tx: Transaction, name: string, conversation: string): Promise<{ once: string; due_at: number }> {
  const hour = Math.floor(tx.clock() / HOUR);
  const told = (await postById(tx, `${name}:${hour}@${conversation}`))?.due_at === null;
  const slot = told ? hour + 1 : hour;
  return { once: `${name}:${slot}`, due_at: Math.max(tx.clock(), slot * HOUR) };
}

export async function reply(
  tx: Transaction,
  news: AlertNews,
  alert: Alert,
  device: PolicyTarget & { hostname: string },
  { id, kind, conversation }: Link,
): Promise<void> {
  const group = kind === 'group';
  const mentions = news === 'escalated' ? policyFor(tx.config, device).alerts.onCall : [];
  const payload: ThreadReply = {
    news,
    alertId: alert.id,
    hostname: device.hostname,
    summary: alert.summary,
    group,
    mentions,
  };
  const slot = group && (await slotFor(tx, [news, id, ...mentions.map((person) => person.id)].join(':'), conversation));
  await enqueue(tx, { ...slot, conversation, kind: 'reply', ref: id, payload, priority: PRIORITY[alert.severity] });
}

const IN_PERSON_AN_HOUR = 3;

/** Those on call hear in their own chat too, since they may not be in the channel. A storm reaches them three times an hour. */
export async function escalateInPerson(
  tx: Transaction,
  alert: Alert,
  device: PolicyTarget & { hostname: string },
): Promise<void> {
  const onCall = policyFor(tx.config, device).alerts.onCall.map(({ id }) => id);
  for (const conversation of await chatsOrUnopened(tx, onCall)) {
    const lately = tx.db
      .selectFrom('posts')
      .where('conversation', '=', conversation)
      .where('created_at', '>', tx.clock() - HOUR);
    const sent = await countOf(lately.where('kind', '=', 'reply'));
    if (sent >= IN_PERSON_AN_HOUR) continue;
    const { id: alertId, summary } = alert;
    const inPerson = { deviceId: alert.device_id, last: sent === IN_PERSON_AN_HOUR - 1 };
    const payload: ThreadReply = {
      news: 'escalated',
      alertId,
      hostname: device.hostname,
      summary,
      group: false,
      mentions: [],
      inPerson,
    };
    await enqueue(tx, { conversation, kind: 'reply', ref: '', payload, priority: PRIORITY.critical });
  }
}

/** A reply as it is sent: of an alert that its card still shows, and of which the news still holds. Undefined if none. */
export async function currentReply(context: Reader, post: Post): Promise<ThreadReply | undefined> {
  const queued: ThreadReply = JSON.parse(post.payload ?? '');
  // Nothing but the wording of one that was sent is ever edited.
  if (post.message_id !== null) return queued;
  const shown = queued.inPerson
    ? alertsWithin(context, UNRESTRICTED).where('alerts.id', '=', queued.alertId ?? '')
    : groupMembers(context, UNRESTRICTED, post.ref);
  const open = shown.where('resolved_at', 'is', null).orderBy('opened_at', 'desc');
  const alerts = (await open.execute()).filter((alert) => stillHolds(queued.news, alert));
  const alert = alerts.find(({ id }) => id === queued.alertId) ?? alerts[0];
  return alert && { ...queued, hostname: alert.hostname, summary: alert.summary };
}
