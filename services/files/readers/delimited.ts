// Delimited text. CSV libraries stop at a quote that never closes, or swallow the rows after it; here it costs one row.
import { MB } from '../../model/bytes.js';
import { Failure } from '../../model/errors.js';
import { hasPassword } from '../key-values.js';
import { splitLines, streamText, type TextFile } from '../text-file.js';
import type { Header, OnProgress, ReadOptions, Row } from '../types.js';
import { type Cells, findHeader, gridReader, MOST_TITLE_LINES } from './grid.js';

const DELIMITERS = [',', ';', '\t', '|'];
const BATCH = 500;
const MOST_LINES_IN_A_CELL = 1000;
/** Lines wait for a batch to fill, unless they come to so many characters. */
const MOST_WAITING = 8 * MB;
const OPEN_QUOTE = 'a quote is never closed. Correct it.';

/** Also takes off the ="…" that keeps Excel from changing a value. */
function clean(cell: string): string {
  const text = cell.trim();
  return text.endsWith('"') ? (/^=?"([^"]*)"$/.exec(text)?.[1]?.trim() ?? text) : text;
}

/** Where the quoted cell that opens at `open` closes, or -1. Within one line, a quote that is not doubled is forgiven. */
function closingQuote(text: string, open: number, delimiter: string, lineEnd: number): number {
  for (let at = text.indexOf('"', open + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let next = at + 1;
    if (text[next] === '"') {
      at++;
      continue;
    }
    while (text[next] === ' ') next++;
    if (next === text.length || text[next] === delimiter) return at;
    if (at > lineEnd) return -1;
  }
  return -1;
}

/** The cells of the record that starts at `lines[first]`, and its last line. Undefined if a quote stays open. */
function splitRecord(lines: string[], first: number, delimiter: string): [string[], number] | undefined {
  let [text, last] = [lines[first] ?? '', first];
  if (!text.includes('"')) return [text.split(delimiter).map(clean), last];
  const cells: string[] = [];
  for (let from = 0; from <= text.length; ) {
    let open = from;
    while (text[open] === ' ') open++;
    let close = -1;
    if (text[open] === '"') {
      const lineEnd = text.length;
      close = closingQuote(text, open, delimiter, lineEnd);
      while (close < 0) {
        const next = lines[++last];
        if (next === undefined || last - first > MOST_LINES_IN_A_CELL) return undefined;
        text += `\n${next}`;
        if (!next.replaceAll('""', '').includes('"')) continue;
        close = closingQuote(text, open, delimiter, lineEnd);
        if (close < 0) return undefined;
      }
    }
    const found = text.indexOf(delimiter, Math.max(from, close));
    const end = found < 0 ? text.length : found;
    cells.push(clean(close < 0 ? text.slice(from, end) : text.slice(open + 1, close).replaceAll('""', '"')));
    from = end + 1;
  }
  // Excel puts each whole line in quotes when it saves a file whose separator it did not know.
  const [only = '', another] = cells;
  const isWrapped = another === undefined && last === first && only !== text && only.split(delimiter, 3).length === 3;
  return [(isWrapped && text.startsWith('"') && splitRecord([only], 0, delimiter)?.[0]) || cells, last];
}

/** Takes records off the start of `lines`, leaving `keep` lines for a cell to run into. */
function takeRecords(lines: string[], firstLine: number, delimiter: string, keep: number): Cells[] {
  const records: Cells[] = [];
  let next = 0;
  while (next < lines.length - keep) {
    const line = firstLine + next;
    const [cells, last] = splitRecord(lines, next, delimiter) ?? [undefined, next];
    if (cells) records.push({ line, cells });
    else
      records.push({
        line,
        cells: (lines[next] ?? '').replaceAll('"', '').split(delimiter).map(clean),
        damage: OPEN_QUOTE,
      });
    next = last + 1;
  }
  lines.splice(0, next);
  return records;
}

export interface Dialect {
  delimiter: string;
  /** Known headings in the header. */
  score: number;
  /** Whether the passwords in it, if any, stand in the cells of a table, and not in running text. */
  isTable: boolean;
}

/** The separator that gives the most known headings, or else the most rows of one width. */
export function sniffDialect(head: string, options: ReadOptions): Dialect {
  const lines = splitLines(head).slice(0, 4 * MOST_TITLE_LINES);
  const declared = /^"?sep=([^"\r\n])/im.exec(head.slice(0, 1000))?.[1];
  const dialects = [...new Set([declared ?? ',', ...DELIMITERS])].map((delimiter) => {
    const rows = takeRecords([...lines], 1, delimiter, 0);
    const { index, score } = findHeader(rows, options);
    const filled = rows.map(({ cells }) => cells.filter(Boolean));
    const width = rows[index]?.cells.length ?? rows.find((_, n) => (filled[n]?.length ?? 0) > 1)?.cells.length ?? 0;
    const even = width > 1 ? rows.filter(({ cells }) => cells.length === width).length : 0;
    const keyed = filled.filter((cells) => cells.some(hasPassword));
    const isBare = (cell: string): boolean => hasPassword(cell) && !/\p{L}/u.test(cell);
    const isColumn = score === 1 && filled[index]?.length === 1 && !/[\da-f]{8}-[\da-f]{4}-/i.test(head);
    const isTable =
      score > 1 ||
      isColumn ||
      (score === 1 && even > 1 && width > 1) ||
      keyed.every((cells) => cells.length > 1 && cells.some(isBare));
    return { delimiter, score, isTable, weight: score * 1000 + even + Math.min(width, 99) / 100 };
  });
  return dialects.sort((a, b) => b.weight - a.weight)[0] as Dialect;
}

/** The header of a table that may have no rows. */
export function headerIn(head: string, delimiter: string, options: ReadOptions): Header | undefined {
  const rows = takeRecords(splitLines(head).slice(0, 4 * MOST_TITLE_LINES), 1, delimiter, 0);
  const found = rows[findHeader(rows, options).index];
  return found && { line: found.line, headings: found.cells };
}

/** How many lines at the end the longest allowed row could still take up. */
function linesInReach(lines: string[]): number {
  let length = 0;
  const beyond = lines.findLastIndex((line) => {
    length += line.length;
    return length > MB;
  });
  return Math.min(MOST_LINES_IN_A_CELL, lines.length - 1 - beyond);
}

export async function* readDelimited(
  file: TextFile,
  delimiter: string,
  onProgress?: OnProgress,
): AsyncGenerator<Row[]> {
  const toRows = gridReader(file.options);
  const lines: string[] = [];
  let [partial, read, waiting] = ['', 0, 0];
  const take = (keep: number): Row[] => toRows(takeRecords(lines, read - lines.length + 1, delimiter, keep));
  for await (const piece of streamText(file, onProgress)) {
    const text = partial + piece;
    // A piece may end between the two characters of a line end.
    const held = text.endsWith('\r') ? '\r' : '';
    const whole = splitLines(held ? text.slice(0, -1) : text);
    partial = whole.pop() + held;
    for (const line of whole) lines.push(line);
    read += whole.length;
    if (partial.length > MB) {
      yield take(0);
      throw new Failure('invalid', `${file.path}, line ${read + 1}: the row is over 1 MB. Correct it.`);
    }
    waiting += piece.length;
    if (lines.length < BATCH + MOST_LINES_IN_A_CELL && waiting < MOST_WAITING) continue;
    waiting = 0;
    yield take(linesInReach(lines));
  }
  lines.push(partial.replace(/\r$/, ''));
  read++;
  yield take(0);
}
