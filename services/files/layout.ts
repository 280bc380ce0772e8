// Decides what each column means, from its heading and its values together. Every kind of file goes through here.
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { splitUnit } from './amounts.js';
import { areInstances, CONFIRMS, CONTRADICTS, SHOWS } from './evidence.js';
import { type Field, type Heading, normalize, readHeading } from './headings.js';
import { guidsIn, isBlank } from './key-values.js';
import { MOST_COLUMNS } from './readers/records.js';
import type { Header, OnProgress, ReadOptions, Row, Source } from './types.js';

export interface Column {
  index: number;
  /** Its heading or else its number, safe to print. */
  label: string;
  heading: Heading;
  /** Its first values that are not blank. */
  values: string[];
  /** The user has named it. */
  isNamed?: boolean;
  /** The user has ruled it out. */
  isRuledOut?: boolean;
  /** Its values are like SQL01\PROD, where the computer comes first, and not like CORP\PC01. */
  hasInstances?: boolean;
}

export interface Layout {
  header: Header;
  /** The columns of each field, best first. */
  columns: Partial<Record<Field, Column[]>>;
  ignored: Column[];
}

/** The fields of one kind of file, in the order in which they choose their columns. */
export type Kind = readonly Field[];

const SAMPLE = 100;
/** Fields that a row may have several times: a password or a size for each drive, and names to fall back on. */
const REPEATED: Field[] = ['password', 'key-id', 'hostname', 'free', 'size', 'used', 'percent-free', 'percent-used'];
const OTHER_ID = /volume|device|object|tenant|machine|computer|user|tpm|asset/i;

export const labelOf = (heading: string, index: number): string =>
  !heading || /\d{5}/.test(heading) ? `column ${index + 1}` : cleanText(heading, 80);
export const flagFor = (field: string, { label }: Column): string =>
  `--column ${field}=${label.replace(/^column /, '').replace(/.*\W.*/, '"$&"')}`;

function columnsOf(header: Header, rows: Row[]): Column[] {
  return header.headings.map((heading, index) => {
    const values: string[] = [];
    for (const row of rows) {
      const cell = row.header === header && !row.damage ? (row.cells[index] ?? '') : '';
      if (!isBlank(cell) && values.push(cell.slice(0, 5000)) === SAMPLE) break;
    }
    const hasInstances = /server|sql|instance/i.test(heading) && areInstances(values);
    return { index, label: labelOf(heading, index), heading: readHeading(heading), values, hasInstances };
  });
}

function columnNamed(header: Header, columns: Column[], name: string): Column | undefined {
  const names = (same: (heading: string) => boolean): Column | undefined =>
    columns.find(({ index }) => same(header.headings[index] ?? ''));
  return (
    names((heading) => heading === name) ??
    names((heading) => normalize(heading) === normalize(name)) ??
    (/^\d+$/.test(name) ? columns[Number(name) - 1] : undefined)
  );
}

/** Lower is better; undefined if the column does not hold the field. */
function rankOf(field: Field, { heading, values }: Column): number | undefined {
  const fit = heading.fits[field];
  if (CONTRADICTS[field]?.(values)) return undefined;
  const confirmed = CONFIRMS[field]?.(values) ?? true;
  if (fit && (confirmed || !fit.vague)) return fit.rank + (confirmed ? 0 : 200) - (heading.raw ? 0.5 : 0);
  // Grafana calls a series by its drive alone.
  if (
    field === 'free' &&
    heading.drive &&
    heading.isBare &&
    confirmed &&
    values.some((value) => splitUnit(value).unit ?? /^\d{7}/.test(value))
  )
    return 100;
  return SHOWS[field]?.(values) ? 100 : undefined;
}

/** "Id" is a key's only if nothing better is there, it stands beside the password, and it differs from key to key. */
function keyIdColumns({ header, columns }: Layout, ranked: Column[], free: Column[]): Column[] {
  const clear = ranked.filter(({ heading }) => !heading.fits['key-id']?.vague);
  if (clear.length > 0) return clear;
  const [password] = columns.password ?? [];
  const unnamed = free.filter(
    ({ index, values }) =>
      !header.headings[index] && values.some((value) => guidsIn(value).length > 0 && !OTHER_ID.test(value)),
  );
  const isOwn = ({ index, values }: Column): boolean =>
    header.parents?.[index] === header.parents?.[password?.index ?? 0] &&
    new Set(values).size >= Math.min(values.length, new Set(password?.values).size);
  return [...ranked, ...(unnamed.length === 1 ? unnamed : [])].filter(isOwn).slice(0, 1);
}

export function decideLayout(path: string, header: Header, rows: Row[], kind: Kind, options: ReadOptions): Layout {
  if (header.headings.length > MOST_COLUMNS) {
    throw new Failure('too-large', `${path} has over 2,000 columns. Export only those that you need.`);
  }
  const all = columnsOf(header, rows);
  const layout: Layout = { header, columns: {}, ignored: [] };
  const taken = new Set((options.ignore ?? []).map((name) => columnNamed(header, all, name)));
  for (const column of taken) if (column) column.isRuledOut = true;
  for (const field of kind) {
    const name = options.columns?.[field];
    const column = name === undefined ? undefined : columnNamed(header, all, name);
    if (name !== undefined && !column) {
      const has = all
        .slice(0, 20)
        .map(({ label }) => label)
        .join(', ');
      throw new Failure(
        'invalid',
        `${path}${header.line ? `, line ${header.line}` : ''}: the header lacks ${name}, which --column names. It has ${has}.`,
      );
    }
    if (column) layout.columns[field] = [Object.assign(column, { isNamed: true })];
    taken.add(column);
  }
  for (const field of kind.filter((one) => !layout.columns[one])) {
    const free = all.filter((column) => !taken.has(column));
    const ranks = new Map(free.map((column) => [column, rankOf(field, column)]));
    const ranked = free
      .filter((column) => ranks.get(column) !== undefined)
      .sort((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
    const chosen =
      field === 'key-id'
        ? keyIdColumns(layout, ranked, free)
        : ranked.slice(0, REPEATED.includes(field) ? undefined : 1);
    if (chosen.length > 0) layout.columns[field] = chosen;
    for (const column of chosen) taken.add(column);
  }
  const used = new Set(Object.values(layout.columns).flat());
  layout.ignored = all.filter(
    (column) => !used.has(column) && (header.headings[column.index] || column.values.length > 0),
  );
  return layout;
}

export function cellIn({ index, hasInstances }: Column, { cells }: Row): string {
  const cell = cells[index] ?? '';
  return hasInstances ? cell.replace(/\\.*/, '') : cell;
}

/** A row's first value for a field that is not blank, or else "". */
export function cellOf({ columns }: Layout, row: Row, field: Field): string {
  for (const column of columns[field] ?? []) {
    const cell = cellIn(column, row);
    if (!isBlank(cell)) return cell;
  }
  return '';
}

/** Enough rows to tell what kind of file it is. */
export async function firstRows(source: Source): Promise<Row[]> {
  if (source.whole) return source.whole;
  for await (const rows of source.rows()) if (rows.length > 0) return rows;
  return [];
}

/** The rows in batches, each batch under one header. `plan` runs once for each header, on the rows that first show it. */
export async function* plannedRows<Plan>(
  source: Source,
  plan: (header: Header, rows: Row[]) => Plan,
  onProgress?: OnProgress,
): AsyncGenerator<[Plan, Row[]]> {
  const plans = new Map<Header, Plan>();
  for await (const rows of source.rows(onProgress)) {
    for (let [first, next] = [0, 1]; first < rows.length; next++) {
      const { header } = rows[first] as Row;
      if (rows[next]?.header === header) continue;
      if (!plans.has(header)) plans.set(header, plan(header, source.whole ?? rows));
      yield [plans.get(header) as Plan, rows.slice(first, next)];
      first = next;
    }
  }
}
