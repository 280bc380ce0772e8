// What a sentence asks for. There is no language model: the same words about the same fleet always mean the same.

import type { Turn } from '../turn.js';
import { lookUpChecks } from './check-names.js';
import type { Command } from './commands/command.js';
import { interpret, type Reading } from './grammar/interpret.js';
import { compile, longestMatch, wordsIn } from './grammar/phrases.js';
import { scan, wordsOf } from './grammar/scan.js';
import { corrected, OWN_WORDS } from './grammar/typos.js';
import { recall } from './memory.js';
import { isOpen, type Lookup, lookUpPlaces, lookups } from './names.js';
import { SMALL_TALK } from './not-understood.js';
import { toSentence } from './sentence.js';

export interface Understanding extends Reading {
  /** The words that were read, without those of the order that opened the sentence. */
  words: string[];
  /** The words of that order. */
  opening: string[];
  /** The part that the command reads for itself. */
  rest: string;
  typos: [typed: string, meant: string][];
}

async function read(
  turn: Turn,
  typed: string[],
  order: string | undefined,
): Promise<Omit<Understanding, 'opening' | 'rest'>> {
  const names = await lookUpPlaces(turn);
  const ownWords = [...OWN_WORDS, ...names.keys()];
  for (const [phrase, meaning] of await lookUpChecks(turn, typed)) names.set(phrase, meaning);
  const lookup: Lookup = { turn, words: typed, names, pieces: scan(typed, names, turn.moment) };
  for (const [index, lookUp] of lookups.entries()) {
    if (index > 0 && !lookup.pieces.some(isOpen)) break;
    await lookUp(lookup);
    lookup.pieces = scan(typed, names, turn.moment);
  }
  const typos: Understanding['typos'] = [];
  const words = lookup.pieces.flatMap(({ words: taken, meaning }) => {
    const meant = meaning ? undefined : corrected(taken.join(' '), ownWords);
    if (meant?.length === 1) typos.push([taken.join(' '), meant.join(' ')]);
    return meant ?? taken;
  });
  return { ...interpret(scan(words, names, turn.moment), turn.moment, order), words, typos };
}

const NOTHING: Omit<Understanding, 'command' | 'rest' | 'opening'> = {
  query: { subject: 'devices', where: [] },
  mine: false,
  it: false,
  followUp: false,
  those: false,
  plural: false,
  story: false,
  isEmpty: false,
  unused: [],
  words: [],
  typos: [],
};

/** "The one in Paris" completes the request that fitted several devices. */
async function settled(turn: Turn, sentence: string): Promise<string> {
  const [, place] = /^(?:(?:the|that) one )?(?:in|at|from) (.+)$/.exec(sentence) ?? [];
  const unsettled = place && (await recall(turn)).unsettled;
  return unsettled ? `${toSentence(unsettled)} in ${place}` : sentence;
}

/** An order must open the sentence, so that "did anyone retire PC1?" retires nothing. */
export function understanding(
  commands: Record<string, Command>,
): (turn: Turn, sentence: string) => Promise<Understanding> {
  const orders = Object.entries(commands).flatMap(([name, { says, takes, tail, isAlsoWord }]) =>
    says ? [{ name, phrases: compile(says), takes, tail, isAlsoWord }] : [],
  );
  const openers = new Set(orders.flatMap(({ phrases }) => wordsIn(phrases.map((phrase) => phrase.slice(0, 1)))));

  return async (turn, sentence) => {
    const typed = wordsOf(await settled(turn, sentence));
    const smallTalk = SMALL_TALK.has(typed.join(' ')) && [{ words: typed, at: 0, meaning: undefined }];
    if (smallTalk) return { ...NOTHING, command: 'help', rest: '', opening: [], unused: smallTalk };
    if (typed.length === 0) return { ...NOTHING, command: 'help', rest: '', opening: [] };
    const [first = '', ...others] = typed;
    const [opener = first] = (!OWN_WORDS.has(first) && !first.includes('-') && corrected(first, openers)) || [];
    const words = [opener, ...others];
    const fitting = orders.filter((order) => order.takes || longestMatch([order], words, 0)?.end === words.length);
    const match = longestMatch(fitting, words, 0);
    if (match) {
      const { name, takes, tail, isAlsoWord } = match.row;
      const [opening, after] = [words.slice(0, match.end), words.slice(match.end).join(' ')];
      if (takes !== 'device') return { ...NOTHING, command: name, rest: after, opening };
      const [, head = after, rest = ''] = tail?.exec(after) ?? [];
      const reading = await read(turn, wordsOf(head), name);
      if (opener !== first) reading.typos.unshift([first, opener]);
      const isQuestion = (isAlsoWord || opener !== first) && !reading.target && !reading.it;
      if (!isQuestion) return { ...reading, rest, opening };
    }
    return { ...(await read(turn, typed, undefined)), rest: '', opening: [] };
  };
}
