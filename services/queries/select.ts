// From a query to SQL. Every list starts here, so every list keeps to its scope.

import { type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { withinScope } from '../access/scope.js';
import type { Scope } from '../access/types.js';
import { alertsWithin } from '../alerts/alerts.js';
import type { Reader } from '../store/context.js';
import { escapeLike, like } from '../store/like.js';
import type { Tables } from '../store/tables.js';
import { revealsPasswordOf } from '../vault/exposure.js';
import { allOf, anyOf, is, type Sql, type Subject } from './filter-kinds.js';
import { filterOf } from './filters.js';
import { type OrderName, orders } from './orders.js';
import type { Now } from './periods.js';
import { type Condition, negated, type Query, where } from './query.js';

export const nowOf = ({ clock, config }: Reader): Now => ({ now: clock(), timeZone: config.timeZone });

/** A test of a null column is neither true nor false. It counts as false, so that its negation holds. */
const unless = (test: Sql): Sql => sql<SqlBool>`not coalesce(${test}, false)`;

function testOf({ filter, values, not }: Condition, at: Now): Sql {
  const tests = values.map((value) => filterOf(filter).where(value, at));
  const test = tests.length === 1 ? allOf(tests) : anyOf(tests);
  return not ? unless(test) : test;
}

const has = (conditions: Condition[], ...names: string[]): boolean =>
  conditions.some(({ filter }) => names.includes(filter));

/** Retired devices and resolved alerts are left out unless they are asked for. */
function withDefaults(table: Subject, conditions: Condition[]): Condition[] {
  if (table === 'alerts' && !has(conditions, 'alertState', 'resolved'))
    return [...conditions, where('alertState', 'open')];
  const counted = table === 'devices' || table === 'volumes';
  return counted && !has(conditions, 'deviceState', 'retired')
    ? [...conditions, where('deviceState', 'active')]
    : conditions;
}

/** The coalesce keeps SQLite on the index by device. With the one by state, it would read every failed job for each device. */
function deviceHas(table: Subject, conditions: Condition[], at: Now): Sql {
  const tests = (table === 'alerts' ? withDefaults(table, conditions) : conditions).map((one) => testOf(one, at));
  return sql<SqlBool>`exists (select 1 from ${sql.table(table)} where ${sql.ref(`${table}.device_id`)} = devices.id and coalesce(${allOf(tests)}, false))`;
}

/** Conditions on another table must hold for one and the same row of it, and a negated one for none. */
function matching(subject: Subject, given: Condition[], at: Now): Sql {
  const conditions = withDefaults(subject, given);
  const on = (table: Subject): Condition[] => conditions.filter(({ filter }) => filterOf(filter).on === table);
  const others = (['volumes', 'alerts', 'jobs'] as const).filter((table) => table !== subject);
  return allOf([
    // A device that was merged away is retired, and is not listed even with those.
    ...(has(given, 'deviceState', 'retired') && subject === 'devices'
      ? [sql<SqlBool>`devices.merged_into is null`]
      : []),
    ...[...new Set<Subject>([subject, 'devices'])].flatMap(on).map((one) => testOf(one, at)),
    ...others.flatMap((table) => {
      const wanted = on(table).filter(({ not }) => !not);
      const unwanted = on(table).filter(({ not }) => not);
      return [
        ...(wanted.length > 0 ? [deviceHas(table, wanted, at)] : []),
        ...unwanted.map((one) => sql<SqlBool>`not ${deviceHas(table, [negated(one)], at)}`),
      ];
    }),
  ]);
}

type Selection<Table extends keyof Tables> = SelectQueryBuilder<Tables, Table, object>;

export const selectDevices = (context: Reader, scope: Scope, conditions: Condition[]): Selection<'devices'> =>
  context.db
    .selectFrom('devices')
    .where(withinScope(scope, 'devices'))
    .where(matching('devices', conditions, nowOf(context)));

export const selectVolumes = (
  context: Reader,
  scope: Scope,
  conditions: Condition[],
): Selection<'devices' | 'volumes'> =>
  context.db
    .selectFrom('devices')
    .innerJoin('volumes', 'volumes.device_id', 'devices.id')
    .where(withinScope(scope, 'devices'))
    .where(matching('volumes', conditions, nowOf(context)));

export const selectAlerts = (context: Reader, scope: Scope, conditions: Condition[]): ReturnType<typeof alertsWithin> =>
  alertsWithin(context, scope).where(matching('alerts', conditions, nowOf(context)));

export const selectJobs = (context: Reader, scope: Scope, conditions: Condition[]): Selection<'devices' | 'jobs'> =>
  context.db
    .selectFrom('jobs')
    .innerJoin('devices', 'devices.id', 'jobs.device_id')
    .where(withinScope(scope, 'devices'))
    .where(matching('jobs', conditions, nowOf(context)));

/** An entry keeps the name and place that its device had then, and may be about an imported key that has no device. */
const RECORDED: Record<string, (value: string) => Sql> = {
  device: (name) => anyOf([is('audit.device_id', name.toLowerCase()), like('audit.hostname', escapeLike(name))]),
  organization: (name) => is('audit.organization', name),
  location: (name) => is('audit.location', name),
  place: (name) => anyOf([is('audit.organization', name), is('audit.location', name)]),
};

/** The entries about the devices that match, and about those that were merged into them. */
function aboutDevices(conditions: Condition[], at: Now): Sql {
  const test = matching('audit', conditions, at);
  return sql<SqlBool>`audit.device_id in (select id from devices where ${test} union all
    select id from devices former where former.merged_into is not null and
      exists (select 1 from devices where devices.id = former.merged_into and ${test}))`;
}

/** A name also leads to the device that it was merged into. A reveal is found from each home of its password. */
function aboutNamedDevice(condition: Condition, scope: Scope, at: Now): Sql {
  const found = sql`(select coalesce(merged_into, id) from devices where ${matching('audit', [condition], at)})`;
  return anyOf([
    sql<SqlBool>`audit.device_id in (select id from devices where id in ${found} or merged_into in ${found})`,
    revealsPasswordOf(sql`home.id in ${found} and ${withinScope(scope, 'home')}`),
  ]);
}

/** An entry about no device has no place, so only those without a scope see it. */
export function selectAudit(context: Reader, scope: Scope, conditions: Condition[]): Selection<'audit'> {
  const at = nowOf(context);
  // These share one pass over the devices.
  const plain = conditions.filter(({ filter, not }) => !not && filterOf(filter).on !== 'audit' && !RECORDED[filter]);
  const tests = conditions
    .filter((condition) => !plain.includes(condition))
    .map((condition) => {
      const { filter, values, not } = condition;
      if (filterOf(filter).on === 'audit') return testOf(condition, at);
      const wanted = { ...condition, not: false };
      const ofDevice = filter === 'device' ? aboutNamedDevice(wanted, scope, at) : aboutDevices([wanted], at);
      const test = anyOf([ofDevice, ...values.flatMap((value) => RECORDED[filter]?.(String(value)) ?? [])]);
      return not ? unless(test) : test;
    });
  if (plain.length > 0) tests.push(aboutDevices(plain, at));
  return context.db
    .selectFrom('audit')
    .where(anyOf([withinScope(scope, 'audit'), revealsPasswordOf(withinScope(scope, 'home'))]))
    .where(allOf(tests));
}

const TIES: Record<Subject, string> = {
  devices: 'devices.id',
  // Given the two columns, SQLite would walk the primary key, and read every volume's history on the way.
  volumes: 'volumes.device_id || volumes.id',
  alerts: 'alerts.id',
  jobs: 'jobs.id',
  audit: 'audit.seq',
};

function usualOrder({ subject, where }: Query): OrderName {
  if (subject === 'volumes' && has(where, 'fullWithinDays', 'full')) return 'soonest';
  return subject === 'jobs' || subject === 'audit' ? 'newest' : 'worst';
}

/** For `orderBy`. It leaves no ties, so that pages neither repeat nor skip a row. */
export const orderOf = (query: Query): ReturnType<typeof sql.raw> =>
  sql.raw(`${orders[query.order ?? usualOrder(query)].by[query.subject]}, ${TIES[query.subject]}`);
