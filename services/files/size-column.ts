// A whole column decides the unit and the decimal mark of its sizes.
import { type DecimalMark, decimalMarkOf, parseNumber, splitUnit, UNITS, type Unit } from './amounts.js';
import type { Column } from './layout.js';
import type { ReadOptions } from './types.js';

export interface SizeSurvey {
  marks: Set<DecimalMark | 'either'>;
  /** The units that values name themselves. */
  units: Set<Unit>;
  /** Of the values without a unit. */
  largest: number;
  /** All of those are whole sectors, as counts of bytes are. */
  inSectors: boolean;
}

export const newSizeSurvey = (): SizeSurvey => ({ marks: new Set(), units: new Set(), largest: 0, inSectors: true });

export function surveySize(survey: SizeSurvey, text: string): void {
  const { number, unit } = splitUnit(text.replace(/\s?%$/, ''));
  const mark = decimalMarkOf(number);
  if (mark) survey.marks.add(mark);
  if (unit) survey.units.add(unit);
  const parsed = unit ? undefined : parseNumber(number, number.includes(',') ? '.' : ',');
  if (!parsed || 'problem' in parsed) return;
  survey.largest = Math.max(survey.largest, parsed.value);
  survey.inSectors &&= parsed.value % 512 === 0;
}

export interface SizeColumn {
  column: Column;
  survey: SizeSurvey;
}

export interface SizeStyle {
  /** Undefined where each value has to name its own. */
  unit?: Unit;
  mark?: DecimalMark;
  note?: string;
  /** The unit is too doubtful for anything to be stored. */
  doubtful?: boolean;
}

/** No volume has so few bytes, and one of 16 TB has as many megabytes. */
const TOO_FEW_BYTES = 16_000_000;
/** As many kilobytes as a volume of 4 TB has. */
const FEW_BYTES = 4e9;
const UNIT_FIX = 'Add --unit with B, KB, MB, GB or TB.';

const numberOf = (value: number): string => Math.round(value).toLocaleString('en-US');

/** Where neither the heading, the values nor the user name a unit. `others` are the sizes of the same rows. */
function inferUnit({ column, survey }: SizeColumn, others: SizeColumn[]): SizeStyle | { problem: string } {
  const { largest, inSectors, marks, units } = survey;
  if (units.size > 0 && largest < TOO_FEW_BYTES) return {};
  const unstated = [
    survey,
    ...others.filter((one) => !one.column.heading.unit && one.survey.units.size === 0).map((one) => one.survey),
  ];
  const greatest = Math.max(...unstated.map((one) => one.largest));
  if (largest === 0) return { unit: 'B' };
  const stated = others.find((one) => one.column.heading.unit);
  // df names the unit of all its columns in the first.
  if (stated?.column.label.endsWith('-blocks')) return { unit: stated.column.heading.unit };
  if (
    stated &&
    largest < TOO_FEW_BYTES &&
    stated.column.heading.unit !== 'B' &&
    Math.max(largest / stated.survey.largest, stated.survey.largest / largest) < 500
  ) {
    return {
      unit: stated.column.heading.unit,
      note: `${column.label} names no unit, and was read like ${stated.column.label}. If that is wrong, add --unit.`,
    };
  }
  // These are PowerShell's own names for counts of bytes.
  const isCmdlets = [column, ...others.map((one) => one.column)].some(({ label }) => /^SizeRemaining$/i.test(label));
  const isFull = inSectors && Math.max(greatest, ...others.map((one) => one.survey.largest)) >= TOO_FEW_BYTES;
  if (largest < (isCmdlets || greatest >= TOO_FEW_BYTES ? 1e6 : TOO_FEW_BYTES) && !isFull) {
    const cause = `${column.label} holds numbers up to ${numberOf(largest)}, which is too little for a volume in bytes.`;
    const mayBeBytes = isCmdlets && others.length === 0 && marks.size === 0;
    return mayBeBytes
      ? { unit: 'B', doubtful: true, note: `${cause} ${UNIT_FIX}` }
      : { problem: `${cause} ${UNIT_FIX}` };
  }
  const mayBeKilobytes = !isCmdlets && greatest < FEW_BYTES;
  return {
    unit: 'B',
    note: mayBeKilobytes
      ? `${column.label} names no unit, and is small for a volume in bytes. If it is in KB, add --unit KB.`
      : undefined,
  };
}

function markOf(surveys: SizeSurvey[]): DecimalMark | undefined {
  const [mark, rival] = (['.', ','] as const).filter((one) => surveys.some(({ marks }) => marks.has(one)));
  return rival ? undefined : mark;
}

/** For a mark before three digits. Nobody counts thousandths of a megabyte, and few have 10,000 GB. */
function assumeMark({ column, survey }: SizeColumn, unit: Unit | undefined): Pick<SizeStyle, 'mark' | 'note'> {
  const units = [...survey.units, ...(unit ? [unit] : [])];
  const separator = /[.,]/.exec(column.values.join(' '))?.[0];
  if (!separator || !survey.marks.has('either')) return {};
  if (units.some((one) => UNITS[one] > UNITS.MB)) {
    const isDecimal = column.values.some((value) => /^\d{2,3}\./.test(value));
    return isDecimal
      ? {
          mark: '.',
          note: `in ${column.label}, "." was taken for a decimal point. If that is wrong, add --decimal-mark comma.`,
        }
      : {};
  }
  const note = `in ${column.label}, "${separator}" was taken to separate thousands. If that is wrong, add --decimal-mark.`;
  return { mark: separator === ',' ? '.' : ',', note };
}

/** `all` are the file's columns of numbers, which show the decimal mark where this one does not. */
export function decideSizes(
  own: SizeColumn,
  others: SizeColumn[],
  all: SizeSurvey[],
  options: ReadOptions,
): SizeStyle | { problem: string } {
  const stated = own.column.heading.unit;
  // --unit is for the columns that need it. It corrects a heading only where all name the same unit.
  const agrees = others.every(({ column }) => column.heading.unit === stated);
  const isBytes =
    others.length > 0 && own.survey.largest > 1e10 && others.some(({ survey }) => survey.largest < TOO_FEW_BYTES);
  const unit = stated && !agrees ? stated : ((isBytes ? undefined : options.unit) ?? stated);
  const style = unit ? { unit } : inferUnit(own, others);
  if ('problem' in style) return style;
  const mark = options.decimalMark ?? markOf([own.survey]) ?? markOf(all);
  return mark ? { ...style, mark } : { ...style, ...assumeMark(own, style.unit) };
}
