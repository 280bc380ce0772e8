// The questions that cost the most on a large fleet. Each is asked through the chat, from its words to its card.
import { chat } from '../bot/chat/commands.js';
import { momentOf } from '../bot/turn.js';
import { SYSTEM } from '../services/access/actors.js';
import type { Context } from '../services/store/context.js';
import { percentile } from './people.js';

const ROUNDS = 3;

/** Each with words that its answer must hold. */
const QUESTIONS: [question: string, expected: string][] = [
  ['devices with no TPM', 'No devices'],
  ['encrypted lenovo laptops on windows 11 with secure boot, seen in 7 days', 'PC-'],
  ['compliance of lenovo laptops', 'compliant'],
  ['devices by finding', 'suspended'],
  ['compliance by model', '21AH'],
  ['top 5 fullest drives', 'PC-'],
  ['low disk space', 'PC-'],
  ['lenovo drives with more than 10% free', 'PC-'],
  ['laptops without alerts', 'PC-'],
  ['key for user777', 'PC-'],
  ['laptops with a cracked screen and a noisy fan', 'did not understand'],
];

/** The median time of each question, in milliseconds. */
export async function timeQuestions(context: Context): Promise<[question: string, time: number][]> {
  const results: [string, number][] = [];
  for (const [question, expected] of QUESTIONS) {
    const times: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const started = performance.now();
      const answer = JSON.stringify(
        await chat({ context, actor: SYSTEM, moment: momentOf(context), conversationName: async () => '' }, question),
      );
      times.push(performance.now() - started);
      if (!answer.includes(expected))
        throw new Error(`The answer to "${question}" lacks "${expected}": ${answer.slice(0, 500)}`);
    }
    results.push([question, percentile(times, 0.5)]);
  }
  return results;
}
