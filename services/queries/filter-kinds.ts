// What a filter is, and the few kinds that the table of filters is built from.
import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { z } from 'zod';
import { choice } from '../model/choice.js';
import { cleanText } from '../model/text.js';
import { type Direction, describePeriod, type Now, parsePeriod } from './periods.js';

/** What a query lists. */
export const subjects = ['devices', 'volumes', 'alerts', 'jobs', 'audit'] as const;
export type Subject = (typeof subjects)[number];

export type Sql = Expression<SqlBool>;

export interface Filter<Value = unknown> {
  /** The table whose rows it tests. */
  on: Subject;
  /** For `--help` and the OpenAPI document. */
  help: string;
  /** Reads the text of a flag or a parameter, and accepts its own output. */
  value: z.ZodType<Value>;
  where(value: Value, at: Now): Sql;
  /** How an answer states it, like "in Berlin". */
  words(value: Value, at: Now): string;
  /** The name of its flag in the listing of its own table, where that is shorter. */
  flag?: string;
}

export const filter = <Value>(definition: Filter<Value>): Filter<Value> => definition;

export const freeText = z
  .string()
  .overwrite((text) => cleanText(text, 255))
  .min(1, 'must not be empty');

export function wholeNumber(least: number, most: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  const digits = (value: unknown): unknown => (/^\d+$/.test(String(value)) ? Number(value) : value);
  return z.preprocess(digits, z.int({ error }).min(least, error).max(most, error));
}

export const is = (column: string, value: unknown): Sql => sql<SqlBool>`${sql.ref(column)} = ${value}`;
/** A needless `false` among them would keep SQLite from using an index for each. */
export const anyOf = (tests: Sql[]): Sql =>
  sql<SqlBool>`(${sql.join(tests.length > 0 ? tests : [sql`false`], sql` or `)})`;
export const allOf = (tests: Sql[]): Sql =>
  tests.length === 0 ? sql<SqlBool>`true` : sql<SqlBool>`(${sql.join(tests, sql` and `)})`;

export const hasFact = (test: Sql): RawBuilder<SqlBool> =>
  sql<SqlBool>`exists (select 1 from device_facts where device_facts.device_id = devices.id and ${test})`;

/**
 * As a range, since SQLite always takes the primary key for an equality, and only facts_hardware spares it reading the row.
 * The offset keeps PostgreSQL from making a join of that range, which would compare every device with every other.
 */
export const hasHardware = (test: Sql): RawBuilder<SqlBool> =>
  sql<SqlBool>`exists (select 1 from device_facts where device_facts.device_id between devices.id and devices.id and ${test} limit 1 offset 0)`;

export const inSet = (column: string, member: string): Sql => sql<SqlBool>`${sql.ref(column)} like ${`%,${member},%`}`;

/** A filter with a fixed list of values, each given with the words that state it. */
export function oneOf<const Value extends string>(
  on: Subject,
  words: Record<Value, string>,
  where: (value: NoInfer<Value>, at: Now) => Sql,
  flag?: string,
): Filter<Value> {
  const values = Object.keys(words) as Value[];
  return { on, help: values.join(', '), value: choice(values), where, words: (value) => words[value], flag };
}

export function during(on: Subject, column: string, verb: string, direction: Direction = 'past'): Filter<string> {
  const periodOf = (text: string, at: Now) => parsePeriod(text, at, direction) ?? { until: 0 };
  return {
    on,
    help: `${verb} in this period, like "last week", "in December" or "since 2026-12-01"`,
    value: freeText.refine(
      (text) => parsePeriod(text, { now: Date.now(), timeZone: 'UTC' }, direction),
      'must be a period, like "last week", "in December" or "since 2026-12-01"',
    ),
    where(text, at) {
      const { since = 0, until = Number.MAX_SAFE_INTEGER } = periodOf(text, at);
      return sql<SqlBool>`(${sql.ref(column)} >= ${since} and ${sql.ref(column)} < ${until})`;
    },
    words: (text, at) => `${verb} ${describePeriod(periodOf(text, at), at)}`,
  };
}
