// Where the bot has been spoken to, so that it can write there later, after a restart too.
import type { Activity } from 'botbuilder';
import type { Context } from '../../services/store/context.js';

export interface Reference {
  serviceUrl: string;
  personal: boolean;
  /** Only a channel has threads. */
  threaded: boolean;
}

const nameOf = (conversation: string): string => `conversation:${conversation}`;

/** In a channel, an activity's conversation is one thread of it. */
export const conversationOf = ({ conversation }: Activity): string => conversation.id.replace(/;messageid=.*$/, '');

export const referenceOf = ({ serviceUrl, conversation }: Activity): Reference => ({
  serviceUrl,
  personal: conversation.conversationType === 'personal',
  threaded: conversation.conversationType === 'channel',
});

export const findReference = ({ kv }: Pick<Context, 'kv'>, conversation: string): Promise<Reference | undefined> =>
  kv.get(nameOf(conversation));

export const saveReference = ({ kv }: Context, conversation: string, reference: Reference): Promise<boolean> =>
  kv.set(nameOf(conversation), reference);

/** The serviceUrl can change, so each activity brings it up to date. */
export async function rememberConversation(context: Context, activity: Activity): Promise<void> {
  const [conversation, reference] = [conversationOf(activity), referenceOf(activity)];
  if (JSON.stringify(await findReference(context, conversation)) !== JSON.stringify(reference))
    await saveReference(context, conversation, reference);
}
