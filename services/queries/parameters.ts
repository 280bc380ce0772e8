// A query as text: the same names are the CLI's flags and the REST API's parameters.
import { z } from 'zod';
import type { Scope } from '../access/types.js';
import { choice } from '../model/choice.js';
import { placeName } from '../settings/config.js';
import { type Subject, wholeNumber } from './filter-kinds.js';
import { type FilterName, filterNames, filterOf } from './filters.js';
import { groupNames, orderNames, orders } from './orders.js';
import { appliesTo, type Condition, MAX_TOP, type Query } from './query.js';

export const VALUE_SYNTAX = 'A filter takes several values as a,b and the opposite as not:a.';

function conditionSchema(name: FilterName): z.ZodType<Condition, string> {
  const { value, help } = filterOf(name);
  return z
    .string()
    .transform((text, context) => {
      const not = text.startsWith('not:');
      const parsed = text
        .slice(not ? 4 : 0)
        .split(',')
        .map((part) => value.safeParse(part.trim()));
      const problem =
        parsed.length > 20
          ? 'must have at most 20 values'
          : parsed.find(({ error }) => error)?.error?.issues[0]?.message;
      if (problem) context.addIssue({ code: 'custom', message: problem });
      return { filter: name, values: parsed.map(({ data }) => data), ...(not && { not }) } as Condition;
    })
    .describe(help);
}

function flagOf(subject: Subject, name: FilterName): string {
  const { on, flag } = filterOf(name);
  return on === subject && flag ? flag : name;
}

export const groupParameter = choice(groupNames).describe(`count by ${groupNames.join(', ')}`);

/** One field for each filter that the subject takes, then `order` and `top`. */
export function parametersOf(subject: Subject): z.ZodObject {
  const names = filterNames.filter((name) => appliesTo(subject, name));
  const possible = orderNames.filter((name) => orders[name].by[subject]);
  return z.object({
    ...Object.fromEntries(
      names.map((name) => [flagOf(subject, name), conditionSchema(name).optional().describe(filterOf(name).help)]),
    ),
    order: choice(possible).optional().describe(possible.join(', ')),
    top: wholeNumber(1, MAX_TOP).optional().describe('only the first so many'),
  });
}

/** `parsed` is what the schema of `parametersOf` gave. */
export function queryFrom(subject: Subject, { order, top, ...parsed }: Record<string, unknown>): Query {
  return { subject, where: Object.values(parsed).filter(Boolean), order, top } as Query;
}

/** For the audit entry of an export, like "role server, verdict not:compliant". */
export const parameterText = ({ subject, where, order, top }: Query): string =>
  [
    ...where.map(({ filter, values, not }) => `${flagOf(subject, filter)} ${not ? 'not:' : ''}${values.join(',')}`),
    ...Object.entries({ order, top }).flatMap(([name, value]) => (value ? `${name} ${value}` : [])),
  ].join(', ');

export const placeFilter = z.object({
  organization: placeName.optional().describe('only this organization'),
  location: placeName.optional().describe('only this location'),
});

export type PlaceFilter = z.infer<typeof placeFilter>;

/** A place that is asked for narrows the scope, and so can never widen it. */
export const narrowed = (scope: Scope, { organization, location }: PlaceFilter): Scope => ({
  allOf: [
    ...scope.allOf,
    [{ organizations: organization ? [organization] : undefined, locations: location ? [location] : undefined }],
  ],
});
