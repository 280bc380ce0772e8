// What the words of a question name in the part of the fleet that the asker may see.

import { type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { covers, EVERYWHERE, inScope, withinScope } from '../access/scope.js';
import type { Scope } from '../access/types.js';
import { devicesMatching } from '../fleet/find.js';
import type { Device } from '../fleet/types.js';
import type { Place } from '../settings/resolve-policy.js';
import type { Reader } from '../store/context.js';
import { escapeLike, foldCase, foldedColumn, like, likeInIndex } from '../store/like.js';
import type { Tables } from '../store/tables.js';
import { isAccount } from './device-filters.js';
import { anyOf, type Sql } from './filter-kinds.js';

/** More than a card of choices shows, so that the card can say that there are more. */
const MAX_DEVICES = 100;

export const squashed = (name: string): string => name.replace(/[ _-]/g, '');

export async function placeNames(
  { db }: Reader,
  scope: Scope,
): Promise<{ organizations: string[]; locations: string[] }> {
  // Every message needs these. Stepping along the index from each place to the next reads one row a place.
  const firstIn = (test: string) =>
    sql.raw(`(select id from devices where ${test} order by organization, location limit 1)`);
  const { rows: all } = await sql<Place>`
    with recursive places as (
      select organization, location from devices where id = ${firstIn('true')}
      union all
      select next.organization, next.location from places join devices next on next.id = coalesce(
        ${firstIn('organization = places.organization and location > places.location')},
        ${firstIn('organization > places.organization')})
    ) select * from places`.execute(db);
  const rows = all.filter((place) => inScope(scope, place));
  return {
    organizations: rows.map(({ organization }) => organization),
    locations: rows.map(({ location }) => location),
  };
}

const devicesWhere = (context: Reader, scope: Scope, test: Sql): Promise<Device[]> =>
  devicesMatching(context, scope, test, MAX_DEVICES);

/** The devices whose hostname is one of these, apart from spaces and hyphens. */
export const devicesSpelled = (context: Reader, scope: Scope, names: string[]): Promise<Device[]> =>
  devicesWhere(
    context,
    scope,
    sql<SqlBool>`replace(replace(name, '-', ''), '_', '') in (${sql.join(names.map(squashed))})`,
  );

export async function devicesTagged(context: Reader, scope: Scope, tags: string[]): Promise<[tag: string, Device[]][]> {
  const rows = await context.db
    .selectFrom('device_facts')
    .select('asset_tag')
    .distinct()
    .where('asset_tag', 'in', tags)
    .execute();
  const tagged = (tag: string): Sql =>
    sql<SqlBool>`id in (select device_id from device_facts where asset_tag = ${tag})`;
  return Promise.all(
    rows.map(
      async ({ asset_tag }): Promise<[string, Device[]]> => [
        asset_tag ?? '',
        await devicesWhere(context, scope, tagged(asset_tag ?? '')),
      ],
    ),
  );
}

export const devicesOfAccount = (context: Reader, scope: Scope, name: string): Promise<Device[]> =>
  devicesWhere(context, scope, isAccount(name));

/**
 * The pattern by which a word is a part of hostnames, and the devices that it finds. A word of letters alone must be
 * a whole part, so that "mac" does not find MACHINE-7.
 */
export async function devicesPartlyNamed(
  context: Reader,
  scope: Scope,
  word: string,
): Promise<{ patterns: string[]; devices: Device[] }> {
  const numbered = [...'0123456789'].map((digit) => `${word}${digit}*`);
  const patterns = /[\d-]/.test(word) ? [`*${word}*`] : [`${word}-*`, `*-${word}-*`, `*-${word}`, ...numbered];
  const fits = (pattern: string): Sql => like('name', escapeLike(pattern).replaceAll('*', '%'));
  const devices = await devicesWhere(
    context,
    scope,
    sql<SqlBool>`${likeInIndex('name', `%${escapeLike(word)}%`)} and ${anyOf(patterns.map(fits))}`,
  );
  if (devices.length === MAX_DEVICES) return { patterns, devices };
  const finds = (pattern: string): boolean =>
    devices.some(({ name }) => `^${name}$`.includes(`^${pattern}$`.replace(/^\^\*|\*\$$/g, '')));
  return { patterns: patterns.filter(finds), devices };
}

const seesAll = (scope: Scope): boolean => scope.allOf.every((areas) => covers(areas, EVERYWHERE));

const factsWithin = ({ db }: Reader, scope: Scope): SelectQueryBuilder<Tables, 'device_facts', object> =>
  db
    .selectFrom('device_facts')
    .$if(!seesAll(scope), (facts) =>
      facts.where('device_id', 'in', db.selectFrom('devices').select('id').where(withinScope(scope, 'devices'))),
    );

export async function newestAgent(context: Reader, scope: Scope): Promise<string | undefined> {
  const rows = await factsWithin(context, scope).select('agent_version').distinct().execute();
  const versions = rows.flatMap(({ agent_version }) => agent_version ?? []);
  return versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
}

/** Word for word as in the index `facts_models`. No text from a device holds a tab. */
const MAKE_AND_MODEL = sql.raw<string>("(coalesce(make, '') || '\t' || coalesce(model, ''))");

/** Stepping along that index from each model to the next reads one row a model. */
const EVERY_MODEL = sql<{ label: string }>`
  with recursive models (label) as (
    select min(${MAKE_AND_MODEL}) from device_facts
    union all
    select (select min(${MAKE_AND_MODEL}) from device_facts where ${MAKE_AND_MODEL} > label) from models where label is not null
  ) select label from models where label is not null`;

/** Each make and model that is in use, in lower case. */
export async function hardwareNames(context: Reader, scope: Scope): Promise<{ make: string; model: string }[]> {
  const rows = seesAll(scope)
    ? (await EVERY_MODEL.execute(context.db)).rows
    : await factsWithin(context, scope).select(MAKE_AND_MODEL.as('label')).distinct().execute();
  return rows.map(({ label }) => {
    const [make = '', model = ''] = label.toLowerCase().split('\t');
    return { make, model };
  });
}

/** Whether the audit log knows a person, or a hostname, by this name. */
export async function isInAudit(
  { db }: Reader,
  scope: Scope,
  as: 'person' | 'start of a person' | 'device',
  name: string,
): Promise<boolean> {
  const whole = sql<SqlBool>`' ' || ${foldedColumn('actor_name', foldCase(name))} || ' ' like ${`% ${escapeLike(foldCase(name))}${as === 'person' ? ' ' : ''}%`} escape '!'`;
  const person = sql<SqlBool>`(actor_id = ${name} or (actor_id not like 'device:%' and ${whole}))`;
  const test = as === 'device' ? like('hostname', escapeLike(name)) : person;
  const found = db.selectFrom('audit').select('seq').where(test).where(withinScope(scope, 'audit'));
  return (await found.orderBy('seq', 'desc').limit(1).executeTakeFirst()) !== undefined;
}
