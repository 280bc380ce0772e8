// The Bot Connector's /v3/teams, which is where a bot learns the names of a team and its channels.
import type { IncomingMessage } from 'node:http';
import type { Directory } from './directory.js';
import { Refusal, type Reply } from './http.js';
import type { Issuer } from './issuer.js';

export function teamReply(
  directory: Directory,
  issuer: Issuer,
  request: IncomingMessage,
  [id = '', part]: string[],
): Reply {
  if (!issuer.accepts(request.headers.authorization))
    throw new Refusal(401, 'BotNotRegistered', 'The token is not valid.');
  const place = directory.placeWithId(id);
  if (!place || place.user) throw new Refusal(404, 'ConversationNotFound', 'No team has this ID.');
  const body =
    part === 'conversations' ? { conversations: [{ id, name: place.conversation }] } : { id, name: 'Sandbox' };
  return { status: 200, body };
}
