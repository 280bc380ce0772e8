import { inScope } from '../access/scope.js';
import type { Scope } from '../access/types.js';
import type { Config } from '../settings/config.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Condition } from './query.js';

/** Where policy does not ask for data drives to be encrypted, "compliant" says nothing about them. */
export type DataDrivesLeftOut = 'everywhere' | 'in places' | false;

/** Judged from the settings alone: each level that the scope and the query's places can reach. */
export function leavesOutDataDrives(config: Config, scope: Scope, conditions: Condition[]): DataDrivesLeftOut {
  const asked = conditions.flatMap(({ filter, values, not }) => (filter === 'place' && !not ? values : []));
  const levels = Object.entries(config.organizations).flatMap(([organization, { locations, devices }]) => [
    ...['', ...Object.keys(locations)].map((location) => ({ organization, location })),
    ...Object.keys(devices).map((hostname) => ({ organization, location: '', hostname })),
  ]);
  const organizations = asked.filter((name) => Object.hasOwn(config.organizations, name));
  const reached = [{ organization: '', location: '' }, ...levels].filter(
    (place) => inScope(scope, place) && (organizations.length === 0 || organizations.includes(place.organization)),
  );
  const covered = (reached.length > 0 ? reached : [{ organization: '', location: '' }, ...levels]).map(
    (place) => policyFor(config, place).bitLocker.fixedDrives,
  );
  if (covered.every(Boolean)) return false;
  return covered.some(Boolean) ? 'in places' : 'everywhere';
}
