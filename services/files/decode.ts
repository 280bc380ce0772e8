import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

const MARKS = [
  ['utf32le', [0xff, 0xfe, 0, 0]],
  ['utf32be', [0, 0, 0xfe, 0xff]],
  ['utf16le', [0xff, 0xfe]],
  ['utf16be', [0xfe, 0xff]],
  ['utf8', [0xef, 0xbb, 0xbf]],
] as const;

/** The encoding that a file's first bytes show. Without a mark, UTF-16 shows in the zero half of each Latin letter. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const marked = MARKS.find(([, mark]) => mark.every((byte, n) => bytes[n] === byte));
  if (marked) return marked[0];
  const head = bytes.subarray(0, 1024);
  const zeros = (parity: number): number => head.filter((byte, n) => byte === 0 && n % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(odd - even) <= head.length / 8) return undefined;
  return odd > even ? 'utf16le' : 'utf16be';
}

/** Accented letters in Windows-1252 are almost never valid UTF-8, so what is not the one is taken for the other. */
export const unmarkedEncoding = (bytes: Uint8Array): string => (isUtf8(bytes) ? 'utf8' : 'windows1252');

/** A whole file as text, without its byte-order mark. A mark outweighs the `encoding` that a user names. */
export function decodeText(bytes: Uint8Array, encoding?: string): string {
  return iconv.decode(Buffer.from(bytes), markedEncoding(bytes) ?? encoding ?? unmarkedEncoding(bytes));
}

/** Whether text that was read as Windows-1252 shows signs of another code page: runs of accents, or symbols in words. */
export const looksGarbled = (text: string): boolean => /[^ -~\s]{3}|[\u0081-\u009f¡-¿\ufffd†‡ˆ‰‹›„‚™ƒ]/.test(text);
