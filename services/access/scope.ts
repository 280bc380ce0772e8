import { type Expression, type SqlBool, sql } from 'kysely';
import type { Area } from '../settings/area.js';
import type { Role } from '../settings/config.js';
import type { Place } from '../settings/resolve-policy.js';
import type { Actor, Permission, Scope } from './types.js';

/** Fixing and revealing are separate duties; only an admin has both. */
export const permissionsOf: Record<Role, Permission[]> = {
  viewer: ['view'],
  operator: ['view', 'fix'],
  custodian: ['view', 'reveal', 'audit'],
  admin: ['view', 'fix', 'reveal', 'audit', 'manage'],
};

export const EVERYWHERE: Area = {};
export const UNRESTRICTED: Scope = { allOf: [] };

/** The scope of the places that lie in one of these areas. */
export const anyOf = (areas: Area[]): Scope => ({ allOf: [areas] });

export const areasOf = (actor: Pick<Actor, 'roles'>, permission: Permission): Area[] =>
  actor.roles.filter(({ role }) => permissionsOf[role].includes(permission));

export const scopeOf = (actor: Actor, permission: Permission): Scope => ({
  allOf: [areasOf(actor, permission), actor.audience],
});

export const areaOf = ({ organization, location }: Place): Area => ({
  organizations: [organization],
  locations: [location],
});

const listCovers = (outer: string[] | undefined, inner: string[] | undefined): boolean =>
  !outer || (inner?.every((name) => outer.includes(name)) ?? false);

export const covers = (areas: Area[], inner: Area): boolean =>
  areas.some(
    (outer) => listCovers(outer.organizations, inner.organizations) && listCovers(outer.locations, inner.locations),
  );

export const inScope = (scope: Scope, place: Place): boolean =>
  scope.allOf.every((areas) => covers(areas, areaOf(place)));

/** The scope as a condition on a table that has `organization` and `location`. */
export function withinScope(scope: Scope, table: string): Expression<SqlBool> {
  const among = (column: string, names: string[] | undefined): Expression<unknown> =>
    names ? sql`${sql.ref(`${table}.${column}`)} in (${sql.join(names)})` : sql`true`;
  const inAny = (areas: Area[]): Expression<unknown> => {
    const each = areas.map(
      (area) => sql`(${among('organization', area.organizations)} and ${among('location', area.locations)})`,
    );
    return sql`(${sql.join([sql`false`, ...each], sql` or `)})`;
  };
  const limiting = scope.allOf.filter((areas) => !covers(areas, EVERYWHERE));
  return sql<SqlBool>`(${sql.join([sql`true`, ...limiting.map(inAny)], sql` and `)})`;
}
