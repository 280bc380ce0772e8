// Reaching someone who has never opened the bot. Teams allows that for the members of a team that has it.
import type { ConnectorClient } from 'botframework-connector';
import type { TeamsSettings } from './settings.js';

type Options = { abortSignal: AbortSignal };

/** The person's Teams ID, which unlike their object ID opens a chat without a personal installation. */
export async function teamsIdIn(
  client: ConnectorClient,
  channel: string,
  handle: string,
  options: Options,
): Promise<string | undefined> {
  try {
    return (await client.conversations.getConversationMember(channel, handle, options)).id;
  } catch (error) {
    if ([400, 403, 404].includes((error as { statusCode?: number }).statusCode ?? 0)) return undefined;
    throw error;
  }
}

/** Gives the chat's ID. */
export async function openChat(
  client: ConnectorClient,
  { app }: TeamsSettings,
  id: string,
  options: Options,
): Promise<string> {
  const { tenantId } = app;
  const people = { bot: { id: `28:${app.appId}`, name: '' }, members: [{ id, name: '' }] };
  const parameters = { isGroup: false, ...people, tenantId, channelData: { tenant: { id: tenantId } } };
  return (await client.conversations.createConversation(parameters, options)).id;
}
