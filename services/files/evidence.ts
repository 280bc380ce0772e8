// What a column's values say about the field that it holds.
import { parseNumber, splitUnit } from './amounts.js';
import type { Field } from './headings.js';
import { guidsIn, hasPassword, hostnameIn, isRoundedPassword, keyIdsIn, recoveryObjectIn } from './key-values.js';
import { isSpreadsheetDay, parseTime, splitTime } from './times.js';

type Test = (values: string[]) => boolean;

const most =
  (test: (value: string) => unknown): Test =>
  (values) =>
    values.filter(test).length * 2 > values.length;
const some =
  (test: (value: string) => unknown): Test =>
  (values) =>
    values.some(test);

export const isAmount = (value: string): boolean =>
  'value' in parseNumber(splitUnit(value.replace(/\s?%$/, '')).number, '.');
const isTime = (value: string): boolean =>
  splitTime(value) !== undefined || isSpreadsheetDay(value) || 'value' in parseTime(value);
const isHash = (value: string): boolean => /^[A-Za-z\d+/]{250}/.test(value) && /[g-z]/.test(value);
export const isDrive = (value: string): boolean => /^[a-z]$|^[a-z]:|\([a-z]:\)|Volume\{/i.test(value);

/** Eight decimal digits are a record number, unless other IDs of the column show that they are hexadecimal. */
const areKeyIds: Test = (values) => values.some((value) => keyIdsIn(value).length > 0 && !/^\d+$/.test(value));

/** Computers are numbered, and domains and SQL Server's instances seldom are. */
export function areInstances(values: string[]): boolean {
  const parted = values.filter((value) => value.includes('\\'));
  return parted.length > 0 && parted.every((value) => /^(?=[^\\]*\d)[\w.-]+\\[a-z_]+$/i.test(value));
}

/** What the values must be like for a vague heading to count. */
export const CONFIRMS: Partial<Record<Field, Test>> = {
  password: some((value) => hasPassword(value) || isRoundedPassword(value)),
  'key-id': areKeyIds,
  hostname: most(hostnameIn),
  name: (values) =>
    values.some((value) => recoveryObjectIn(value) ?? guidsIn(value)[0]) ||
    (!most(isDrive)(values) && values.some(hostnameIn)),
  drive: most(isDrive),
  created: most(isTime),
  time: most(isTime),
  'time-of-day': most((value) => /^(\d\d?[:.]\d\d(?![\d.]*\d{4})|1899-12-3\dT)/.test(value)),
  free: most(isAmount),
  size: most(isAmount),
  hash: some(isHash),
};

/** What outweighs even a clear heading. */
export const CONTRADICTS: Partial<Record<Field, Test>> = {
  'key-id': (values) => new Set(values).size > 1 && values.every((value) => /^\d+$/.test(value)),
  hostname: (values) => values.length > 0 && values.every((value) => /^([a-z]:\\?|\{?[\da-f-]{36}\}?)$/i.test(value)),
  free: most((value) => value.endsWith('%')),
};

/** What shows a field under any heading, or under none. */
export const SHOWS: Partial<Record<Field, Test>> = {
  password: (values) => values.some((value) => hasPassword(value) && !isHash(value)),
  hash: some((value) => value.startsWith('T0E') && isHash(value)),
  'distinguished-name': most((value) => /^CN=/i.test(value) && recoveryObjectIn(value)),
  drive: most((value) => /^[a-z]:\\?$/i.test(value)),
  time: most((value) => splitTime(value)),
};
