// The one query that chat, buttons, the CLI and the REST API all ask.
import { z } from 'zod';
import { type Subject, subjects } from './filter-kinds.js';
import { type FilterName, filterNames, filterOf, type ValueOf } from './filters.js';
import { type GroupName, groupNames, type OrderName, orderNames, orders } from './orders.js';
import type { Now } from './periods.js';

/** It holds for a row that has any of the values; with `not`, for a row that has none. */
export type Condition = { [Name in FilterName]: { filter: Name; values: ValueOf<Name>[]; not?: boolean } }[FilterName];

export interface Query {
  subject: Subject;
  /** All must hold. */
  where: Condition[];
  order?: OrderName;
  /** Only the first so many. */
  top?: number;
  groupBy?: GroupName;
}

export const MAX_TOP = 500;

/** Like `where('role', 'server')`. */
export const where = <Name extends FilterName>(filter: Name, ...values: ValueOf<Name>[]): Condition =>
  ({ filter, values }) as Condition;

export const negated = (condition: Condition): Condition => ({ ...condition, not: !condition.not });

/** A filter of another table asks whether the device has such a row. The audit log has its own right, so only it may be asked that. */
export const appliesTo = (subject: Subject, name: FilterName): boolean =>
  filterOf(name).on !== 'audit' || subject === 'audit';

/** For a query that comes back in a button, and so is untrusted. */
export const querySchema = z
  .object({
    subject: z.enum(subjects),
    where: z
      .array(
        z
          .object({
            filter: z.enum(filterNames),
            values: z.array(z.unknown()).min(1).max(20),
            not: z.boolean().optional(),
          })
          .refine(({ filter, values }) =>
            values.every((value) => value !== undefined && filterOf(filter).value.safeParse(value).data === value),
          ),
      )
      .max(30),
    order: z.enum(orderNames).optional(),
    top: z.int().min(1).max(MAX_TOP).optional(),
    groupBy: z.enum(groupNames).optional(),
  })
  .refine(
    ({ subject, where, order }) =>
      where.every(({ filter }) => appliesTo(subject, filter)) && (!order || orders[order].by[subject] !== undefined),
  ) as z.ZodType<Query>;

const OWNERS: Partial<Record<Subject, string>> = {
  volumes: 'a volume',
  alerts: 'an alert that is',
  jobs: 'a job that is',
};

/** "In Berlin or Paris" says its opening words once. */
function eitherOf(phrases: string[]): string {
  const opening = /^(?:[a-z]+ )+(?=[^a-z])/.exec(phrases[0] ?? '')?.[0] ?? '';
  const isShared = phrases.every((phrase) => phrase.startsWith(opening));
  return phrases.map((phrase, index) => (isShared && index > 0 ? phrase.slice(opening.length) : phrase)).join(' or ');
}

function describeCondition({ filter: name, values, not }: Condition, subject: Subject, at: Now): string {
  const { on, words } = filterOf(name);
  const stated = eitherOf(values.map((value) => words(value, at)));
  const owner = on !== subject && OWNERS[on];
  if (owner) return `${not ? 'without' : 'with'} ${owner} ${stated}`;
  if (!not) return stated;
  if (values.length === 1 && stated.startsWith('no longer ')) return stated.replace('no longer', 'still');
  return values.length > 1 || /^(not|no|without) /.test(stated)
    ? `except: ${stated}`
    : `not ${stated}`.replace(/^not with /, 'without ').replace(/^not last seen since/, 'not seen since');
}

/** Each filter in words, in the order of the table, like ["servers", "not in Berlin"]. */
export function describeQuery({ subject, where, order, top }: Query, at: Now): string[] {
  const sorted = where.toSorted((a, b) => filterNames.indexOf(a.filter) - filterNames.indexOf(b.filter));
  return [
    ...sorted.map((condition) => describeCondition(condition, subject, at)),
    ...(order ? [orders[order].words] : []),
    ...(top ? [`the first ${top}`] : []),
  ];
}
