// The files of a folder that is to be unpacked on Windows.
import { closeSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { KB } from '../model/bytes.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import type { ZipSource } from './write-zip.js';

const CHUNK_BYTES = 256 * KB;
const NOT_ON_WINDOWS = /[<>:"\\|?*\p{Cc}]|[. ]$|^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)/iu;

const refusal = (path: string, problem: string): Failure =>
  new Failure('invalid', `${cleanText(path, 1000)} ${problem}`);

function* chunksOf(path: string, size: number): Generator<Buffer> {
  const changed = (): Failure => refusal(path, 'changed while it was being packaged. Try again.');
  const file = openSync(path, 'r');
  try {
    for (let left = size; left > 0; ) {
      const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
      const length = readSync(file, chunk);
      if (length === 0) throw changed();
      left -= length;
      yield chunk.subarray(0, length);
    }
    if (readSync(file, Buffer.alloc(1)) > 0) throw changed();
  } finally {
    closeSync(file);
  }
}

/** Every file and empty folder but `except`, which is a real path. A link counts as what it points to. */
export function* sourcesIn(folder: string, except: string, prefix = '', above: string[] = []): Generator<ZipSource> {
  const real = realpathSync(folder);
  if (above.includes(real)) throw refusal(folder, 'links to a folder that it is in. Remove the link.');
  const names = readdirSync(folder)
    .filter((name) => join(real, name) !== except)
    .sort();
  if (names.length === 0 && prefix) yield { path: prefix, modified: statSync(folder).mtime, size: 0, read: () => [] };
  const taken = new Set<string>();
  for (const name of names) {
    const path = join(folder, name);
    if (NOT_ON_WINDOWS.test(name)) throw refusal(path, 'has a name that Windows does not allow. Rename it.');
    if (taken.has(name.toLowerCase()))
      throw refusal(path, 'differs from another name only in case, so Windows would keep one. Rename it.');
    taken.add(name.toLowerCase());
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) yield* sourcesIn(path, except, `${prefix}${name}/`, [...above, real]);
    else if (stats?.isFile()) {
      const { size, mtime } = stats;
      yield { path: prefix + name, modified: mtime, size, read: () => chunksOf(path, size) };
    } else throw refusal(path, 'is a broken link, or is neither a file nor a folder. Remove it.');
  }
}
