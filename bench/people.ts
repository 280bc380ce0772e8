// People who use the bot while the fleet does. Each time is from the sandbox sending to its having the answer.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sandbox } from '../sandbox/start-sandbox.js';
import { hostnameOf, keyIdOf, passwordOf } from './fleet.js';

export interface Waits {
  /** Chat answers, buttons and key reveals. */
  answers: number[];
  summaries: number[];
}

const PAUSE = 100;
const USERS = ['viewer', 'operator', 'custodian', 'admin'];

export const percentile = (times: number[], share: number): number =>
  times.toSorted((a, b) => a - b)[Math.ceil(share * times.length) - 1] ?? Number.NaN;

function actionIn(shown: unknown, verb: string): { type: 'Action.Submit' } {
  let found: unknown;
  JSON.stringify(shown, (_, value) => {
    if (value?.type?.startsWith('Action.') && (value.verb ?? value.data?.verb) === verb) found ??= value;
    return value;
  });
  if (!found) throw new Error(`No ${verb} button came back: ${JSON.stringify(shown).slice(0, 500)}`);
  return found as { type: 'Action.Submit' };
}

export async function useBot(sandbox: Sandbox, devices: number, until: Promise<unknown>): Promise<Waits> {
  const waits: Waits = { answers: [], summaries: [] };
  let [going, turns] = [true, 0];
  const stop = (): void => {
    going = false;
  };
  until.then(stop, stop);

  async function timed(times: number[], expected: string, work: () => Promise<unknown>): Promise<unknown> {
    await sleep(PAUSE);
    const started = performance.now();
    const answer = await work();
    times.push(performance.now() - started);
    if (!JSON.stringify(answer).includes(expected))
      throw new Error(`The answer lacks "${expected}": ${JSON.stringify(answer).slice(0, 500)}`);
    return answer;
  }
  // In turn, so that no one chat meets Teams' limit on messages.
  const say = (
    text: string,
    expected: string,
    times = waits.answers,
    user = USERS[turns++ % USERS.length] ?? '',
  ): Promise<unknown> => timed(times, expected, () => sandbox.say({ user, conversation: 'personal', text }));
  const press = (shown: unknown, verb: string, expected: string, inDialog = false): Promise<unknown> =>
    timed(waits.answers, expected, () =>
      sandbox.act({
        user: 'admin',
        conversation: 'personal',
        action: actionIn(shown, verb),
        inputs: { reason: 'other' },
        inDialog,
      }),
    );

  for (let round = 0; going; round++) {
    const n = Math.floor(Math.random() * devices);
    const [name, keyId] = [hostnameOf(n), keyIdOf(2 * n)];
    await press(await say(`is ${name} encrypted?`, name), 'key.find', keyId.slice(0, 8));
    await press(
      await press(await say(`key ${keyId.slice(0, 8)}`, name, waits.answers, 'custodian'), 'key.open', 'reason'),
      'key.reveal',
      passwordOf(2 * n),
      true,
    );
    await say(name.replace('PC', 'CP'), name);
    await press(await say('who is not compliant in site 20', 'PC-'), 'list.show', '11 to 20');
    await say(round % 2 ? 'what will fill up this week' : 'alerts', 'PC-');
    if (round % 3 === 0) await say('compliance', 'compliant', waits.summaries);
  }
  return waits;
}
