import { anyOf } from '../access/scope.js';
import { alertsWithin } from '../alerts/alerts.js';
import { currentCheckpoint } from '../audit/checkpoints.js';
import { DAY } from '../model/time.js';
import { enqueue, PRIORITY } from '../outbox/outbox.js';
import { readChannels } from '../outbox/subscriptions.js';
import type { Channel } from '../outbox/types.js';
import { spaceDigest } from '../queries/disk-space.js';
import { summarize } from '../queries/summary.js';
import { type Context, transact } from '../store/context.js';
import { countOf } from '../store/page.js';
import type { Digest } from './types.js';

const TREND_LENGTH = 30;

async function compose(context: Context, channel: Channel): Promise<Digest> {
  const scope = anyOf([channel.subscription]);
  const earlier = context.db.selectFrom('digests').selectAll().where('conversation', '=', channel.id);
  const history = (await earlier.orderBy('at', 'desc').limit(TREND_LENGTH).execute()).reverse();
  const since = history.at(-1)?.at ?? context.clock() - DAY;
  const alerts = alertsWithin(context, scope);
  return {
    summary: await summarize(context, scope, {}),
    history: history.map(({ at, counts }) => ({ at, counts: JSON.parse(counts) })),
    alerts: {
      opened: await countOf(alerts.where('opened_at', '>', since)),
      resolved: await countOf(alerts.where('resolved_at', '>', since)),
    },
    space: await spaceDigest(context, scope, since),
    checkpoint: await currentCheckpoint(context),
  };
}

/** A post stores the summary's `keysHeldIn` as `custody`. */
const storedDigest = ({ summary: { keysHeldIn, ...summary }, ...digest }: Digest): unknown => ({
  ...digest,
  summary: { ...summary, custody: keysHeldIn },
});

export function readDigest(payload: string): Digest {
  const { summary, ...digest } = JSON.parse(payload);
  return { ...digest, summary: { ...summary, keysHeldIn: summary.custody } };
}

/** Posts the digest that was due at `slot`, once however often this runs. It replaces one that was never delivered. */
export async function postDigests(context: Context, slot: number): Promise<void> {
  for (const channel of await readChannels(context)) {
    if (channel.subscription.topics?.includes('digest') === false) continue;
    const digest = await compose(context, channel);
    const conversation = channel.id;
    await transact(context, async (tx) => {
      const digests = tx.db.selectFrom('digests').select('at').where('conversation', '=', conversation);
      if (await digests.where('at', '>=', slot).executeTakeFirst()) return;
      const stale = tx.db.deleteFrom('posts').where('kind', '=', 'digest').where('conversation', '=', conversation);
      await stale.where('message_id', 'is', null).execute();
      await tx.db
        .insertInto('digests')
        .values({ conversation, at: tx.clock(), counts: JSON.stringify(digest.summary.counts) })
        .execute();
      await enqueue(tx, {
        conversation,
        kind: 'digest',
        ref: '',
        payload: storedDigest(digest),
        priority: PRIORITY.routine,
      });
    });
  }
}
