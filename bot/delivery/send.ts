// One attempt at one post, and what its outcome means for the outbox. A failure puts off that post, and no other.
import { messageCard } from '../../cards/message.js';
import { cleanText } from '../../services/model/text.js';
import { SECOND } from '../../services/model/time.js';
import { LONGEST_DELAY, markFailed, markSent, postById } from '../../services/outbox/outbox.js';
import { markChannel, readChannels } from '../../services/outbox/subscriptions.js';
import type { Post } from '../../services/outbox/types.js';
import type { Context } from '../../services/store/context.js';
import { type Courier, SendError } from './courier.js';
import { type Rendered, render } from './render.js';

/** What a post's `problem` starts with, where the next attempt depends on it. */
const MARKS: Partial<Record<SendError['kind'], string>> = {
  refused: 'Refused: ',
  failed: 'Failed: ',
  forbidden: 'Forbidden: ',
};
const GONE = 'gone';

/** A message that no longer asks anything of anyone is given up after this many refusals. */
const TRIES = { forbidden: 3, refused: 10 };

export interface Outcome {
  /** Writes the outcome down. It is apart, so that it can be tried again without sending again. */
  record(): Promise<void>;
  error?: SendError;
}

export const backOff = (attempts: number): number => Math.min(2 ** attempts * SECOND, LONGEST_DELAY);

const failedWith = ({ problem, attempts }: Post, kind: SendError['kind'], least: number): boolean =>
  attempts >= least && problem?.startsWith(MARKS[kind] ?? kind) === true;

/** The summary holds the place of a card that Teams will not take, so that people hear. It never replaces a card. */
const needsStandIn = (post: Post): boolean =>
  post.message_id === null &&
  (failedWith(post, 'refused', 2) || (post.kind !== 'reply' && failedWith(post, 'failed', 8)));

async function deliver(context: Context, courier: Courier, post: Post, { card, live }: Rendered): Promise<string> {
  if (post.message_id) {
    try {
      await courier.update(post.conversation, post.message_id, card);
      return post.message_id;
    } catch (error) {
      // Teams can answer an edit of a deleted message as if the bot had been removed. A new message tells which it is.
      const again = error instanceof SendError && error.kind === 'forbidden' && failedWith(post, 'forbidden', 1);
      if (!(again && live)) throw error;
    }
  }
  // Without its thread, as when the card was deleted, a reply stands alone.
  const threaded = post.kind === 'reply' && post.problem !== GONE && !failedWith(post, 'forbidden', 2);
  const thread = threaded ? (await postById(context, post.ref))?.message_id : undefined;
  return courier.post(post.conversation, needsStandIn(post) ? messageCard(card.summary) : card, thread ?? undefined);
}

async function recordFailure(context: Context, post: Post, live: boolean, error: SendError): Promise<void> {
  const cause = cleanText(error.message, 300);
  const retry = (changes: Partial<Post> = {}): Promise<void> =>
    markFailed(context, post, {
      due_at: context.clock() + (error.retryAfter ? 0 : backOff(post.attempts)),
      problem: (MARKS[error.kind] ?? '') + cause,
      ...changes,
    });
  const isEdit = post.message_id !== null;
  const giveUp = (): Promise<void> => markSent(context, post, post.message_id);
  if (error.kind === 'gone')
    return live || !isEdit ? retry({ message_id: null, problem: GONE }) : markSent(context, post, null);
  if (error.kind === 'refused')
    return isEdit && !live && failedWith(post, 'refused', TRIES.refused) ? giveUp() : retry();
  if (error.kind !== 'forbidden' || !failedWith(post, 'forbidden', 1)) return retry();

  // A channel's posts wait for the bot to be added again. Someone who blocked the bot does not want theirs.
  const channel = (await readChannels(context)).find(({ id }) => id === post.conversation);
  const aboutChannel = channel && (live || !isEdit);
  if (aboutChannel) await markChannel(context, channel.id, cause);
  return aboutChannel || channel?.problem || post.attempts < TRIES.forbidden ? retry() : giveUp();
}

export async function send(context: Context, courier: Courier, post: Post): Promise<Outcome> {
  const rendered = await render(context, post);
  if (!rendered) return { record: () => markSent(context, post, post.message_id) };
  try {
    const message_id = await deliver(context, courier, post, rendered);
    const wholeCard = { message_id, due_at: context.clock() + backOff(0), attempts: 0, problem: post.problem };
    const sent = (): Promise<void> =>
      needsStandIn(post) ? markFailed(context, post, wholeCard) : markSent(context, post, message_id);
    return { record: () => sent().then(() => markChannel(context, post.conversation, null)) };
  } catch (error) {
    if (!(error instanceof SendError)) throw error;
    context.log.warn({ post: post.kind, attempts: post.attempts + 1 }, `A post was not delivered: ${error.message}`);
    return { record: () => recordFailure(context, post, rendered.live, error), error };
  }
}
