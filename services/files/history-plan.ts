// Which series a table of free-space samples holds, and what keeps it from being read.
import { Failure } from '../model/errors.js';
import { parseNumber, splitUnit } from './amounts.js';
import { isAmount, isDrive } from './evidence.js';
import type { Field } from './headings.js';
import { type Column, cellOf, flagFor, type Kind, type Layout } from './layout.js';
import { parseTime, splitTime } from './times.js';
import type { Row } from './types.js';

export const HISTORY: Kind = [
  'time',
  'time-of-day',
  'free',
  'size',
  'used',
  'percent-free',
  'percent-used',
  'drive-type',
  'drive',
  'hostname',
];
export const AMOUNTS = ['free', 'size', 'used', 'percent-free', 'percent-used'] as const;
export type Amount = (typeof AMOUNTS)[number];

/** The columns of one drive. A table has one such group, unless its headings name the drives. */
export type Series = Partial<Record<Amount, Column>> & { drive?: string; computer?: string };

const subjectOf = ({ heading }: Column): string => `${heading.computer ?? ''} ${heading.drive ?? ''}`.toLowerCase();

/** Free space is given, or follows from the size and another column. */
export function seriesOf({ columns }: Layout): Series[] {
  const subjects = new Map(
    AMOUNTS.flatMap((field) => columns[field] ?? []).map((column) => [subjectOf(column), column.heading]),
  );
  return [...subjects].flatMap(([subject, { drive, computer }]): Series[] => {
    const of = (field: Amount): Column | undefined => columns[field]?.find((column) => subjectOf(column) === subject);
    const source = (['free', 'used', 'percent-free', 'percent-used'] as const).find(of);
    if (!source || (source !== 'free' && !of('size'))) return [];
    // Without a size, free and used space add up to it.
    const second = of('size') ? 'size' : 'used';
    return [{ drive, computer, [source]: of(source), ...(of(second) && { [second]: of(second) }) }];
  });
}

/** Moves the columns that no series needs to the ignored ones. */
export function narrow(layout: Layout, series: Series[]): Layout {
  const hasClock = layout.columns.time?.[0]?.values.some(
    (value) => !/T00:00:00$/.test(value) && (splitTime(value)?.clock !== undefined || /^\d{9}/.test(value)),
  );
  const needs = (field: Field, column: Column): boolean => {
    if (field === 'time-of-day') return !hasClock;
    return !AMOUNTS.includes(field as Amount) || series.some((one) => one[field as Amount] === column);
  };
  const narrowed: Layout = { ...layout, columns: {}, ignored: [...layout.ignored] };
  for (const [field, columns] of Object.entries(layout.columns) as [Field, Column[]][]) {
    const needed = columns.filter((column) => needs(field, column));
    if (needed.length > 0) narrowed.columns[field] = needed;
    narrowed.ignored.push(...columns.filter((column) => !needed.includes(column)));
  }
  return narrowed;
}

/** A volume that is mounted in a folder has no letter, and its path stands in another column. */
export function withMountPaths(layout: Layout, rows: Row[]): Layout {
  const { header, columns, ignored } = layout;
  const path = ignored.find(
    ({ heading, values, isRuledOut }) =>
      heading.fits.drive && !isRuledOut && values.length > 0 && values.every(isDrive),
  );
  if (!columns.drive || !path || !rows.some((row) => row.header === header && !cellOf(layout, row, 'drive')))
    return layout;
  return {
    header,
    columns: { ...columns, drive: [...columns.drive, path] },
    ignored: ignored.filter((one) => one !== path),
  };
}

/** Why the table is no history, reading on from the file's name. Undefined if it is one. */
export function whyNoHistory(layout: Layout): string | undefined {
  const { header, columns, ignored } = layout;
  const place = header.line ? `, line ${header.line}: ` : ': ';
  const series = seriesOf(layout);
  const hasTwin = (own: Column | undefined, rivals: Column[]): boolean =>
    !own?.isNamed && rivals.some((one) => one !== own && one.label === own?.label);
  const twin = [columns.time?.[0], ...series.map(({ free }) => free)].find((own) =>
    hasTwin(own, [...ignored, ...(columns.free ?? [])]),
  );
  if (twin)
    return `${place}there are two ${twin.label} columns. Choose one by its number, like --column ${twin === columns.time?.[0] ? 'time' : 'free'}=${twin.index + 1}.`;
  const lacks = [
    ...(series.length > 0 ? [] : [['SizeRemaining', 'free']]),
    ...(columns.time ? [] : [['Epoch', 'time']]),
  ];
  if (lacks.length === 0) return undefined;
  const flags = lacks.map(([, field]) => `--column ${field}=`);
  if (header.headings.every((heading) => !heading)) {
    return ` has no header. Add a first line like DriveLetter,SizeRemaining,Epoch, or give ${flags.map((flag) => `${flag}NUMBER`).join(' and ')}.`;
  }
  const percent =
    series.length === 0 && (columns['percent-free'] ?? columns['percent-used'])
      ? ' A percentage is not enough without the size.'
      : '';
  const others =
    ignored.length > 0
      ? ` Not understood: ${ignored
          .slice(0, 10)
          .map(({ label }) => label)
          .join(', ')}.`
      : '';
  return `${place}the header lacks ${lacks.map(([name]) => name).join(' and ')}.${percent} Name it with ${flags.map((flag) => `${flag}HEADING`).join(' and ')}.${others}`;
}

/** How far free space moves from row to row within each group, in all. */
function movement(rows: Row[], free: Column, groupOf: (row: Row) => string): number {
  const last = new Map<string, number>();
  return rows.reduce((sum, row) => {
    const parsed = parseNumber(splitUnit(row.cells[free.index] ?? '').number, '.');
    if ('problem' in parsed) return sum;
    const before = last.get(groupOf(row)) ?? parsed.value;
    last.set(groupOf(row), parsed.value);
    return sum + Math.abs(parsed.value - before);
  }, 0);
}

/** Well enough to sort by, before the column's date order is known. */
function roughTime(layout: Layout, row: Row): number {
  const text = cellOf(layout, row, 'time');
  const parsed = parseTime(text, { order: splitTime(text)?.order ?? 'mdy', zone: 'UTC' });
  return 'value' in parsed ? parsed.value : 0;
}

/** Fails if an ignored column parts the rows into several smooth histories, which would otherwise be read as one. */
export function checkUnmixed(
  path: string,
  layout: Layout,
  [series]: Series[],
  all: Row[],
  allowed: string[] = [],
): void {
  const free = series?.free ?? series?.used ?? series?.['percent-free'];
  if (!free) return;
  const rows = all
    .filter(({ header }) => header === layout.header)
    .slice(0, 5000)
    .map((row) => ({ row, at: roughTime(layout, row) }))
    .sort((a, b) => a.at - b.at)
    .map(({ row }) => row);
  const known = (row: Row): string =>
    (['hostname', 'drive'] as const).map((field) => cellOf(layout, row, field)).join('\n');
  const distinct = (of: (row: Row) => string): number => new Set(rows.map(of)).size;
  const time = (row: Row): string =>
    `${known(row)}\n${cellOf(layout, row, 'time')} ${cellOf(layout, row, 'time-of-day')}`;
  const [merged, groups, moments] = [movement(rows, free, known), distinct(known), distinct(time)];
  const parting = layout.ignored.find(({ index, label, values, heading }) => {
    if (allowed.some((name) => name.toLowerCase() === label.toLowerCase() || name === `${index + 1}`)) return false;
    if (
      AMOUNTS.some((field) => heading.fits[field]) ||
      (values.every(isAmount) && !/id|n(o|umber)$|index|column/i.test(label))
    )
      return false;
    const finer = (row: Row): string => `${known(row)}\n${row.cells[index]}`;
    if (distinct(finer) === groups || distinct(finer) * 2 > rows.length) return false;
    const sharesTimes =
      moments * 1.5 < rows.length && distinct((row) => `${time(row)}\n${row.cells[index]}`) === rows.length;
    return sharesTimes || movement(rows, free, finer) * 4 < merged;
  });
  if (!parting) {
    // Samples with a date alone share their time too, but lie close together.
    const level = movement(rows, free, time) / (rows.length - moments);
    const first = parseNumber(splitUnit(free.values[0] ?? '').number, '.');
    const hasClock = /:|^\d{9}/.test(layout.columns.time?.[0]?.values[0] ?? '');
    if (!hasClock || rows.length < 6 || moments * 1.5 > rows.length || !('value' in first) || level <= first.value / 10)
      return;
    throw new Failure(
      'invalid',
      `${path} has very different samples for the same drive and time, as if of several computers. Add a ComputerName column, or split the file.`,
    );
  }
  if (layout.columns.hostname && /customer|client|company|tenant|organi[sz]ation|site/i.test(parting.label)) {
    throw new Failure(
      'invalid',
      `${path} holds computers of the same name, which ${parting.label} seems to tell apart. Split the file by ${parting.label}, and import each part with --organization; if it does not, add ${flagFor('ignore', parting)}.`,
    );
  }
  const flags = `${flagFor('hostname', parting)} or ${flagFor('drive', parting)}; if it does not, add ${flagFor('ignore', parting)}`;
  throw new Failure(
    'invalid',
    `${path} holds several computers or drives, which ${parting.label} seems to tell apart. Add ${flags}.`,
  );
}
