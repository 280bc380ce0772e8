// Empties the outbox: one message at a time in each conversation, and the conversations side by side.

import { Failure } from '../../services/model/errors.js';
import { MINUTE } from '../../services/model/time.js';
import { dueConversations, markFailed, nextPost } from '../../services/outbox/outbox.js';
import { readChannels } from '../../services/outbox/subscriptions.js';
import type { Context } from '../../services/store/context.js';
import { Budget, PER_APP, PER_CONVERSATION } from './budget.js';
import type { Courier } from './courier.js';
import { type Outcome, send } from './send.js';

interface Lane {
  budget: Budget;
  pausedUntil: number;
  /** The pause is because the bot was removed, and ends early if it is added again. */
  forbidden: boolean;
  /** An outcome that the database has not taken yet. Sending again instead would double the message. */
  unrecorded?: Outcome;
  running?: Promise<void>;
}

export interface Deliverer {
  /** Starts on what is due, and returns without waiting for Teams. */
  start(): Promise<void>;
  /** Resolves when every send that was started has ended. */
  idle(): Promise<void>;
}

export function createDeliverer(context: Context, courier: Courier, mayDeliver: () => boolean): Deliverer {
  const lanes = new Map<string, Lane>();
  const appBudget = new Budget(PER_APP);

  async function drain(conversation: string, lane: Lane): Promise<void> {
    const stillForbidden = async (): Promise<boolean> =>
      (await readChannels(context)).some(({ id, problem }) => id === conversation && problem !== null);
    if (lane.forbidden && !lane.unrecorded && !(await stillForbidden())) lane.pausedUntil = 0;
    for (;;) {
      await lane.unrecorded?.record();
      lane.unrecorded = undefined;
      const post = await nextPost(context, conversation);
      const now = context.clock();
      if (!post || !mayDeliver() || now < lane.pausedUntil || !lane.budget.allows(now) || !appBudget.allows(now))
        return;
      lane.budget.spend(now);
      appBudget.spend(now);
      lane.unrecorded = await send(context, courier, post).catch((error): Outcome => {
        if (error instanceof Failure) throw error;
        // A card that cannot be built must not hold up the ones behind it.
        context.log.error({ err: error, post: post.kind }, 'A card could not be built.');
        return {
          pause: 0,
          record: () =>
            markFailed(context, post, {
              due_at: now + 10 * MINUTE,
              problem: 'The card could not be built; see the log.',
            }),
        };
      });
      lane.pausedUntil = context.clock() + lane.unrecorded.pause;
      lane.forbidden = lane.unrecorded.forbidden === true;
    }
  }

  return {
    async start() {
      for (const conversation of await dueConversations(context)) {
        const lane = lanes.get(conversation) ?? {
          budget: new Budget(PER_CONVERSATION),
          pausedUntil: 0,
          forbidden: false,
        };
        lanes.set(conversation, lane);
        lane.running ??= drain(conversation, lane)
          .catch((error) => context.log.warn({ err: error }, 'Delivery was interrupted.'))
          .finally(() => {
            lane.running = undefined;
          });
      }
    },
    idle: async () => void (await Promise.all([...lanes.values()].map(({ running }) => running))),
  };
}
