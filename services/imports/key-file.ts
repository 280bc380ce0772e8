// The recovery keys of a file, from Active Directory, MBAM, Entra, an RMM, a script or someone's spreadsheet.
import { hostnameIn } from '../files/key-values.js';
import { type Column, cellOf, decideLayout, flagFor, type Kind, type Layout, plannedRows } from '../files/layout.js';
import { addLayout, addNote } from '../files/reading.js';
import { type DateSurvey, decideTimes, newDateSurvey, surveyDate, type TimeColumn } from '../files/time-column.js';
import { parseTime } from '../files/times.js';
import type { Header, Row, Source } from '../files/types.js';
import { searchName } from '../fleet/devices.js';
import { DAY } from '../model/time.js';
import { keysInRow } from './key-row.js';
import { type FileImport, type FoundKey, type Result, refused, skipped } from './types.js';

export const KEYS: Kind = [
  'password',
  'key-id',
  'distinguished-name',
  'hostname',
  'serial',
  'name',
  'drive',
  'created',
  'protector',
];

const NO_PASSWORD = 'there is no password.';
const CUT_OFF =
  'the export names the protectors, and lacks their passwords. Use Get-BitLockerVolume | ConvertTo-Json -Depth 4.';

/** A column of plain computer names that the column taken for the hostname does not bear out. */
function rivalName({ columns: { hostname: [own] = [], name: [name] = [] } }: Layout): Column | undefined {
  if (!own || own.isNamed || !name || name.values.length === 0) return undefined;
  const known = new Set(own.values.map((value) => searchName(hostnameIn(value) ?? '')));
  const isOther = (value: string): boolean =>
    /\d/.test(value) && hostnameIn(value) === value && !known.has(searchName(value));
  return name.values.every(isOther) ? name : undefined;
}

function keyLayout({ path, options }: Source, header: Header, rows: Row[]): Layout {
  const layout = decideLayout(path, header, rows, KEYS, options);
  const { hostname: [own, another] = [], ...columns } = layout.columns;
  // One server beside many names is the domain controller that was asked.
  const isAsked = own && !another && /^server$/i.test(own.label) && new Set(own.values).size === 1;
  const isBeside = isAsked && new Set(rivalName(layout)?.values).size > 1;
  return isBeside ? { header, columns, ignored: [...layout.ignored, own] } : layout;
}

/** Reads on through the file only while the order of day and month is open. */
async function surveyDates(source: Source, layout: Layout, first: Row[]): Promise<DateSurvey> {
  const survey = newDateSurvey();
  const add = (rows: Row[]): boolean => {
    for (const row of rows)
      if (row.header.line === layout.header.line) surveyDate(survey, cellOf(layout, row, 'created'));
    return survey.open.size === 0 || survey.proven.size > 0 || source.options.dateOrder !== undefined;
  };
  if (!add(source.whole ?? first) && !source.whole) for await (const rows of source.rows()) if (add(rows)) break;
  return survey;
}

/** Says how the columns were read, and what else they might be. */
function explain({ source, reading, options }: FileImport, layout: Layout, times: TimeColumn | undefined): Result[] {
  const { columns, ignored, header } = layout;
  if (source.container !== 'text')
    addLayout(reading, layout, (field) => (field === 'created' ? times?.explanation : undefined));
  const [id] = columns['key-id'] ?? [];
  if (id && !options.columns?.['key-id'] && (id.heading.fits['key-id']?.vague ?? true) && !header.parents?.[id.index]) {
    addNote(reading, `${id.label} was taken for the key ID. If it is another ID, add ${flagFor('ignore', id)}.`);
  }
  const guids = ignored.find(
    ({ values, label }) => /^\{?[\da-f-]{36}\}?$/i.test(values[0] ?? '') && label !== 'Other IDs',
  );
  if (guids && !id && !columns['distinguished-name'])
    addNote(reading, `no column is known to hold the key ID. If ${guids.label} does, add ${flagFor('key-id', guids)}.`);
  const [name] = columns.name ?? [];
  if (name && !columns.hostname && name.values.some((value) => /\s/.test(value) && hostnameIn(value))) {
    addNote(
      reading,
      `${name.label} holds labels, from which the computers' names were taken. If another column has them, add --column hostname=HEADING.`,
    );
  }
  const rival = rivalName(layout);
  if (rival) {
    const own = columns.hostname?.[0]?.label;
    addNote(reading, `${own} was taken for the computer. If ${rival.label} is, add ${flagFor('hostname', rival)}.`);
  }
  if (options.device || columns.hostname || columns.serial || name || columns['distinguished-name']) return [];
  const message =
    'no column names the computer. If one does, run this again with --column hostname=HEADING; otherwise add --device.';
  return [{ line: header.line, outcome: 'added', count: 0, message }];
}

function dateOf({ reading, context }: FileImport, layout: Layout, row: Row, times: TimeColumn): number | undefined {
  const written = cellOf(layout, row, 'created');
  if (!written) return undefined;
  const parsed = parseTime(written, times.style);
  if ('value' in parsed && parsed.value <= context.clock() + DAY) return parsed.value;
  const cause =
    'value' in parsed
      ? 'are in the future. Check --date-order'
      : parsed.problem.includes('--date-order')
        ? 'may have the day or the month first. Add --date-order dmy or mdy'
        : 'cannot be read';
  addNote(
    reading,
    `some dates in ${layout.columns.created?.[0]?.label} ${cause}. Their keys have the time of the import.`,
  );
  return undefined;
}

/** Where each protector is a record of its own, most have no password, so only a computer without any is reported. */
const isByProtector = ({ container }: Source, { header, columns }: Layout): boolean =>
  !['csv', 'xlsx'].includes(container) && Boolean(columns.protector ?? header.parents?.some(Boolean));

export async function* keysIn(run: FileImport): AsyncGenerator<(FoundKey | Result)[]> {
  const { source, context } = run;
  const timesOf = new Map<Layout, TimeColumn | undefined>();
  const hasKey = new Map<string, boolean>();
  for await (const [layout, rows] of plannedRows(
    source,
    (header, first) => keyLayout(source, header, first),
    run.onProgress,
  )) {
    if (!timesOf.has(layout)) {
      const [created] = layout.columns.created ?? [];
      timesOf.set(
        layout,
        created &&
          decideTimes(created, await surveyDates(source, layout, rows), source.options, context.config.timeZone, false),
      );
      if (layout.columns.password) yield explain(run, layout, timesOf.get(layout));
    }
    const [times, byProtector] = [timesOf.get(layout), isByProtector(source, layout)];
    yield rows.flatMap((row) => {
      const found = keysInRow(source, layout, row);
      const isCutOff =
        found.length === 0 &&
        /protectors?$/i.test(layout.columns.protector?.[0]?.label ?? '') &&
        !layout.columns.password &&
        /RecoveryPassword|^Microsoft\./.test(cellOf(layout, row, 'protector'));
      if (isCutOff) found.push(refused(row.line, CUT_OFF));
      for (const key of found) if (times && 'password' in key) key.createdAt ??= dateOf(run, layout, row, times);
      if (!byProtector) return found.length > 0 ? found : [skipped(row.line, NO_PASSWORD)];
      const computer = hostnameIn(cellOf(layout, row, 'hostname')) ?? '';
      hasKey.set(computer, hasKey.get(computer) || found.length > 0);
      return found;
    });
  }
  yield [...hasKey].flatMap(([computer, has]) =>
    has ? [] : [skipped(null, `${computer && `${computer}: `}there is no recovery password.`)],
  );
}
