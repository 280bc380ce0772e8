import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chat } from '../../../bot/chat/commands.js';
import { momentOf } from '../../../bot/turn.js';
import { messageCard } from '../../../cards/message.js';
import { SYSTEM } from '../../../services/access/actors.js';
import { MINUTE } from '../../../services/model/time.js';
import { judge, namedIn, office, visible } from './office.js';

const questions = readFileSync(process.env.CHAT_QUESTIONS ?? new URL('questions.txt', import.meta.url), 'utf8')
  .split('\n')
  .filter((line) => line && !line.startsWith('#'))
  .map((line) => line.split(' => '));

/** Straight to the chat, since hundreds of questions through the adapter would be slow. */
async function asker() {
  const { world } = await office();
  const { context } = world;
  const actor = { ...SYSTEM, id: 'asker', name: 'Asker', conversation: { id: 'chat', personal: true } };
  const ask = async (text: string) => {
    const answer = await chat(
      { context, actor, moment: momentOf(context), conversationName: async () => '' },
      text,
    ).catch((error) => error.message);
    return visible(typeof answer === 'string' ? messageCard(answer) : answer);
  };
  return { world, ask };
}

test('every question gets its answer', { timeout: 120_000 }, async () => {
  const { world, ask } = await asker();
  const failures: string[] = [];
  for (const [sentences, expected, pattern] of questions) {
    world.skip(MINUTE);
    let answer = '';
    for (const sentence of sentences.split(' >> ')) answer = await ask(sentence);
    const result = judge(answer, expected, pattern);
    if (result !== 'right')
      failures.push(`${result}: ${sentences} => ${answer.slice(0, 130).replaceAll('\n', ' | ')} [${namedIn(answer)}]`);
  }
  expect(failures, `${failures.length} of ${questions.length}`).toEqual([]);
});

test('an unknown word in a good question never gets a silent answer, and changes nothing', {
  timeout: 120_000,
}, async () => {
  const { world, ask } = await asker();
  // Any word may be a part of a name that is searched for.
  const good = questions.filter(
    ([text, expected]) => !/>>|starting|contains/.test(text) && expected !== '?' && !expected.startsWith('~'),
  );
  const unknown = fc.oneof(
    fc.constantFrom('cracked', 'purple', 'oracle', 'warranty', 'printers', 'überall', '48213'),
    fc.stringMatching(/^zq[a-z]{3,7}$/),
  );
  const entries = (await world.audit()).length;
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...good), unknown, fc.nat(), async ([question], word, at) => {
      const words = question.split(' ');
      words.splice(at % (words.length + 1), 0, word);
      expect(await ask(words.join(' '))).toMatch(/did not understand|Did you mean/);
    }),
    { numRuns: 200 },
  );
  expect(await world.audit()).toHaveLength(entries);
});

test('any text gets an answer or a refusal that names its cause', { timeout: 120_000 }, async () => {
  const { ask } = await asker();
  const words = questions.flatMap(([text]) => text.split(' '));
  const piece = fc.oneof(
    {
      weight: 6,
      arbitrary: fc.constantFrom(...words, '<', '[', 'since', 'constructor', '__proto__', '9999-12-31', 'or', 'not'),
    },
    { weight: 1, arbitrary: fc.string({ unit: 'binary' }) },
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 7 }), fc.constantFrom(1, 1, 1, 1, 2000), async (pieces, times) => {
      expect(await ask(pieces.join(' ').repeat(times))).not.toMatch(
        /undefined|NaN|Invalid time|syntax|no such column|Cannot read/,
      );
    }),
    { numRuns: 200 },
  );
});
