import type { Status } from '../services/health/types.js';
import { plural } from '../services/model/text.js';
import { MINUTE } from '../services/model/time.js';
import { subscriptionWords } from '../services/settings/area.js';
import { execute } from './actions.js';
import { BOLD, type Card, card, clip, type Element, fact, GAP, headline, SMALL, section, text } from './elements.js';
import { count, duration } from './words.js';

const SHOWN_CHANNELS = 15;
const SHOWN_WEBHOOKS = 5;

const failingFirst = <Item extends { problem: string | null }>(items: Item[]): Item[] =>
  items.toSorted((a, b) => Number(a.problem === null) - Number(b.problem === null));

const webhookLine = ({ name, waiting, problem }: Status['webhooks'][number]): Element =>
  text(
    [`${clip(name, 60)}${GAP}`, BOLD],
    [waiting === 0 ? 'Nothing is waiting.' : `${plural(waiting, 'event')} waiting.`, SMALL],
    problem && [`${GAP}${clip(problem, 120)}`, { color: 'attention' }],
  );

export function statusCard({ version, database, delivery, channels: all, webhooks, rollout }: Status): Card {
  const channels = failingFirst(all);
  const failing =
    delivery.problem !== null ||
    delivery.longestWait > 5 * MINUTE ||
    [...channels, ...webhooks].some(({ problem }) => problem);
  const title = failing
    ? 'Delivery is failing'
    : channels.length === 0
      ? 'No channel is subscribed'
      : 'Delivery is healthy';
  const subscribed = channels
    .slice(0, SHOWN_CHANNELS)
    .map(({ name, subscription, problem }, index) =>
      text(
        [`${index + 1}. ${name}${GAP}`, BOLD],
        [clip(subscriptionWords(subscription), 160), SMALL],
        problem && [`${GAP}${clip(problem, 120)}`, { color: 'attention' }],
      ),
    );
  return card(
    title,
    [
      headline(
        failing ? 'attention' : channels.length === 0 ? 'warning' : 'good',
        'Status',
        title,
        `Drivewarden ${version} on ${database === 'sqlite' ? 'SQLite' : 'PostgreSQL'}`,
      ),
      fact(
        'Waiting',
        `${count(delivery.waiting)} messages and edits`,
        delivery.longestWait >= MINUTE && `, the oldest for ${duration(delivery.longestWait)}`,
      ),
      delivery.problem && fact('Last error', delivery.problem),
      fact(
        'Rollout',
        rollout.halted && ['Halted. ', { ...BOLD, color: 'attention' }],
        `${count(rollout.running)} running, ${count(rollout.queued)} queued, ${count(rollout.failed)} failed`,
      ),
      webhooks.length > 0 &&
        section(`Webhooks: ${webhooks.length}`, failingFirst(webhooks).slice(0, SHOWN_WEBHOOKS).map(webhookLine)),
      section(`Channels: ${channels.length}`, [
        ...subscribed,
        channels.length > SHOWN_CHANNELS && text(['"drivewarden channels list" shows them all.', SMALL]),
      ]),
    ],
    channels
      .slice(0, 5)
      .map(
        ({ id, problem }, index) => problem && execute(`Unsubscribe channel ${index + 1}`, 'channel.remove', { id }),
      ),
  );
}
