import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { markedEncoding, unmarkedEncoding } from './decode.js';
import type { Decoding, OnProgress, ReadOptions } from './types.js';
import { unreadable } from './unreadable.js';

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export interface TextFile {
  path: string;
  options: ReadOptions;
  /** Filled in while the file is read. */
  decoding: Decoding;
}

const HEAD_LENGTH = 200_000;

/** The first accent may come anywhere in a file, so each piece is judged alone. Pieces end between characters. */
function unmarkedDecoder(decoding: Decoding): Decoder {
  let carried: Buffer = Buffer.alloc(0);
  const decode = (bytes: Buffer): string => {
    const encoding = unmarkedEncoding(bytes);
    if (encoding !== 'utf8') Object.assign(decoding, { encoding, guessed: true });
    return iconv.decode(bytes, encoding);
  };
  return {
    write(chunk: Buffer): string {
      const bytes = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
      const end = bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
      carried = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: (): string => decode(carried),
  };
}

/** A file's text piece by piece, decoded as `decodeText` does. */
export async function* streamText(
  { path, options, decoding }: TextFile,
  onProgress?: OnProgress,
): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  let bytes = 0;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      if (!decoder) {
        const encoding = markedEncoding(chunk) ?? options.encoding;
        decoding.encoding ??= encoding ?? 'utf8';
        decoder = encoding ? iconv.getDecoder(encoding as 'utf8') : unmarkedDecoder(decoding);
      }
      bytes += chunk.length;
      onProgress?.(bytes);
      yield decoder.write(chunk);
    }
  } catch (error) {
    throw unreadable(path, error);
  }
  yield decoder?.end() ?? '';
}

/** The start of a file, enough to tell what kind it is. With a `length`, so many characters or a few more. */
export async function readHead(file: TextFile, length = HEAD_LENGTH): Promise<string> {
  let head = '';
  for await (const piece of streamText(file)) {
    head += piece;
    if (head.length > length) break;
  }
  return head;
}

export const splitLines = (text: string): string[] => text.split(/\r\n?|\n/);
