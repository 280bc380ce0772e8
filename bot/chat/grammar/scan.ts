// Cuts a sentence into pieces, so that every word belongs to exactly one.
import { type Now, parsePeriod } from '../../../services/queries/periods.js';
import type { Meaning, Piece } from './meaning.js';
import { longestMatch } from './phrases.js';
import { vocabulary } from './vocabulary.js';

/** The phrases that mean something in this fleet: its places, devices, people and models. */
export type Names = Map<string, Meaning>;

export const LONGEST_NAME = 9;

const CONTRACTIONS: [RegExp, string][] = [
  [/\b(?:can'?t|cannot)\b/g, 'can not'],
  [/\bw\/o\b/g, 'without'],
  [/\bw\/(?= )/g, 'with'],
  [/\bwon'?t\b/g, 'will not'],
  [/\b(is|are|was|were|do|does|did|has|have)n'?t\b/g, '$1 not'],
  [/\bi'?m(?= )/g, 'i am'],
  [/'(?:s|re|ve|d|ll)(?![\w-])/g, ''],
  [/(?<!\S)non-/g, 'non '],
  [/(?<!\S)(\d+(?:%|[gt]b)?)\+/g, 'over $1'],
  [/(?<=\p{L}{3})\/(?=\p{L}{3})/gu, ' , '],
  [/(?<![\w.-])(\d+(?:\.\d+)?)(%|[mgt]i?b|bit)(?![\w-])/g, '$1 $2'],
  // A UNC path names its host.
  [/\\\\([^\\\s]+)\S*/g, '$1'],
  [/(?<=[a-z]{2})[=:](?![\d\\])|=/g, ' '],
];

export function wordsOf(sentence: string): string[] {
  const spelled = CONTRACTIONS.reduce((text, [pattern, words]) => text.replace(pattern, words), sentence);
  return spelled
    .replace(/,/g, ' , ')
    .split(/[ ;?!()]+/)
    .map((word) => (/^[a-z]:\\?$/.test(word) ? word.slice(0, 2) : word.replace(/^['\\#]+|['.:$]+$/g, '')))
    .filter((word) => /[\p{L}\p{N},%&+]/u.test(word));
}

function pieceAt(words: string[], at: number, names: Names, now: Now): Piece {
  const match = longestMatch(vocabulary, words, at);
  const known = match ? match.end - at : 0;
  for (let length = Math.min(LONGEST_NAME, words.length - at); length >= Math.max(1, known); length--) {
    const taken = words.slice(at, at + length);
    const text = taken.join(' ');
    const period = length > known && parsePeriod(text, now, 'past') && { period: text };
    const meaning = names.get(text) ?? period;
    if (meaning) return { words: taken, at, meaning };
  }
  return { words: words.slice(at, at + Math.max(1, known)), at, meaning: match?.row.meaning(...match.values) };
}

/** At each word the longest reading wins: a name, a period, or a phrase of the vocabulary. */
export function scan(words: string[], names: Names, now: Now): Piece[] {
  const pieces: Piece[] = [];
  for (let at = 0; at < words.length; at += pieces.at(-1)?.words.length ?? 1)
    pieces.push(pieceAt(words, at, names, now));
  return pieces;
}
