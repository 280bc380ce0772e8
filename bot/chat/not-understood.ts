import { choicesCard } from '../../cards/choices.js';
import { notUnderstoodCard } from '../../cards/message.js';
import { deviceViewOf } from '../../services/fleet/devices.js';
import { findDevices } from '../../services/fleet/find.js';
import { describeQuery } from '../../services/queries/query.js';
import { showKeys } from '../answers.js';
import type { Answer, Turn } from '../turn.js';
import type { Request } from './commands/command.js';
import { textOf } from './grammar/meaning.js';
import { forget } from './memory.js';

const WELCOME = 'You are welcome.';
const USE_BUTTON = 'To confirm something, press the button on its card. Nothing was done.';
export const SMALL_TALK = new Map([
  ...['thanks', 'thank you', 'thx', 'cheers'].map((words) => [words, WELCOME] as const),
  ...['yes', 'yes do it', 'confirm', 'do it'].map((words) => [words, USE_BUTTON] as const),
]);

/** Says which words found no use, and offers the rest as a button. A word that is nearly a device's name gets choices. */
export async function notUnderstood(turn: Turn, request: Request): Promise<Answer> {
  const { unused, words, opening, rest, query, target, command, keyId } = request;
  const reply = words.length === 0 && SMALL_TALK.get(textOf(unused));
  if (reply) return reply;
  if (!request.it && !request.followUp) await forget(turn);
  const phrases: string[] = [];
  for (const [index, { words: own, at }] of unused.entries()) {
    const before = unused[index - 1];
    phrases.push([...(before && before.at + before.words.length === at ? phrases.splice(-1) : []), ...own].join(' '));
  }
  const isUnused = (index: number): boolean =>
    unused.some(({ at, words: own }) => index >= at && index < at + own.length);
  const known = words.filter((_, index) => !isUnused(index));
  const [only = ''] = phrases;
  if (phrases.length === 1 && !target && !keyId && !unused[0]?.meaning) {
    // An imported key may have a hostname or a serial number, and no device.
    const keys = command === 'key' && (await showKeys(turn, [only]));
    if (keys) return keys;
    const name = only.replaceAll(' ', '-');
    const couldBeName =
      /\d/.test(name) || known.length === 0 || !/^(devices|volumes|compliance|alerts|jobs|audit)$/.test(command);
    const { devices } = couldBeName ? await findDevices(turn.context, turn.actor, [name]) : { devices: [] };
    const retyped = ({ id }: { id: string }): string =>
      [
        ...opening,
        ...words.flatMap((word, index) => (index === unused[0]?.at ? id : isUnused(index) ? [] : word)),
        ...(rest ? [command === 'note' ? '' : command === 'exempt' ? 'because' : 'to', rest] : []),
      ].join(' ');
    if (devices.length > 0)
      return choicesCard(
        'No device has exactly that name. Did you mean one of these?',
        devices.map(deviceViewOf),
        turn.moment,
        retyped,
      );
  }
  if (command === 'key' && request.mine && !target && !keyId)
    return notUnderstoodCard(phrases, false, { title: 'Show my key', text: 'my key' });
  const stated = describeQuery(query, turn.moment).join(', ');
  const isList = /^(devices|volumes|compliance|alerts|jobs|audit)$/.test(command);
  // Without its "or" or "not", the rest is another question.
  const isWhole = !unused.some(({ meaning }) => meaning?.link);
  const hasPart = opening.length === 0 && isWhole && (target || keyId || (isList && (stated || command !== 'devices')));
  const title = isList ? `Show ${command}${stated && `: ${stated}`}` : `Show the ${command}`;
  const offer = isList ? { title, query, summary: command === 'compliance' } : { title, text: known.join(' ') };
  return notUnderstoodCard(phrases, /^\S*[\d@]\S*$/.test(only) && !target, hasPart ? offer : undefined);
}
