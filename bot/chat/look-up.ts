// Answers to questions about one device, one key, or a part of the fleet.

import { choicesCard } from '../../cards/choices.js';
import { deviceViewOf } from '../../services/fleet/devices.js';
import { findDevices, myDevices } from '../../services/fleet/find.js';
import type { Device } from '../../services/fleet/types.js';
import { isKnownPlace } from '../../services/queries/fleet.js';
import type { DeviceFilter } from '../../services/queries/types.js';
import { asKeyId } from '../../services/vault/find.js';
import { showDevice, showKeys } from '../answers.js';
import type { Answer, Turn } from '../turn.js';
import type { Request } from './understand.js';

function oneOrChoices(turn: Turn, devices: Device[]): Promise<Answer> | Answer {
  const [only] = devices;
  return only && devices.length === 1
    ? showDevice(turn, only.id)
    : choicesCard('Which device do you mean?', devices.map(deviceViewOf), turn.moment);
}

export async function lookUpDevice(turn: Turn, { terms }: Request): Promise<Answer> {
  const { devices, exact } = await findDevices(turn.context, turn.actor, terms);
  if (exact) return oneOrChoices(turn, devices);
  if (devices.length > 0)
    return choicesCard(
      'No device has exactly that name. Did you mean one of these?',
      devices.map(deviceViewOf),
      turn.moment,
    );
  return 'I found no device by that name, serial number or user. Say "help" to see what I understand.';
}

export async function lookUpMine(turn: Turn): Promise<Answer> {
  const devices = await myDevices(turn.context, turn.actor);
  return devices.length > 0 ? oneOrChoices(turn, devices) : 'No device is assigned to you.';
}

export async function lookUpKey(turn: Turn, request: Request): Promise<Answer> {
  const { context, actor, moment } = turn;
  const ids = request.terms.filter(asKeyId);
  const named = ids.length > 0 ? ids : request.terms;
  const terms = request.mine ? (await myDevices(context, actor)).slice(0, 8).map(({ id }) => id) : named;
  const keys = await showKeys(turn, terms);
  if (keys) return keys;
  if (request.mine) return 'No key is stored for a device that is assigned to you.';
  if (terms.length === 0)
    return 'Which key? Say "key" and the first 8 characters of the key ID on the recovery screen, or the name of the device.';
  const { devices, exact } = await findDevices(context, actor, terms);
  if (exact) return asKeyId(request.rest) ? oneOrChoices(turn, devices) : 'No recovery key is stored for that device.';
  if (devices.length > 0)
    return choicesCard('No key matches exactly. Did you mean one of these devices?', devices.map(deviceViewOf), moment);
  return 'No key matches. A key ID has only the digits 0 to 9 and the letters A to F. The device name or serial number works too.';
}

/** Left-over words narrow the question to a place or a device. A place that does not exist must not look like one without trouble. */
export async function lookUpFleet(
  turn: Turn,
  request: Request,
  answer: (filter: DeviceFilter) => Promise<Answer>,
): Promise<Answer> {
  const { context, actor } = turn;
  const { place, terms, role, verdict, cause } = request;
  for (const name of place ? [place] : new Set([terms.join(' '), ...terms].filter(Boolean))) {
    if (await isKnownPlace(context, actor, name)) return answer({ role, verdict, cause, place: name });
  }
  const named = place ? [place] : terms;
  const { devices, exact } =
    named.length > 0 ? await findDevices(context, actor, named) : { devices: [], exact: false };
  if (exact) return oneOrChoices(turn, devices);
  if (place) return `I know no organization or location called "${place}" that you can see here.`;
  return terms.some((term) => /[\d@]/.test(term)) ? lookUpDevice(turn, request) : answer({ role, verdict, cause });
}
