// Turns records that name their own values, and may be nested, into rows under one header.
import { Failure } from '../../model/errors.js';
import type { Header, Row } from '../types.js';

export interface NamedValue {
  name: string;
  value: string;
  /** The path of the object that holds it. */
  parent?: string;
}

export interface NamedRecord {
  line: number | null;
  values: NamedValue[];
  damage?: string;
}

export const MOST_COLUMNS = 2000;
export const MOST_VALUES = 10_000_000;
const DEEPEST = 20;

export function tableOf(path: string, records: NamedRecord[]): Row[] {
  const header: Header & { parents: string[] } = { line: null, headings: [], parents: [] };
  const indexes = new Map<string, number>();
  let size = 0;
  return records.map(({ line, values, damage }) => {
    const cells: string[] = [];
    for (const { name, value, parent = '' } of values) {
      const key = `${parent}.${name}`.toLowerCase();
      const index = indexes.get(key) ?? indexes.size;
      if (index === indexes.size) [header.headings[index], header.parents[index]] = [name, parent];
      indexes.set(key, index);
      while (cells.length <= index) cells.push('');
      cells[index] = cells[index] ? `${cells[index]}\n${value.trim()}` : value.trim();
    }
    size += cells.length;
    if (indexes.size > MOST_COLUMNS || size > MOST_VALUES) throw tooMany(path);
    return { line, header, cells, damage };
  });
}

export const tooMany = (path: string): Failure =>
  new Failure('too-large', `${path} holds too many values. Export only the columns that you need.`);

type Fields = Record<string, unknown>;
const isNested = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** A fourth decimal shows that the point of a typed number does not separate thousands. */
export const numberText = (value: number | string): string => String(value).replace(/\.\d{3}$/, '$&0');
const textOf = (value: unknown): string => (typeof value === 'number' ? numberText(value) : String(value ?? ''));

/** Undoes PowerShell's ways: "@{Name=value}" past its depth, and {value, Count} or {value, Value} around a list or an enum. */
function unwrap(value: unknown): unknown {
  if (typeof value === 'string' && /^@\{.*\}$/s.test(value)) {
    return Object.fromEntries(
      value
        .slice(2, -1)
        .split('; ')
        .map((pair) => pair.split(/=(.*)/s, 2)),
    );
  }
  if (!isNested(value) || Array.isArray(value)) return value;
  const keys = Object.keys(value);
  if (keys.length === 2 && 'value' in value && ('Count' in value || 'Value' in value))
    return value.Value ?? value.value;
  if (keys.length === 3 && 'value' in value && 'DateTime' in value) return value.value;
  // Like {"PC1": {…}, "PC2": {…}}, where each name is a value.
  const shapes = Object.values(value).map((one) => (isNested(one) ? Object.keys([one].flat()[0] ?? {}).join() : ''));
  if (keys.length < 2 || !shapes.every((shape) => shape && shape === shapes[0] && !shape.startsWith('0'))) return value;
  return keys.flatMap((Name) => [value[Name]].flat().map((one) => ({ Name, ...(one as Fields) })));
}

/** A record for each innermost item of a list, with the values of the objects around it. */
export function flatten(path: string, document: unknown): NamedValue[][] {
  let budget = MOST_VALUES;
  function visit(
    written: unknown,
    name: string,
    parent: string,
    depth: number,
  ): { own: NamedValue[]; items: NamedValue[][] } {
    if (--budget < 0) throw tooMany(path);
    if (depth > DEEPEST) throw new Failure('invalid', `${path} is nested too deeply. Export it again.`);
    const value = unwrap(written);
    if (!isNested(value)) return { own: [{ name, parent, value: textOf(value) }], items: [] };
    if (Array.isArray(value)) {
      const list = value.map(unwrap);
      if (depth > 0 && !list.some(isNested))
        return { own: [{ name, parent, value: list.map(textOf).join('\n') }], items: [] };
      return { own: [], items: list.flatMap((item) => recordsOf(visit(item, name, parent, depth + 1))) };
    }
    const parts = Object.entries(value).map(([key, one]) =>
      visit(one, key, name && `${parent}${parent && '.'}${name}`, depth + 1),
    );
    return { own: parts.flatMap(({ own }) => own), items: parts.flatMap(({ items }) => items) };
  }
  function recordsOf({ own, items }: ReturnType<typeof visit>): NamedValue[][] {
    budget -= own.length * items.length;
    if (budget < 0) throw tooMany(path);
    return items.length > 0 ? items.map((item) => [...own, ...item]) : [own];
  }
  return recordsOf(visit(document, '', '', 0)).filter((values) => values.length > 0);
}
