// Empties the outbox: one message at a time in each conversation, and the conversations side by side.

import { Failure } from '../../services/model/errors.js';
import { MINUTE } from '../../services/model/time.js';
import { dueConversations, LONGEST_DELAY, markFailed, nextPost } from '../../services/outbox/outbox.js';
import type { Context } from '../../services/store/context.js';
import { Budget, PER_APP, PER_CONVERSATION } from './budget.js';
import type { Courier } from './courier.js';
import { backOff, type Outcome, send } from './send.js';

const LONGEST_PAUSE = MINUTE / 2;

/** One conversation. */
interface Lane {
  budget: Budget;
  pause: { from: number; until: number };
  /** The posts that have failed since the last success. */
  failing: Set<string>;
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

/** The whole conversation waits only when Teams asks for that, or when one message after another fails. */
function pauseAfter({ failing }: Lane, postId: string, { error }: Outcome): number {
  if (!error) failing.clear();
  else if (error.retryAfter) return error.retryAfter;
  else if (error.kind !== 'gone' && error.kind !== 'refused') failing.add(postId);
  return failing.size > 2 ? Math.min(backOff(failing.size - 3), LONGEST_PAUSE) : 0;
}

export function createDeliverer(context: Context, courier: Courier, mayDeliver: () => boolean): Deliverer {
  const lanes = new Map<string, Lane>();
  const appBudget = new Budget(PER_APP);

  async function drain(conversation: string, lane: Lane): Promise<void> {
    for (;;) {
      await lane.unrecorded?.record();
      lane.unrecorded = undefined;
      const post = await nextPost(context, conversation);
      const now = context.clock();
      const paused = now >= lane.pause.from && now < lane.pause.until;
      if (!post || !mayDeliver() || paused || !lane.budget.allows(now) || !appBudget.allows(now)) return;
      lane.budget.spend(now);
      appBudget.spend(now);
      lane.unrecorded = await send(context, courier, post).catch((error): Outcome => {
        // The database is away, which is no fault of this post.
        if (error instanceof Failure && error.code === 'unavailable') throw error;
        // A card that cannot be built must not hold up the ones behind it.
        context.log.error({ err: error, post: post.kind }, 'A card could not be built.');
        return {
          record: () =>
            markFailed(context, post, {
              due_at: now + LONGEST_DELAY,
              problem: 'The card could not be built; see the log.',
            }),
        };
      });
      const from = context.clock();
      lane.pause = { from, until: from + pauseAfter(lane, post.id, lane.unrecorded) };
    }
  }

  return {
    async start() {
      for (const conversation of await dueConversations(context)) {
        const lane = lanes.get(conversation) ?? {
          budget: new Budget(PER_CONVERSATION),
          pause: { from: 0, until: 0 },
          failing: new Set<string>(),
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
