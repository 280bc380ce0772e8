// Finds the headers in rows of cells, for the containers that are grids.
import { isKnownHeading } from '../headings.js';
import { hasPassword } from '../key-values.js';
import type { Header, ReadOptions, Row } from '../types.js';
import { MOST_COLUMNS } from './records.js';

export type Cells = Omit<Row, 'header'>;

export const MOST_TITLE_LINES = 50;

const isPayload = (cell: string): boolean => hasPassword(cell) || /^[A-Za-z\d+/]{250}/.test(cell);
export const isData = (cell: string): boolean =>
  /^\{?[\da-f]{8}-|^\d[\d\s.,:/TZ+-]*(?:[AP]M|[KMGT]i?B|E\+\d+)?$/i.test(cell) || isPayload(cell);
const widthOf = ({ cells }: Cells): number => cells.findLastIndex((cell) => cell !== '') + 1;

const scoreOf = (cells: string[], { columns }: ReadOptions): number =>
  cells.length > MOST_COLUMNS ||
  /: [{\w]/.test(cells[0] ?? '') ||
  cells.some(isPayload) ||
  cells.filter(isData).length * 3 > cells.length
    ? 0
    : cells.filter((cell) => isKnownHeading(cell, columns)).length;

/** Blank rows, rules, code fences, row counts, and what comes again where exports were joined. DOS ends a file with Ctrl+Z. */
const isFiller = (cells: string[]): boolean =>
  (/^(#TYPE |sep=|```|\(\d+ [^)]*\)$|Completion time: )/i.test(cells[0] ?? '') && !cells.some(isPayload)) ||
  cells.every((cell) => cell === '\x1a' || /^(:?-+:?)?$/.test(cell));

export interface FoundHeader {
  /** Among the rows; -1 if there is none. */
  index: number;
  /** How many of its headings are known. */
  score: number;
}

/** The row with the most known headings. Failing that, a row of words right above the first row of values. */
export function findHeader(rows: Cells[], options: ReadOptions): FoundHeader {
  const start = rows.slice(0, MOST_TITLE_LINES + 1);
  const payload = start.findIndex(({ cells }) => cells.some(isPayload));
  const above = payload < 0 ? start : start.slice(0, payload);
  const scores = above.map(({ cells }) => (isFiller(cells) ? 0 : scoreOf(cells, options)));
  const score = Math.max(0, ...scores);
  // Where exports were joined, a later header may have more known headings, and the rows above it are no titles.
  const isValuesUnder = (header: Cells, row: Cells | undefined): boolean =>
    row?.cells.length === header.cells.length && row.cells.filter(isData).length > 1;
  const index = above.findIndex(
    (row, n) =>
      scores[n] === score || ((scores[n] ?? 0) > 1 && [1, 2].every((by) => isValuesUnder(row, above[n + by]))),
  );
  if (score > 1) return { index, score };
  const widest = Math.max(0, ...start.map(widthOf));
  const values = start.findIndex((row) => widthOf(row) * 2 > widest && row.cells.some(isData));
  const fits = (row: Cells, n: number): boolean =>
    (values < 0 || n < values) &&
    !isFiller(row.cells) &&
    row.cells.length * 2 > widest &&
    (widest < 2 || widthOf(row) > 1);
  const known = above.findIndex((row, n) => scores[n] === 1 && fits(row, n));
  return known >= 0
    ? { index: known, score }
    : { index: values < 0 ? above.findIndex(fits) : above.findLastIndex(fits), score: 0 };
}

/** Gives a function that turns each batch of a grid into rows. The first batch must reach past the header. */
export function gridReader(options: ReadOptions): (batch: Cells[]) => Row[] {
  let header: Header | undefined;
  const seen = new Map<string, Header>();
  const headerOf = ({ line, cells }: Cells): Header => {
    const known = seen.get(cells.join('\n').toLowerCase()) ?? { line, headings: cells };
    seen.set(cells.join('\n').toLowerCase(), known);
    return known;
  };
  const isHeader = (cells: string[]): boolean =>
    !cells.some((cell) => /^\d/.test(cell)) &&
    (seen.has(cells.join('\n').toLowerCase()) || scoreOf(cells, options) * 2 > Math.max(2, cells.length - 1));
  return (batch) => {
    const { index } = header ? { index: -1 } : findHeader(batch, options);
    const first = batch[index];
    header ??= first
      ? headerOf(first)
      : { line: null, headings: Array(Math.max(0, ...batch.slice(0, MOST_TITLE_LINES).map(widthOf))).fill('') };
    const rows: Row[] = [];
    for (const row of batch.slice(index + 1)) {
      const { line, cells } = row;
      if (isFiller(cells)) continue;
      if (isHeader(cells)) {
        header = headerOf(row);
        continue;
      }
      const { length } = header.headings;
      const excess =
        widthOf(row) > length
          ? `there are ${cells.length} values for ${length} columns. Put quotes around values that hold the separator.`
          : undefined;
      rows.push({ line, header, cells, damage: row.damage ?? excess });
    }
    return rows;
  };
}
