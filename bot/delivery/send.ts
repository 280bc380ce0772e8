// One attempt at one post, and what its outcome means for the outbox.
import { messageCard } from '../../cards/message.js';
import { cleanText } from '../../services/model/text.js';
import { HOUR, MINUTE, SECOND } from '../../services/model/time.js';
import { markFailed, markSent, postById } from '../../services/outbox/outbox.js';
import { audienceOf, markChannel } from '../../services/outbox/subscriptions.js';
import type { Post } from '../../services/outbox/types.js';
import type { Context } from '../../services/store/context.js';
import { type Courier, SendError } from './courier.js';
import { type Rendered, render } from './render.js';

/** After this many refusals of a card, its summary goes in its place, so that the alert is not lost. */
const PLAIN_AFTER = 2;
const REFUSED = 'Refused: ';

export interface Outcome {
  /** Writes the outcome down. It is apart, so that it can be tried again without sending again. */
  record(): Promise<void>;
  /** How long the whole conversation should be left alone. */
  pause: number;
  forbidden?: boolean;
}

const backOff = (attempts: number): number => Math.min(2 ** attempts * SECOND, 2 * MINUTE);

async function deliver(context: Context, courier: Courier, post: Post, rendered: Rendered): Promise<string> {
  const plain = post.attempts >= PLAIN_AFTER && post.problem?.startsWith(REFUSED);
  const card = plain ? messageCard(rendered.card.summary) : rendered.card;
  if (post.message_id)
    return courier.update(post.conversation, post.message_id, card).then(() => post.message_id ?? '');
  // Without its thread, as when the card was deleted, a reply stands alone.
  const thread =
    post.kind === 'reply' && post.problem !== 'gone' ? (await postById(context, post.ref))?.message_id : undefined;
  return courier.post(post.conversation, card, thread ?? undefined);
}

function afterFailure(context: Context, post: Post, live: boolean, error: SendError): Outcome {
  const now = context.clock();
  const problem = cleanText(error.message, 300);
  const retry = (delay: number, changes: Partial<Post> = {}): Promise<void> =>
    markFailed(context, post, { due_at: now + delay, problem, ...changes });
  if (error.kind === 'gone') {
    const again = live || post.message_id === null;
    return {
      pause: 0,
      record: () =>
        again
          ? retry(post.attempts && backOff(post.attempts), { message_id: null, problem: 'gone' })
          : markSent(context, post, null),
    };
  }
  if (error.kind === 'refused')
    return {
      pause: 0,
      record: () => retry(post.attempts > 5 ? HOUR : backOff(post.attempts), { problem: REFUSED + problem }),
    };
  if (error.kind === 'forbidden') {
    const record = async (): Promise<void> => {
      // A channel's posts wait for the bot to be added again. Someone who blocked the bot does not want theirs.
      if ((await audienceOf(context, post.conversation)).length === 0) return markSent(context, post, null);
      await markChannel(context, post.conversation, problem);
      await retry(0);
    };
    return { pause: HOUR, forbidden: true, record };
  }
  // The post keeps its place in line while the conversation waits, unless it alone keeps failing.
  const pause = error.retryAfter || backOff(post.attempts);
  return { pause, record: () => retry(post.attempts >= 5 && !error.retryAfter ? 2 * pause : 0) };
}

export async function send(context: Context, courier: Courier, post: Post): Promise<Outcome> {
  const rendered = await render(context, post);
  if (!rendered) return { pause: 0, record: () => markSent(context, post, post.message_id) };
  try {
    const messageId = await deliver(context, courier, post, rendered);
    return {
      pause: 0,
      record: () => markSent(context, post, messageId).then(() => markChannel(context, post.conversation, null)),
    };
  } catch (error) {
    if (!(error instanceof SendError)) throw error;
    context.log.warn({ post: post.kind, attempts: post.attempts + 1 }, `A post was not delivered: ${error.message}`);
    return afterFailure(context, post, rendered.live, error);
  }
}
