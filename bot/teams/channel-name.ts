// Teams names neither the team nor the channel in a message, so the names are asked for.

import { setTimeout as sleep } from 'node:timers/promises';
import { TeamsInfo, type TurnContext } from 'botbuilder';
import { SECOND } from '../../services/model/time.js';
import { conversationOf } from './conversations.js';

const PATIENCE = 2 * SECOND;

/** Like "IT / Alerts". Undefined when Teams does not say in time. */
export async function channelNameOf(turn: TurnContext): Promise<string | undefined> {
  if (!turn.activity.channelData?.team?.id) return turn.activity.conversation.name;
  const asked = Promise.all([TeamsInfo.getTeamDetails(turn), TeamsInfo.getTeamChannels(turn)]).catch(() => undefined);
  const [team, channels] = (await Promise.race([asked, sleep(PATIENCE, undefined, { ref: false })])) ?? [];
  const channel = channels?.find(({ id }) => id === conversationOf(turn.activity));
  // A team's first channel has no name here, since each client shows it in its own language.
  return team && channel && `${team.name} / ${channel.name ?? 'General'}`;
}
