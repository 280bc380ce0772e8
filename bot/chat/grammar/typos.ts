// Typos in the bot's own words. A correction must be near certain, since another word is another question.
import { PERIOD_WORDS } from '../../../services/queries/periods.js';
import { wordsIn } from './phrases.js';
import { vocabulary } from './vocabulary.js';

export const OWN_WORDS = new Set([...vocabulary.flatMap(({ phrases }) => wordsIn(phrases)), ...PERIOD_WORDS]);

/** Words in their own right that lie one slip from ours. */
const REAL_WORDS = new Set(
  `drivers driver services service complaint complaints serves filing lacked looked locker lockers sever form trial sorted
  band bands beach beside blow broke case cases closes closet cold compete contract contracted crated dive dives eternal exit
  exits falling feet filed fund funding head heath lest locking lots marching messing modes moth noon officers peer polled
  quit quite raided reused sale shorted shot sits slit spit stared starred stated stating sub tail tend thinks tuned unblock
  unpacked warming window wine wire`.split(/\s+/),
);

/** Letters that are typed for one another: they sound alike, or are neighbours on the keyboard. */
const ALIKE = [
  'aeiouy',
  'csz',
  'ck',
  ...['qwertyuiop', 'asdfghjkl', 'zxcvbnm'].flatMap((row) => [...row.slice(1)].map((key, at) => row.charAt(at) + key)),
];

/** Swapped neighbours always count. The longer the word, the more other slips do. */
function isSlipOf(typed: string, word: string): boolean {
  let at = 0;
  while (at < typed.length && typed[at] === word[at]) at++;
  const [rest, wanted] = [typed.slice(at), word.slice(at)];
  if (typed.length >= 3 && rest === wanted.charAt(1) + wanted.charAt(0) + wanted.slice(2)) return true;
  if (at === 0) return false;
  // An ending makes another word: "resolve" is an order, and "resolved" a state.
  if (rest === wanted.slice(1)) return rest === '' ? typed.length >= 5 && !/[dry]/.test(wanted) : typed.length >= 4;
  const isDoubled = typed[at] === typed[at - 1];
  if (rest.slice(1) === wanted) return isDoubled ? typed.length >= 4 : typed.length >= 7 && !/^[dry]$/.test(rest);
  const isOneOff = typed.length >= 6 && rest.length > 1 && rest.slice(1) === wanted.slice(1);
  return isOneOff && ALIKE.some((letters) => letters.includes(rest.charAt(0)) && letters.includes(wanted.charAt(0)));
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
