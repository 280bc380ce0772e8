// The filters that test a device's site checks.
import { type SqlBool, sql } from 'kysely';
import { STALE } from '../alerts/stale.js';
import { ANY_CHECK, type CheckOutcome, checkNameSchema } from '../model/check.js';
import { allOf, anyOf, type Filter, is, type Sql } from './filter-kinds.js';
import type { Condition } from './query.js';

/** What passed on a device that has stopped reporting is no longer known. It needs both tables in its query. */
export const OUTCOME = sql<CheckOutcome>`(case when check_results.outcome = 'passed' and devices.cause = ${sql.lit(STALE)}
  then 'unknown' else check_results.outcome end)`;

const OUTCOMES = { failing: 'failed', passing: 'passed', checkUnknown: 'unknown' } as const;

const resultIs = (outcome: CheckOutcome, name: string): Sql =>
  allOf([sql<SqlBool>`${OUTCOME} = ${outcome}`, ...(name === ANY_CHECK ? [] : [is('check_results.check_name', name)])]);

const withOutcome = (outcome: CheckOutcome, verb: string): Filter<string> => ({
  on: 'devices',
  help: `only devices ${verb} this check, or "${ANY_CHECK}"`,
  value: checkNameSchema,
  where: (name) =>
    sql<SqlBool>`exists (select 1 from check_results where check_results.device_id = devices.id and ${resultIs(outcome, name)})`,
  words: (name) => `${verb} ${name === ANY_CHECK ? 'a check' : `the check ${name}`}`,
});

export const checkFilters = {
  failing: withOutcome(OUTCOMES.failing, 'failing'),
  passing: withOutcome(OUTCOMES.passing, 'passing'),
  checkUnknown: withOutcome(OUTCOMES.checkUnknown, 'without a result for'),
};

export const isAboutChecks = ({ filter }: Condition): boolean => filter in OUTCOMES;

/** Picks the results that the conditions ask about. Undefined if they ask about none. */
export function askedResults(conditions: Condition[]): Sql | undefined {
  const tests = conditions
    .filter((one) => isAboutChecks(one) && !one.not)
    .flatMap(({ filter, values }) =>
      values.map((name) => resultIs(OUTCOMES[filter as keyof typeof OUTCOMES], String(name))),
    );
  return tests.length > 0 ? anyOf(tests) : undefined;
}
