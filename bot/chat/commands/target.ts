// Which device a request is about. The bot never picks among several, and never acts on a guess.
import { choicesCard } from '../../../cards/choices.js';
import { authorize } from '../../../services/access/authorize.js';
import type { Permission } from '../../../services/access/types.js';
import { deviceViewOf } from '../../../services/fleet/devices.js';
import { findExactly, myDevices } from '../../../services/fleet/find.js';
import type { Device } from '../../../services/fleet/types.js';
import type { Answer, Turn } from '../../turn.js';
import { forget, recall, remember } from '../memory.js';
import type { Command, DeviceAnswer, Request } from './command.js';

async function candidatesOf(turn: Turn, { target, mine, chosen }: Request): Promise<Device[] | undefined> {
  const { context, actor } = turn;
  if (target) return chosen ? target.devices.filter(({ id }) => id === chosen) : target.devices;
  if (mine && !chosen) return myDevices(context, actor);
  const id = chosen ?? (await recall(turn)).deviceId;
  return id ? (await findExactly(context, actor, [id])).filter((device) => device.id === id) : undefined;
}

export async function withDevice(turn: Turn, request: Request, answer: DeviceAnswer): Promise<Answer> {
  const { target, mine, it, opening, query, text, command, chosen } = request;
  // "Ack servers" does not mean the last device.
  const isAboutOthers =
    !target && !mine && !it && query.where.some(({ filter }) => !['kind', 'severity', 'drive'].includes(filter));
  const devices =
    isAboutOthers || (!target && request.words.includes('all')) ? undefined : await candidatesOf(turn, request);
  if (!devices && opening.length > 0 && request.words.includes('all'))
    return 'Which device do you mean? For many at once, ask for their list, like "alerts", and use its buttons.';
  if (!devices) return `Which device do you mean? Name one, like "${opening.join(' ') || command} FIN-LT-042".`;
  const [only] = devices;
  if (target || mine) await forget(turn);
  if (!only) return target ? 'I found no device by that name in that place.' : 'No device is assigned to you.';
  const isGuess = opening.length > 0 && target?.sure === false && !chosen;
  if (devices.length > 1 || isGuess) {
    if (!request.rest) await remember(turn, { unsettled: text });
    return choicesCard('Which device do you mean?', devices.map(deviceViewOf), turn.moment, text);
  }
  const answered = await answer(turn, only, request);
  await remember(turn, { deviceId: only.id, command });
  return answered;
}

/** An order about one device. Whoever may not give it is refused before being asked which device they mean. */
export const order = (
  needs: Permission,
  action: string,
  answer: DeviceAnswer,
): Pick<Command, 'takes' | 'needs' | 'run'> => ({
  takes: 'device',
  needs,
  async run(turn, request) {
    await authorize(turn.context, turn.actor, needs, { action });
    return withDevice(turn, request, async (_, device) => {
      await authorize(turn.context, turn.actor, needs, { action, device });
      if (request.period && !['snooze', 'exempt'].includes(request.command))
        return `I did not understand "${request.period}": this cannot be given a time. Nothing was done.`;
      return answer(turn, device, request);
    });
  },
});
