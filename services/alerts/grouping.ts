// Storm control: whether a new alert gets a card of its own in a channel, or joins a group's card.

import { DAY, HOUR, MINUTE } from '../model/time.js';
import { enqueue, PRIORITY } from '../outbox/outbox.js';
import type { Transaction } from '../store/context.js';
import type { Alert } from './types.js';
import { NEW_DEVICES } from './types.js';

interface GroupingRule {
  /** Which alerts are counted together; null lets the alert pass. */
  key(alert: Alert): string | null;
  cards: number;
  within: number;
}

/**
 * When matching alerts would exceed `cards` messages in `within` milliseconds, they share one card. That card is a
 * message too, and the later rules count it.
 */
const GROUPING_RULES: GroupingRule[] = [
  { key: (alert) => `cause:${alert.cause}:${alert.severity}`, cards: 3, within: 15 * MINUTE },
  { key: (alert) => (alert.first_report ? NEW_DEVICES : null), cards: 8, within: DAY },
  { key: (alert) => `busy:${alert.severity}`, cards: 10, within: HOUR },
];

/** After this a group is far up the channel, so a storm that goes on gets a fresh card. */
const GROUP_LIFETIME = DAY;

/** A group takes alerts until none has come for this long, or for its rule's time if that is longer. */
const GROUP_PATIENCE = HOUR;

/** A message that may be posted: one alert's card, or with `rule`, a group's. */
interface Draft {
  alerts: Alert[];
  rule?: string;
}

/** The keys under which a message is counted: those that all its alerts share. */
const keysOf = ({ alerts }: Draft): string[] =>
  GROUPING_RULES.flatMap((rule) => {
    const [key, ...others] = new Set(alerts.map(rule.key));
    return key && others.length === 0 ? key : [];
  });

/** Gives each alert its post. Alerts that arrive together are counted together, so a burst is a group from the start. */
export async function placeAlerts(tx: Transaction, conversation: string, alerts: Alert[]): Promise<Map<Alert, string>> {
  const now = tx.clock();
  const posts = await tx.db
    .selectFrom('posts')
    .select(['id', 'kind', 'ref', 'payload', 'created_at', 'touched_at'])
    .where('conversation', '=', conversation)
    .where('created_at', '>', now - GROUP_LIFETIME)
    .where('kind', 'in', ['alert', 'group'])
    .execute();
  const placed = new Map<Alert, string>();
  let drafts = alerts.map((alert): Draft => ({ alerts: [alert] }));

  for (const rule of GROUPING_RULES) {
    for (const key of new Set(alerts.flatMap((alert) => rule.key(alert) ?? []))) {
      const counted = drafts.filter((draft) => draft.alerts.every((alert) => rule.key(alert) === key));
      const quietSince = now - Math.max(rule.within, GROUP_PATIENCE);
      const open = posts.find(
        ({ kind, ref, touched_at }) => kind === 'group' && ref === key && touched_at > quietSince,
      );
      const recent = posts.filter(
        ({ payload, created_at }) => created_at > now - rule.within && JSON.parse(payload ?? '[]').includes(key),
      );
      if (counted.length === 0 || (!open && recent.length + counted.length <= rule.cards)) continue;
      const members = counted.flatMap((draft) => draft.alerts);
      drafts = drafts.filter((draft) => !counted.includes(draft));
      if (!open) drafts.push({ alerts: members, rule: key });
      else {
        await tx.db.updateTable('posts').set({ touched_at: now }).where('id', '=', open.id).execute();
        for (const alert of members) placed.set(alert, open.id);
      }
    }
  }
  for (const draft of drafts) {
    const shows = draft.rule
      ? ({ kind: 'group', ref: draft.rule } as const)
      : ({ kind: 'alert', ref: draft.alerts[0]?.id ?? '' } as const);
    const priority = Math.min(...draft.alerts.map(({ severity }) => PRIORITY[severity]));
    const id = await enqueue(tx, { conversation, ...shows, payload: keysOf(draft), priority });
    for (const alert of draft.alerts) placed.set(alert, id);
  }
  return placed;
}
