import { sampleDialog } from '../../cards/sample.js';
import { removeChannel } from '../../services/admin/channels.js';
import { misspeltFlags } from '../../services/health/misspelt-names.js';
import { subscribe } from '../../services/outbox/subscriptions.js';
import { type Subscription, subscriptionWords } from '../../services/settings/area.js';
import type { Turn } from '../turn.js';
import { action, dialogAction, id } from './action.js';

export async function subscribeHere({ context, actor, conversationName }: Turn, asked: Subscription): Promise<string> {
  const subscription = await subscribe(context, actor, await conversationName(), asked);
  const { organizations, locations } = subscription;
  const doubts = await misspeltFlags(context, { organization: organizations?.join(), location: locations?.join() });
  // The nearest name may be another customer's, so the channel is not told it.
  const warning = doubts.length > 0 ? ' Check the spelling: a name is unknown, and close to a known one.' : '';
  return `This channel now gets ${subscriptionWords(subscription)}.${warning}`;
}

export const channelActions = {
  /** The welcome card stays in the channel, so a later press must not widen a subscription that was narrowed since. */
  'channel.subscribe': action({}, async (turn) => {
    const { conversation, audience } = turn.actor;
    if (conversation?.personal === false && audience.length > 0)
      return 'This channel is subscribed already. An admin can say "subscribe" to change what it gets.';
    return `${await subscribeHere(turn, { severity: 'warning' })} Say "test alert" to see a sample.`;
  }),

  'channel.remove': action(
    { id },
    async ({ context, actor }, data) => `${await removeChannel(context, actor, data.id)} gets no more alerts.`,
  ),

  'sample.press': action({}, async () => 'That works: your press reached Drivewarden, and its answer reached you.'),
  'sample.open': dialogAction({}, async () => sampleDialog()),
};
