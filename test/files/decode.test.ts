import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../services/files/decode.js';
import { readHead, streamText } from '../../services/files/text-file.js';
import { all, saved } from './saved.js';

// The first accent comes after the first piece of the stream, and some straddle two pieces.
const text = `${'a,b\r\n'.repeat(14_001)}${'Zoë,€5\r\n'.repeat(20_000)}é`;

test.each([
  ['utf8', false],
  ['utf8', true],
  ['utf16le', false],
  ['utf16le', true],
  ['utf16be', false],
  ['utf16be', true],
  ['utf32le', true],
  ['windows1252', false],
] as const)('%s, with a mark: %s', async (encoding, addBOM) => {
  const bytes = iconv.encode(text, encoding, { addBOM });
  const file = { path: saved(bytes), options: {}, decoding: { encoding: null, guessed: false } };
  const progress: number[] = [];
  expect(decodeText(bytes) === text).toBe(true);
  expect((await all(streamText(file, (read) => progress.push(read)))).join('') === text).toBe(true);
  expect(progress.length).toBeGreaterThan(2);
  expect(progress.at(-1)).toBe(bytes.length);
  expect(await readHead(file)).toMatch(/^a,b\r\n/);
  expect(file.decoding).toEqual({ encoding, guessed: encoding === 'windows1252' });
});
