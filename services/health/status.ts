import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { rolloutState } from '../jobs/rollout.js';
import { version } from '../model/package-root.js';
import { readChannels } from '../outbox/subscriptions.js';
import type { Context, Reader } from '../store/context.js';
import { countOf } from '../store/page.js';
import { webhookHealth } from '../webhooks/health.js';
import type { DeliveryHealth, Status } from './types.js';

export async function deliveryHealth({ db, clock }: Reader): Promise<DeliveryHealth> {
  const waiting = db.selectFrom('posts').where('due_at', 'is not', null);
  const unsent = await waiting
    .where('message_id', 'is', null)
    .select((eb) => eb.fn.min<number | null>('created_at').as('oldest'))
    .executeTakeFirst();
  const failing = await waiting
    .select('problem')
    .where('problem', 'is not', null)
    .orderBy('attempts', 'desc')
    .limit(1)
    .executeTakeFirst();
  return {
    waiting: await countOf(waiting),
    longestWait: unsent?.oldest ? clock() - unsent.oldest : 0,
    problem: failing?.problem ?? null,
  };
}

export async function readStatus(context: Context, actor: Actor): Promise<Status> {
  await authorizeGlobal(context, actor, { action: 'status.read' });
  return {
    version,
    database: context.store.dialect,
    delivery: await deliveryHealth(context),
    channels: await readChannels(context),
    webhooks: await webhookHealth(context),
    rollout: await rolloutState(context),
  };
}
