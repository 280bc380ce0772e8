// Typos in the bot's own words. A correction must be near certain, since another word is another question.
import { PERIOD_WORDS } from '../../../services/queries/periods.js';
import { wordsIn } from './phrases.js';
import { vocabulary } from './vocabulary.js';

export const OWN_WORDS = new Set([...vocabulary.flatMap(({ phrases }) => wordsIn(phrases)), ...PERIOD_WORDS]);

/** Words in their own right that lie one slip from ours. */
const REAL_WORDS = new Set(
  'drivers driver services service complaint complaints serves filing lacked looked locker sever form trial sorted'.split(
    ' ',
  ),
);

/** Swapped neighbours always count. The longer the word, the more other slips do. */
function isSlipOf(typed: string, word: string): boolean {
  let at = 0;
  while (at < typed.length && typed[at] === word[at]) at++;
  const [rest, wanted] = [typed.slice(at), word.slice(at)];
  if (typed.length >= 3 && rest === wanted.charAt(1) + wanted.charAt(0) + wanted.slice(2)) return true;
  if (at === 0) return false;
  if (rest === wanted.slice(1)) return typed.length >= 4 && (typed.length >= 5 || rest !== '');
  if (rest.slice(1) === wanted) return typed.length >= 7 || (typed.length >= 4 && typed[at] === typed[at - 1]);
  // Another last letter usually makes another word, as in "locker" and "locked".
  return typed.length >= 6 && rest.length > 1 && rest.slice(1) === wanted.slice(1);
}

/** The word that was meant, or the words of a hyphenated one like "aes-256". */
export function corrected(typed: string, candidates: Iterable<string>): string[] | undefined {
  const all = [...candidates];
  if (all.includes(typed) || REAL_WORDS.has(typed)) return undefined;
  const parts = typed.split('-');
  if (parts.length > 1 && parts.every((part) => all.includes(part))) return parts;
  const meant = /^\p{L}+$/u.test(typed) ? all.find((word) => isSlipOf(typed, word)) : undefined;
  return meant ? [meant] : undefined;
}
