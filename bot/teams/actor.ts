// Who is behind a verified activity.

import type { TeamsChannelAccount, TurnContext } from 'botbuilder';
import type { ConnectorClient } from 'botframework-connector';
import { rolesOf } from '../../services/access/actors.js';
import { notePerson } from '../../services/access/people.js';
import { EVERYWHERE } from '../../services/access/scope.js';
import type { Actor, Person } from '../../services/access/types.js';
import { describeUser } from '../../services/graph/user.js';
import { cleanText } from '../../services/model/text.js';
import { DAY, MINUTE, SECOND } from '../../services/model/time.js';
import { rememberChat } from '../../services/outbox/notices.js';
import { audienceOf } from '../../services/outbox/subscriptions.js';
import type { Context } from '../../services/store/context.js';
import { conversationOf, referenceOf } from './conversations.js';

const FRESH_FOR = 10 * MINUTE;
const KEPT_FOR = 7 * DAY;

type Membership = Pick<Person, 'addresses' | 'guest'> & { at: number };

/** Asks Teams about a member of this conversation. Undefined when Teams will not say. */
export async function describeMember(
  context: Context,
  turn: TurnContext,
  teamsId: string,
  tenantId: string,
): Promise<Person | undefined> {
  const client: ConnectorClient = turn.turnState.get(turn.adapter.ConnectorClientKey);
  const member: TeamsChannelAccount | undefined = await client.conversations
    .getConversationMember(conversationOf(turn.activity), teamsId, { abortSignal: AbortSignal.timeout(1.5 * SECOND) })
    .catch(() => undefined);
  if (!member) return undefined;
  const addresses = [member.userPrincipalName, member.email].flatMap((address) => address?.toLowerCase() || []);
  const id = (member.aadObjectId ?? member.id).toLowerCase();
  const guest = member.userRole !== 'user' || member.tenantId?.toLowerCase() !== tenantId;
  const person = { id, name: cleanText(member.name ?? '', 100) || id, addresses: [...new Set(addresses)], guest };
  await notePerson(context, person);
  return person;
}

/** An activity says neither a person's address nor whether they are a guest. The roster knows, or else Graph. */
async function membershipOf(
  context: Context,
  turn: TurnContext,
  id: string,
  tenantId: string,
): Promise<Membership | undefined> {
  const known = await context.kv.get<Membership>(`member:${id}`);
  if (known && known.at > context.clock() - FRESH_FOR) return known;
  const member =
    (await describeMember(context, turn, turn.activity.from.id, tenantId)) ?? (await describeUser(context.graph, id));
  if (!member) return known;
  const membership = { addresses: member.addresses, guest: member.guest, at: context.clock() };
  await context.kv.set(`member:${id}`, membership, KEPT_FOR);
  return membership;
}

export async function actorOf(context: Context, turn: TurnContext, tenantId: string): Promise<Actor> {
  const { activity } = turn;
  const id = (activity.from.aadObjectId ?? activity.from.id).toLowerCase();
  const membership = await membershipOf(context, turn, id, tenantId);
  // Someone who could not be checked has a guest's rights, and is told that the check failed.
  const { addresses = [], guest = true } = membership ?? {};
  const person = { id, name: cleanText(activity.from.name ?? '', 100) || id, addresses, guest };
  const conversation = { id: conversationOf(activity), personal: referenceOf(activity).personal };
  return {
    ...person,
    ...(await rolesOf(context, person)),
    ...(!membership && { groupsUnknown: true }),
    origin: `teams ${activity.conversation.conversationType ?? 'conversation'} ${conversation.id}`,
    conversation,
    audience: conversation.personal ? [EVERYWHERE] : await audienceOf(context, conversation.id),
  };
}

/** Notes a person's own chat with the bot, where approvals and notices for them go. A guest's address is not theirs to claim. */
export async function rememberPerson(context: Context, { id, addresses, guest, conversation }: Actor): Promise<void> {
  if (conversation?.personal) await rememberChat(context, [id, ...(guest ? [] : addresses)], conversation.id);
}
