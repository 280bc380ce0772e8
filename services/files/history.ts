// Free-space samples from any container: a time and the free space, and perhaps the computer, drive and size.
import { parse } from 'node:path';
import { Failure } from '../model/errors.js';
import { type DriveType, driveTypeSchema } from '../model/report.js';
import { cleanText } from '../model/text.js';
import { parseNumber, parseSize } from './amounts.js';
import { computerOf, type Prefixes, surveyComputer } from './computer-column.js';
import {
  AMOUNTS,
  type Amount,
  checkUnmixed,
  HISTORY,
  narrow,
  type Series,
  seriesOf,
  whyNoHistory,
  withMountPaths,
} from './history-plan.js';
import { isBlank, letterIn } from './key-values.js';
import { type Column, cellOf, decideLayout, type Layout, plannedRows } from './layout.js';
import { addLayout, addNote, type Reading } from './reading.js';
import { decideSizes, newSizeSurvey, type SizeStyle, type SizeSurvey, surveySize } from './size-column.js';
import { type DateSurvey, decideTimes, newDateSurvey, surveyDate } from './time-column.js';
import { parseTime, type TimeStyle } from './times.js';
import type { Header, OnProgress, Parsed, Refusal, Row, Source } from './types.js';

export interface HistoryRow {
  line: number | null;
  /** Undefined where the file has no column for it. */
  computer: string | undefined;
  /** A capital letter; for a volume without one, its GUID or whatever else stands there. "0" is a recovery volume. */
  drive: string;
  /** The file shows that the volume has no letter, as opposed to not saying which it has. */
  unassigned: boolean;
  at: number;
  free: number;
  size: number | null;
  driveType: DriveType | null;
}

/** A row without a sample is `empty`, and no fault. */
export type HistoryRefusal = Refusal & { empty?: boolean };

export interface HistoryOptions {
  /** For local times, unless the user names another. */
  homeZone: string;
  /** Refuse a file whose unit is in doubt, instead of noting it. */
  strict?: boolean;
  onProgress?: OnProgress;
}

interface Plan {
  layout: Layout;
  series: Series[];
  dates: DateSurvey;
  surveys: Map<Column, SizeSurvey>;
  time: TimeStyle;
  sizes: Map<Column, SizeStyle>;
  /** Percentages that are written as parts of 1, as under a spreadsheet's percent format. */
  fractions: Set<Column>;
  prefixes: Prefixes;
}

/** PowerShell writes the letter of a volume that has none as the character zero. */
function driveOf(written: string): string {
  if (written === '\0') return '0';
  // A folder like C:\Mounts\Data is another volume than C:.
  const letter = /^[a-z]:\\./i.test(written) && !/^[a-z]:\\ /i.test(written) ? undefined : letterIn(written);
  return letter?.charAt(0) ?? cleanText(written, 100);
}

function timeOf(layout: Layout, row: Row): string {
  const [date, clock] = [cellOf(layout, row, 'time'), cellOf(layout, row, 'time-of-day')];
  return date && clock ? `${date.replace(/T00:00:00$/, '')} ${clock.replace(/^1899-12-3\dT/, '')}` : date;
}

function planOf({ path, options }: Source, header: Header, rows: Row[]): Plan | string {
  const wide = decideLayout(path, header, rows, HISTORY, options);
  const problem = whyNoHistory(wide);
  if (problem) return problem;
  const series = seriesOf(wide);
  const layout = withMountPaths(narrow(wide, series), rows);
  checkUnmixed(path, layout, series, rows, options.ignore);
  const surveys = new Map(
    AMOUNTS.flatMap((field) => wide.columns[field] ?? []).map((column) => [column, newSizeSurvey()]),
  );
  return {
    layout,
    series,
    dates: newDateSurvey(),
    surveys,
    time: {},
    sizes: new Map(),
    fractions: new Set(),
    prefixes: new Map(),
  };
}

function decide({ path, options }: Source, plan: Plan, reading: Reading, { homeZone, strict }: HistoryOptions): void {
  const withSurvey = (column: Column | undefined) =>
    column ? [{ column, survey: plan.surveys.get(column) ?? newSizeSurvey() }] : [];
  for (const series of plan.series) {
    const sizes = [series.free, series.size, series.used].flatMap(withSurvey);
    for (const own of sizes) {
      const style = decideSizes(
        own,
        sizes.filter((one) => one !== own),
        [...plan.surveys.values()],
        options,
      );
      if ('problem' in style) throw new Failure('invalid', `${path}: ${style.problem}`);
      if (strict && style.doubtful) throw new Failure('invalid', `${path}: ${style.note}`);
      if (style.note) addNote(reading, style.note);
      plan.sizes.set(own.column, style);
    }
    for (const { column, survey } of [series['percent-free'], series['percent-used']].flatMap(withSurvey)) {
      if (survey.largest > 1 || survey.marks.size === 0 || column.values.some((value) => value.endsWith('%'))) continue;
      plan.fractions.add(column);
      addNote(
        reading,
        `${column.label} has no value above 1, so 0.2 was read as 20%. If that is wrong, write % after its values.`,
      );
    }
  }
  const times = decideTimes(plan.layout.columns.time?.[0] as Column, plan.dates, options, homeZone, true);
  plan.time = { ...times.style, mark: [...plan.sizes.values()][0]?.mark };
  if (times.note) addNote(reading, times.note);
  addLayout(reading, plan.layout, (field, column) => {
    const style = plan.sizes.get(column);
    if (!style) return field === 'time' ? times.explanation : undefined;
    const unit =
      !style.unit || plan.surveys.get(column)?.units.size
        ? 'in the unit beside each value'
        : `in ${style.unit === 'B' ? 'bytes' : style.unit}`;
    return style.mark === ',' ? `${unit}, with a decimal comma` : unit;
  });
}

function amountsOf(
  { sizes, fractions }: Plan,
  series: Series,
  { cells }: Row,
): Partial<Record<Amount, number>> | string {
  const amounts: Partial<Record<Amount, number>> = {};
  for (const field of AMOUNTS) {
    const column = series[field];
    const text = (column && cells[column.index]) ?? '';
    if (!column || isBlank(text)) continue;
    const style = sizes.get(column);
    const parsed: Parsed = style
      ? parseSize(text, style.unit, style.mark)
      : parseNumber(text.replace(/\s?%$/, '').replace(',', '.'), '.');
    if ('problem' in parsed) return `${column.label} ${parsed.problem}`;
    amounts[field] = parsed.value * (fractions.has(column) ? 100 : 1);
  }
  return amounts;
}

function freeOf({ free, size, used, ...shares }: Partial<Record<Amount, number>>): number | undefined {
  if (free !== undefined || size === undefined) return free;
  const percent =
    shares['percent-free'] ?? (shares['percent-used'] === undefined ? undefined : 100 - shares['percent-used']);
  return used === undefined ? percent && Math.round((size * percent) / 100) : size - used;
}

function sampleOf(plan: Plan, series: Series, row: Row, origin: string): HistoryRow | HistoryRefusal {
  const [{ layout }, { line }] = [plan, row];
  if (row.damage) return { line, problem: row.damage };
  const amounts = amountsOf(plan, series, row);
  const free = typeof amounts === 'string' ? 0 : freeOf(amounts);
  if (free === undefined) return { line, empty: true, problem: 'the sample is empty.' };
  const at = parseTime(timeOf(layout, row), plan.time);
  if ('problem' in at) return { line, problem: `${layout.columns.time?.[0]?.label} ${at.problem}` };
  if (typeof amounts === 'string') return { line, problem: amounts };
  const size = amounts.size ?? (amounts.used === undefined ? 0 : free + amounts.used);
  if (size > 0 && (free > size || free < 0)) {
    const part = series.free ?? series.used ?? series['percent-free'] ?? series['percent-used'];
    return {
      line,
      problem: `${part?.label} is larger than ${series.size?.label}. Give both in one unit, or name each unit in its heading.`,
    };
  }
  const typeName = cellOf(layout, row, 'drive-type');
  const type = typeName ? driveTypeSchema.safeParse(typeName.replace(/^local( fixed)? disk$/i, 'Fixed')) : undefined;
  const named =
    series.computer ??
    (cellOf(layout, row, 'hostname') || (origin === row.header.sheet && layout.columns.drive ? origin : ''));
  if (!named && layout.columns.hostname?.some(({ values }) => values.length > 0))
    return { line, problem: 'it names no computer. Fill it in, or remove the row.' };
  const written = series.drive ?? cellOf(layout, row, 'drive');
  const drive = driveOf(written || origin);
  const unassigned =
    !/^[A-Z]$/.test(drive) && (Boolean(written || layout.columns.drive) || /[\da-f]{8}-[\da-f]{4}-/i.test(drive));
  const computer = named ? computerOf(plan.prefixes, named) : undefined;
  return { line, computer, drive, unassigned, at: at.value, free, size: size || null, driveType: type?.data ?? null };
}

/**
 * The samples in file order, in batches. The file is read twice, first for its units and date order, which go into
 * `reading`. Where a row names no drive, the file's name does, as in C.csv.
 */
export async function* readHistory(
  source: Source,
  reading: Reading,
  options: HistoryOptions,
): AsyncGenerator<(HistoryRow | HistoryRefusal)[]> {
  const plans = new Map<string, Plan | string>();
  const planFor = (header: Header, rows: Row[]): Plan | string => {
    const key = JSON.stringify([header.sheet, header.headings]);
    return plans.set(key, plans.get(key) ?? planOf(source, header, rows)).get(key) as Plan | string;
  };
  let size = 0;
  const firstHalf = (bytes: number): void => {
    size = bytes;
    options.onProgress?.(bytes / 2);
  };
  for await (const [plan, rows] of plannedRows(source, planFor, firstHalf)) {
    if (typeof plan === 'string') continue;
    for (const row of rows.filter(({ damage }) => !damage)) {
      surveyDate(plan.dates, timeOf(plan.layout, row));
      surveyComputer(plan.prefixes, cellOf(plan.layout, row, 'hostname'));
      for (const [{ index }, survey] of plan.surveys) surveySize(survey, row.cells[index] ?? '');
    }
  }
  const usable = [...plans.values()].filter((plan) => typeof plan !== 'string');
  if (usable.length === 0 && plans.size > 0) throw new Failure('invalid', `${source.path}${[...plans.values()][0]}`);
  for (const plan of usable) decide(source, plan, reading, options);
  // Each sheet of a workbook is a history of its own, if its rows do not say whose they are.
  const nameOf = ({ header }: Row): string => (usable.length > 1 && header.sheet) || parse(source.path).name;
  for await (const [plan, rows] of plannedRows(source, planFor, (bytes) => options.onProgress?.((size + bytes) / 2))) {
    if (typeof plan === 'string')
      yield rows.map(({ line }) => ({
        line,
        problem: plan.replace(/^(, line \d+)?: |^ has/, (start) => (start === ' has' ? 'it has' : '')),
      }));
    else yield rows.flatMap((row) => plan.series.map((series) => sampleOf(plan, series, row, nameOf(row))));
  }
}
