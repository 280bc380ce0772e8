// What the bot does with each kind of activity.

import { type Activity, ActivityTypes, TurnContext } from 'botbuilder';
import type { Card } from '../../cards/elements.js';
import { welcomeCard } from '../../cards/help.js';
import { messageCard, refusalCard } from '../../cards/message.js';
import { dropDeletedChannel } from '../../services/admin/channels.js';
import { Failure } from '../../services/model/errors.js';
import { isUnnamed, markChannel, renameChannel } from '../../services/outbox/subscriptions.js';
import type { Context } from '../../services/store/context.js';
import { loadSpellings } from '../../services/store/place-names.js';
import { withOfferedButtons } from '../actions/offered.js';
import { press } from '../actions/press.js';
import { chat } from '../chat/commands.js';
import { momentOf, type Turn } from '../turn.js';
import { actorOf, describeMember, rememberPerson } from './actor.js';
import type { Authentication } from './authentication.js';
import { channelNameOf } from './channel-name.js';
import { conversationOf, referenceOf, rememberConversation } from './conversations.js';
import { answerConsent, FILE_CONSENT, type FileLine, offerFile } from './files.js';
import { invokes } from './invokes.js';
import { activityOf } from './message.js';

export interface Surroundings extends FileLine {
  tenantId: string;
  authentication: Authentication;
}

/** The text of an unexpected error goes to the log alone. */
function explain({ log }: Context, error: unknown): [message: string, code: string] {
  if (error instanceof Failure) return [error.message, error.code];
  log.error({ err: error }, 'A turn failed.');
  return ['Something went wrong, and nothing was done. An admin can find the cause in the log.', 'internal'];
}

async function turnOf(surroundings: Surroundings, turn: TurnContext): Promise<Turn> {
  const { context, tenantId } = surroundings;
  await loadSpellings(context);
  const { activity } = turn;
  const actor = await actorOf(context, turn, tenantId);
  // A search can come from a conversation that the bot is not in.
  if (activity.name !== 'composeExtension/query') {
    await rememberConversation(context, activity);
    await rememberPerson(context, actor);
    await markChannel(context, conversationOf(activity), null);
  }
  const conversationName = async (): Promise<string> => (await channelNameOf(turn)) ?? conversationOf(activity);
  // A channel whose name could not be read when it subscribed gets it when it is next spoken in.
  if (activity.type === ActivityTypes.Message && (await isUnnamed(context, conversationOf(activity))))
    await renameChannel(context, conversationOf(activity), await conversationName());
  return {
    context,
    actor,
    moment: momentOf(context),
    offerFile: (make) => offerFile(surroundings, actor, make),
    conversationName,
  };
}

async function reply({ authentication }: Surroundings, turn: TurnContext, card: Card): Promise<void> {
  try {
    await turn.sendActivity(activityOf(card));
  } catch (error) {
    if ((error as { statusCode?: number }).statusCode !== 401) throw error;
    await (await authentication.credentials()).getToken(true);
    await turn.sendActivity(activityOf(card));
  }
}

const mentionsBot = (activity: Activity): boolean =>
  TurnContext.getMentions(activity).some(({ mentioned }) => mentioned?.id === activity.recipient.id);

const MAX_MENTIONS = 4;

/** Takes out the mentions of the bot, as the entities give them, and puts a person's address in place of theirs. */
async function spokenText({ context, tenantId }: Surroundings, turn: TurnContext): Promise<string> {
  const { activity } = turn;
  let spoken = activity.text ?? '';
  const mentions = TurnContext.getMentions(activity).filter(({ mentioned, text }) => text && mentioned?.id);
  for (const [index, { mentioned, text }] of mentions.entries()) {
    const isBot = mentioned.id === activity.recipient.id;
    const person =
      isBot || index >= MAX_MENTIONS ? undefined : await describeMember(context, turn, mentioned.id, tenantId);
    const handle = person && (person.addresses[0] ?? person.id);
    if (isBot || handle) spoken = spoken.replaceAll(text, () => (isBot ? ' ' : ` ${handle}`));
  }
  return spoken;
}

async function onMessage(surroundings: Surroundings, turn: TurnContext): Promise<void> {
  const { activity } = turn;
  // An old client sends a button's fallback as a message without text.
  const pressed = !activity.text && activity.value;
  if (!pressed && !referenceOf(activity).personal && !mentionsBot(activity)) return;
  const card = await turnOf(surroundings, turn)
    .then(async (asked) => {
      const answer = await (pressed
        ? press(asked, pressed.verb, pressed, false)
        : chat(asked, await spokenText(surroundings, turn)));
      return referenceOf(activity).personal ? withOfferedButtons(asked, answer) : answer;
    })
    .then((answer) => (typeof answer === 'string' ? messageCard(answer) : answer))
    .catch((error) => refusalCard(explain(surroundings.context, error)[0]));
  await reply(surroundings, turn, card);
}

async function onInvoke(surroundings: Surroundings, turn: TurnContext): Promise<void> {
  if (turn.activity.name === FILE_CONSENT) {
    await answerConsent(surroundings, (await turnOf(surroundings, turn)).actor, turn.activity);
    return void (await turn.sendActivity({ type: ActivityTypes.InvokeResponse, value: { status: 200 } }));
  }
  const invoke = invokes.get(turn.activity.name ?? '');
  if (!invoke) return;
  const body = await turnOf(surroundings, turn)
    .then((asked) => invoke.answer(asked, turn.activity.value))
    .catch((error) => invoke.refusal(...explain(surroundings.context, error)));
  // Always 200: Teams shows an error only from such a response, and repeats the action after any other.
  await turn.sendActivity({ type: ActivityTypes.InvokeResponse, value: { status: 200, body } });
}

async function onInstallation(surroundings: Surroundings, turn: TurnContext): Promise<void> {
  const { activity } = turn;
  if (activity.action === 'remove')
    return markChannel(surroundings.context, conversationOf(activity), 'The bot was removed from this channel.');
  if (activity.action !== 'add') return;
  await turnOf(surroundings, turn);
  await reply(surroundings, turn, welcomeCard(referenceOf(activity).personal));
}

/** Teams names the channel of such an event in its data, and sends it to the team's first channel. */
async function onChannelEvent({ context }: Surroundings, { activity }: TurnContext): Promise<void> {
  const { eventType, team, channel } = activity.channelData ?? {};
  if (typeof channel?.id !== 'string') return;
  if (eventType === 'channelDeleted') await dropDeletedChannel(context, channel.id);
  if (eventType === 'channelRenamed' && channel.name)
    await renameChannel(context, channel.id, [team?.name, channel.name].filter(Boolean).join(' / '));
}

const handlers = new Map<string, (surroundings: Surroundings, turn: TurnContext) => Promise<void>>([
  [ActivityTypes.Message, onMessage],
  [ActivityTypes.Invoke, onInvoke],
  [ActivityTypes.ConversationUpdate, onChannelEvent],
  [ActivityTypes.InstallationUpdate, onInstallation],
]);

export const handleTurn = async (surroundings: Surroundings, turn: TurnContext): Promise<void> =>
  handlers.get(turn.activity.type)?.(surroundings, turn);
