// The flags that settle what a file leaves open. Every command that reads exports shares them.
import { type Command, InvalidArgumentError, Option } from 'commander';
import iconv from 'iconv-lite';
import { type DecimalMark, type Unit, unitNamed } from '../services/files/amounts.js';
import { type Field, normalize } from '../services/files/headings.js';
import { type DateOrder, dateOrders } from '../services/files/times.js';
import type { ReadOptions } from '../services/files/types.js';

type Columns = Pick<ReadOptions, 'columns' | 'ignore'>;
export type ReadFlags = Omit<ReadOptions, keyof Columns> & { column?: Columns };

/** Other words for fields, among them the usual headings. */
const ALIASES: Record<string, Field> = {
  computer: 'hostname',
  computername: 'hostname',
  driveletter: 'drive',
  epoch: 'time',
  date: 'time',
  sizeremaining: 'free',
  capacity: 'size',
};

const columnParser =
  (fields: readonly Field[]) =>
  (value: string, { columns, ignore = [] }: Columns = {}): Columns => {
    const [, written = '', heading] = /^([^=]+)=(.*[\p{L}\p{N}].*)$/u.exec(value) ?? [];
    const name = normalize(written);
    if (name === 'ignore' && heading) return { columns, ignore: [...ignore, heading] };
    const field = fields.find((one) => normalize(one) === name || one === ALIASES[name]);
    if (field && heading) return { columns: { ...columns, [field]: heading }, ...(ignore.length > 0 && { ignore }) };
    throw new InvalidArgumentError(`Write FIELD=HEADING, where FIELD is one of ${fields.join(', ')}, or ignore.`);
  };

function required<Value>(value: Value | undefined, fix: string): Value {
  if (value === undefined) throw new InvalidArgumentError(fix);
  return value;
}

const asUnit = (value: string): Unit => required(unitNamed(value), 'It must be B, KB, MB, GB, TB or PB.');

const asDateOrder = (value: string): DateOrder =>
  required(
    dateOrders.find((order) => order === normalize(value).replace(/(.)\1+/g, '$1')),
    'It must be dmy, mdy or ymd.',
  );

const MARKS: Record<string, DecimalMark> = { '.': '.', point: '.', dot: '.', ',': ',', comma: ',' };
const asDecimalMark = (value: string): DecimalMark =>
  required(MARKS[value.toLowerCase()], 'It must be point or comma.');

function asTimeZone(value: string): string {
  if (/^[+-](0\d|1[0-4]):[0-5]\d$/.test(value)) return value;
  try {
    return new Intl.DateTimeFormat('en', { timeZone: value }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError('It must be an IANA time zone like Europe/Berlin, or an offset like +01:00.');
  }
}

function asEncoding(value: string): string {
  const isText = iconv.encodingExists(value) && !/^(hex|base64)$/i.test(value);
  return required(
    isText ? value : undefined,
    'It must be a code page or encoding, like windows-1251, cp850 or shift_jis.',
  );
}

export const encodingOption = (): Option =>
  new Option('--encoding <name>', 'the code page of text without a byte-order mark, like windows-1251').argParser(
    asEncoding,
  );

export const withReadFlags = (command: Command, fields: readonly Field[]): Command =>
  command
    .option(
      '--column <field=heading>',
      `the heading or number of the column that has ${fields.join(', ')}, or one to ignore; repeatable`,
      columnParser(fields),
    )
    .option('--unit <unit>', 'the unit of sizes that name none: B, KB, MB, GB, TB or PB', asUnit)
    .option('--time-zone <zone>', 'the zone of times that name none, like Europe/Berlin', asTimeZone)
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates like 03/04/2026', asDateOrder)
    .option('--decimal-mark <mark>', 'point or comma, for numbers like 1,234', asDecimalMark)
    .addOption(encodingOption());

export const readOptionsOf = ({
  column,
  unit,
  timeZone,
  dateOrder,
  decimalMark,
  encoding,
}: ReadFlags): ReadOptions => ({ ...column, unit, timeZone, dateOrder, decimalMark, encoding });
