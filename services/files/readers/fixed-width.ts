// Tables that are aligned with spaces: Format-Table, SQL Server's results as text, and wmic.
import { isKnownHeading } from '../headings.js';
import type { TextFile } from '../text-file.js';
import type { Header, ReadOptions, Row } from '../types.js';
import { isData, MOST_TITLE_LINES } from './grid.js';
import { MOST_VALUES, tooMany } from './records.js';

const isRule = (line: string): boolean => /^ *-+ [ -]*-$/.test(line.trimEnd());
const GROUP = /^ {2,}(\p{L}[\p{L} ]*): (\S.*)$/u;

/** Where the columns start, if this line is a header without a rule. */
function startsOfHeader(line: string, { columns }: ReadOptions): number[] | undefined {
  if (line.length > 2000 || /[,;|\t:]|\d{3}/.test(line)) return undefined;
  const words = [...line.matchAll(/\S+(?: \S+)*/g)];
  return words.filter(([word]) => isKnownHeading(word, columns)).length > 1
    ? words.map(({ index }) => index)
    : undefined;
}

export const isFixedWidth = (lines: string[], options: ReadOptions): boolean =>
  lines
    .slice(0, MOST_TITLE_LINES)
    .some((line, n) => (isRule(line) && /\p{L}/u.test(lines[n - 1] ?? '')) || startsOfHeader(line, options));

/** A number is aligned to the right, and may start left of its heading, so no cut goes through a word. */
function cut(line: string, starts: number[]): string[] {
  const edges = starts.map((start, n) =>
    n > 0 && /\S/.test(line.charAt(start)) ? line.lastIndexOf(' ', start) + 1 : n && start,
  );
  return edges.map((edge, n) => line.slice(edge, edges[n + 1]).trim());
}

/** Format-Table breaks a long heading over lines, and leaves gaps in all but the first. */
function headingsAbove(lines: string[], rule: number, starts: number[]): string[] {
  let headings = cut(lines[rule - 1] ?? '', starts);
  for (let n = rule - 2; n >= rule - 4 && headings.includes('') && lines[n]?.trim(); n--) {
    headings = cut(lines[n] ?? '', starts).map((top, column) => `${top} ${headings[column]}`.trim());
  }
  return headings;
}

/** With -Wrap, the rest of a value that filled its column is on the next line. */
const continues = (previous: Row | undefined, cells: string[], line: number): previous is Row =>
  previous !== undefined &&
  cells[0] === '' &&
  line - (previous.line ?? 0) < 5 &&
  cells.every(
    (cell, n) =>
      !cell ||
      (/^[\da-f}-]{1,35}$/i.test(cell) &&
        /-.*-/.test(previous.cells[n] ?? '') &&
        (previous.cells[n] ?? '').length < 55 &&
        !/^[{]?[\da-f-]{36}[}]?$/i.test(cell)),
  );

export function readFixedWidth({ path, options }: TextFile, lines: string[]): Row[] {
  const rows: Row[] = [];
  const headers = new Map<string, Header>();
  let table: { header: Header; starts: number[] } | undefined;
  let group: string[] = [];
  const startTable = (line: number, own: string[], starts: number[]): void => {
    const headings = [...own, ...group.slice(0, 1)];
    const header = headers.get(headings.join('\n')) ?? { line, headings };
    headers.set(headings.join('\n'), header);
    table = { header, starts };
  };
  let size = 0;
  /** A rule below a row of values closes the table, or parts its rows. */
  const isHeadings = (n: number): boolean =>
    isRule(lines[n + 1] ?? '') && !(table && cut(lines[n] ?? '', table.starts).some(isData));
  for (const [n, line] of lines.entries()) {
    if (!line.trim() || /^(\(\d+ .*\)|Completion time: .*|PS .*>.*)$/.test(line.trim()) || isHeadings(n)) continue;
    if (isRule(line) && table && !(lines[n - 1]?.trim() && isHeadings(n - 1))) continue;
    const grouping = lines[n - 1]?.trim() ? null : GROUP.exec(line);
    const starts = isRule(line) ? [...line.matchAll(/-+/g)].map(({ index }) => index) : startsOfHeader(line, options);
    if (grouping) group = grouping.slice(1).map((part) => part.trim());
    else if (starts)
      startTable(isRule(line) ? n : n + 1, isRule(line) ? headingsAbove(lines, n, starts) : cut(line, starts), starts);
    else if (table) {
      size += table.starts.length;
      if (size > MOST_VALUES) throw tooMany(path);
      const [cells, previous] = [cut(line, table.starts), rows.at(-1)];
      if (continues(previous, cells, n + 1))
        previous.cells = previous.cells.map((cell, column) => cell + (cells[column] ?? ''));
      else rows.push({ line: n + 1, header: table.header, cells: [...cells, ...group.slice(1)] });
    }
  }
  return rows;
}
