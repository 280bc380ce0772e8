// The notation of the vocabulary, and how a phrase is matched against words.
//   "low on? disk|space"  has an optional word and two alternatives
//   "drive(s)"            is "drive|drives"
//   "top <number>"        has a slot, whose value is handed to the row
//   "a b, c d"            is two phrases
import { numberOf } from '../../../services/queries/periods.js';

type Slot = (words: string[], at: number) => [length: number, value: string] | undefined;

const matching =
  (pattern: RegExp): Slot =>
  (words, at) =>
    pattern.test(words[at] ?? '') ? [1, words[at] ?? ''] : undefined;

const UNITS: [RegExp, string][] = [
  [/^(%|percent|pct)$/, '%'],
  [/^(mb|mib|megs?|megabytes?)$/, 'MB'],
  [/^(g|gb|gib|gigs?|gigabytes?)$/, 'GB'],
  [/^(tb|tib|terabytes?)$/, 'TB'],
];

const amount =
  (...units: string[]): Slot =>
  (words, at) => {
    const number = words[at] === 'a' ? 1 : numberOf(words[at] ?? '');
    const unit = UNITS.find(([pattern]) => pattern.test(words[at + 1] ?? ''))?.[1] ?? '';
    const fits = number !== undefined && number <= (unit === '%' ? 100 : 8000 * (unit === 'TB' ? 1 : 1000));
    return fits && units.includes(unit) ? [2, `${number}${unit}`] : undefined;
  };

const SLOTS: Record<string, Slot> = {
  number(words, at) {
    const number = numberOf(words[at] ?? '') ?? 0;
    return Number.isInteger(number) && number >= 1 && number <= 500 ? [1, String(number)] : undefined;
  },
  amount: amount('%', 'MB', 'GB', 'TB'),
  size: amount('MB', 'GB', 'TB'),
  percent: amount('%'),
  // "It starts with 4A7C 19E2" is said of a key ID.
  word: (words, at) =>
    /^(?=\S*\d)([\da-f]{6}|[\da-f]{4}[ -][\da-f]{4}\b)/.test(words.slice(at, at + 2).join(' '))
      ? undefined
      : matching(/^[\p{L}\p{N}]/u)(words, at),
  pattern: matching(/^(?=.*\*)(?=.*[\p{L}\p{N}])[\p{L}\p{N}*_-]+$/u),
  version: matching(/^v?\d+(\.\d+){0,3}$/),
  build: matching(/^\d{4,5}$/),
  year: matching(/^20(08|12|16|19|22|25)$/),
  letter: matching(/^[b-z]:?$/),
  drive: matching(/^[a-z]:$/),
};

interface Part {
  words: string[];
  slot: Slot | undefined;
  optional: boolean;
}
export type Phrase = Part[];

export const compile = (phrases: string): Phrase[] =>
  phrases.split(/,\s+/).map((phrase) =>
    phrase.split(/\s+/).map((written) => {
      const part = written.replace(/\?$/, '');
      const slot = SLOTS[/^<(\w+)>$/.exec(part)?.[1] ?? ''];
      const words = slot ? [] : part.replace(/([^|]+)\(s\)/g, '$1|$1s').split('|');
      return { words, slot, optional: part !== written };
    }),
  );

export interface Match {
  /** The position after its last word. */
  end: number;
  values: string[];
}

function matchFrom(phrase: Phrase, index: number, words: string[], at: number): Match | undefined {
  const part = phrase[index];
  if (!part) return { end: at, values: [] };
  const [length, value] = part.slot?.(words, at) ?? (part.words.includes(words[at] ?? '') ? [1] : [0]);
  const rest = length > 0 ? matchFrom(phrase, index + 1, words, at + length) : undefined;
  if (rest) return value === undefined ? rest : { end: rest.end, values: [value, ...rest.values] };
  return part.optional ? matchFrom(phrase, index + 1, words, at) : undefined;
}

/** The row whose phrase takes the most words from `at` on. Of two that take as many, the earlier one. */
export function longestMatch<Row extends { phrases: Phrase[] }>(
  rows: Row[],
  words: string[],
  at: number,
): (Match & { row: Row }) | undefined {
  let best: (Match & { row: Row }) | undefined;
  for (const row of rows) {
    for (const phrase of row.phrases) {
      const match = matchFrom(phrase, 0, words, at);
      if (match && match.end > (best?.end ?? at)) best = { ...match, row };
    }
  }
  return best;
}

export const wordsIn = (phrases: Phrase[]): string[] => phrases.flat().flatMap(({ words }) => words);
