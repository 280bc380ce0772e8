// Tells a file's container by its content, and gives its records as rows.
import { statSync } from 'node:fs';
import { MB } from '../model/bytes.js';
import { Failure } from '../model/errors.js';
import { hasPassword, wholePasswordsIn } from './key-values.js';
import { isBlocks, readBlocks } from './readers/blocks.js';
import { isClixml, parseClixml } from './readers/clixml.js';
import { headerIn, readDelimited, sniffDialect } from './readers/delimited.js';
import { isFixedWidth, readFixedWidth } from './readers/fixed-width.js';
import { isJson, parseJson } from './readers/json.js';
import { isLdif, readLdif } from './readers/ldif.js';
import { readProse } from './readers/prose.js';
import { flatten, type NamedRecord, tableOf } from './readers/records.js';
import { readHead, splitLines, type TextFile } from './text-file.js';
import type { Container, ReadOptions, Row, Source } from './types.js';

/** All but delimited text is parsed whole, at several times its size in memory. */
export const LARGEST_WHOLE = 32 * MB;
const HEAD_LINES = 300;
const BATCH = 2000;

export const FORMATS: Record<Container, string> = {
  csv: 'delimited text',
  xlsx: 'a workbook',
  table: 'a fixed-width table',
  list: 'a list of names and values',
  json: 'JSON',
  ldif: 'LDIF',
  clixml: 'CLIXML',
  text: 'running text',
};

const SEPARATORS: Record<string, string> = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars' };

const jsonRecords = (path: string, text: string): NamedRecord[] =>
  parseJson(path, text).flatMap(({ line, value, text: written }): NamedRecord[] =>
    value === undefined
      ? [{ line, values: [{ name: '', value: written }], damage: 'this is not valid JSON. Correct that line.' }]
      : flatten(path, value).map((values) => ({ line, values })),
  );

/** A password on a line that the container's reader passed over, as below a table in a transcript, is read as running text. */
function withStrayKeys(path: string, lines: string[], rows: Row[]): Row[] {
  const read = new Set(rows.flatMap(({ cells }) => cells.flatMap(wholePasswordsIn)));
  const isStray = (text: string): boolean => wholePasswordsIn(text).some((password) => !read.has(password));
  if (!lines.some(isStray)) return rows;
  return rows.concat(readProse(path, lines).filter(({ cells }) => cells.some(isStray)));
}

const byLine =
  (read: (file: TextFile, lines: string[]) => Row[]) =>
  (file: TextFile, text: string): Row[] => {
    const lines = splitLines(text);
    return withStrayKeys(file.path, lines, read(file, lines));
  };

const READERS: Record<Exclude<Container, 'csv' | 'xlsx'>, (file: TextFile, text: string) => Row[]> = {
  json: ({ path }, text) => tableOf(path, jsonRecords(path, text)),
  clixml: ({ path }, text) =>
    tableOf(
      path,
      flatten(path, parseClixml(path, text)).map((values) => ({ line: null, values })),
    ),
  ldif: byLine(({ path }, lines) => tableOf(path, readLdif(lines))),
  list: byLine(({ path }, lines) => tableOf(path, readBlocks(lines))),
  table: byLine(readFixedWidth),
  text: ({ path }, text) => readProse(path, splitLines(text)),
};

/** The first that fits is taken. */
export function containerOf(
  head: string,
  options: ReadOptions,
): { container: Exclude<Container, 'xlsx'>; delimiter?: string } {
  const lines = splitLines(head).slice(0, HEAD_LINES);
  if (isClixml(head)) return { container: 'clixml' };
  if (isJson(head)) return { container: 'json' };
  const { delimiter, score, isTable } = sniffDialect(head, options);
  if (score > 1) return { container: 'csv', delimiter };
  if (isLdif(head)) return { container: 'ldif' };
  // A transcript often has a table of volumes, and their passwords in a list below it.
  const hasListedKey = lines.some(
    (line) => /^\s*(\p{L}[\p{L} -]+ ?: *)?\d{6}-[\d-]+\s*$/u.test(line) && !/^\s{20}/.test(line),
  );
  if (!hasListedKey && isFixedWidth(lines, options)) return { container: 'table' };
  if (isBlocks(lines, options)) return { container: 'list' };
  const isLateKey = score === 0 && !lines.slice(0, 200).some(hasPassword) && splitLines(head).some(hasPassword);
  return isTable && !isLateKey ? { container: 'csv', delimiter } : { container: 'text' };
}

function sourceOf(file: TextFile, container: Container, rows: Row[]): Source {
  return {
    ...file,
    container,
    format: FORMATS[container],
    whole: rows,
    async *rows(onProgress) {
      const { size } = statSync(file.path);
      for (let done = 0; done < rows.length; done += BATCH) {
        onProgress?.((size * done) / rows.length);
        yield rows.slice(done, done + BATCH);
      }
    },
  };
}

function whyNotText(head: string): string | undefined {
  if (!head.trim()) return 'is empty. Export it again.';
  if (head.startsWith('PK\x03\x04'))
    return 'is an archive, or a workbook that cannot be read. Unpack it, or save it as CSV.';
  if (head.startsWith('ÐÏ\x11à'))
    return 'is an old or password-protected workbook. Save it as .xlsx without a password, or as CSV.';
  if (head.startsWith('%PDF')) return 'is a PDF. Copy its text into a text file.';
  // PowerShell writes the letter of a volume that has none as the character zero.
  return /\0\0/.test(head.slice(0, 1000)) ? 'is not text. Save it as CSV.' : undefined;
}

/** Opens a file of any container. Gives the reason instead if it is none, which reads on from the file's name. */
export async function openSource(path: string, options: ReadOptions = {}): Promise<Source | { unusable: string }> {
  const file: TextFile = { path, options, decoding: { encoding: null, guessed: false } };
  const head = await readHead(file);
  const sheets = head.startsWith('PK\x03\x04')
    ? await (await import('./readers/workbook.js')).readWorkbook(path, options)
    : undefined;
  if (sheets) return sourceOf({ ...file, decoding: { encoding: null, guessed: false } }, 'xlsx', sheets);
  const unusable = whyNotText(head);
  if (unusable) return { unusable };
  const { container, delimiter = ',' } = containerOf(head, options);
  if (container === 'csv') {
    const format = `text separated by ${SEPARATORS[delimiter] ?? `"${delimiter}"`}`;
    return {
      ...file,
      container,
      format,
      delimiter,
      header: headerIn(head, delimiter, options),
      rows: (onProgress) => readDelimited(file, delimiter, onProgress),
    };
  }
  const text = await readHead(file, LARGEST_WHOLE);
  if (text.length > LARGEST_WHOLE)
    throw new Failure('too-large', `${path} is over 32 MB of ${FORMATS[container]}. Split it, or export CSV.`);
  return sourceOf(file, container, READERS[container](file, text));
}
