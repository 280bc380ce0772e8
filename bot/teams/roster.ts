import { ConnectorClient } from 'botframework-connector';
import type { Roster } from '../../services/health/examination.js';
import { SECOND } from '../../services/model/time.js';
import type { Context } from '../../services/store/context.js';
import { createAuthentication } from './authentication.js';
import { findReference } from './conversations.js';
import { teamsIdIn } from './open-chat.js';
import { isTrustedServiceUrl, type TeamsSettings } from './settings.js';

const TIMEOUT = 10 * SECOND;

/** Looks a person up as delivery does before it opens a chat, but opens none. */
export function rosterOf(settings: TeamsSettings, kv: Context['kv']): Roster {
  const authentication = createAuthentication(settings);
  return async (channel, person) => {
    const reference = await findReference({ kv }, channel);
    if (!reference || !isTrustedServiceUrl(settings, reference.serviceUrl)) return false;
    const client = new ConnectorClient(await authentication.credentials(), { baseUri: reference.serviceUrl });
    return (await teamsIdIn(client, channel, person, { abortSignal: AbortSignal.timeout(TIMEOUT) })) !== undefined;
  };
}
