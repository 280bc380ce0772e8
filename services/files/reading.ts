// How a file was read, in a form that a user can check.
import { cleanText } from '../model/text.js';
import type { Field } from './headings.js';
import type { Column, Layout } from './layout.js';
import type { Source } from './types.js';

export interface Reading {
  format: string;
  encoding: string | null;
  columns: { heading: string; field: Field; as?: string }[];
  ignored: string[];
  /** What was in doubt, each with the flag that settles it. */
  notes: string[];
}

const MOST = 50;
const ENCODINGS: Record<string, string> = {
  utf8: 'UTF-8',
  utf16le: 'UTF-16',
  utf16be: 'UTF-16',
  utf32le: 'UTF-32',
  utf32be: 'UTF-32',
  windows1252: 'Windows-1252',
};

export const newReading = ({ format }: Source): Reading => ({
  format,
  encoding: null,
  columns: [],
  ignored: [],
  notes: [],
});

function addOnce<Item>(list: Item[], item: Item): void {
  if (list.length < MOST && !list.some((one) => JSON.stringify(one) === JSON.stringify(item))) list.push(item);
}

export function addNote({ notes }: Reading, note: string): void {
  if (notes.length < MOST && !notes.includes(note)) notes.push(note);
}

/** `explain` gives a column's unit, or its date order and zone. */
export function addLayout(
  reading: Reading,
  { columns, ignored }: Layout,
  explain?: (field: Field, column: Column) => string | undefined,
): void {
  const used = Object.entries(columns).flatMap(([field, own]) =>
    own.map((column) => ({ field: field as Field, column })),
  );
  for (const { field, column } of used.sort((a, b) => a.column.index - b.column.index)) {
    const as = column.hasInstances ? 'before the backslash' : explain?.(field, column);
    addOnce(reading.columns, { heading: column.label, field, as });
  }
  for (const { label } of ignored) addOnce(reading.ignored, label);
}

/** Only the whole file shows its encoding, so this comes last. */
export function addEncoding(reading: Reading, { decoding: { encoding, guessed } }: Source): void {
  reading.encoding = encoding && (ENCODINGS[encoding] ?? encoding);
  if (guessed)
    addNote(
      reading,
      'the file is not UTF-8, so it was taken for Windows-1252. If names look wrong, add --encoding, like --encoding windows-1251 or cp850.',
    );
}

export function describeReading({ format, encoding, columns, ignored, notes }: Reading): string[] {
  const meanings = columns.map(({ heading, field, as }) => `${heading} is ${field}${as ? ` (${as})` : ''}`);
  return [
    `read as ${format}${encoding ? `, in ${encoding}` : ''}${meanings.length > 0 ? `: ${meanings.join('; ')}` : ''}.`,
    ...(ignored.length > 0 ? [`ignored: ${ignored.join(', ')}.`] : []),
    ...notes.map((note) => `note: ${note}`),
  ].map((line) => cleanText(line, 2000));
}
