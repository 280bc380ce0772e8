// Which Microsoft tenant each organization belongs to.
import { Failure } from '../model/errors.js';
import { type Config, DEFAULT_PLACE } from './config.js';

export interface Tenant {
  /** Null for the bot's own tenant. */
  id: string | null;
  /** Where its devices arrive. */
  organization: string;
  location: string;
  /** False where the settings say that it has no Intune. */
  intune: boolean;
}

export const ownTenant = ({ intune: { organization, location } }: Config): Tenant => ({
  id: null,
  organization,
  location,
  intune: true,
});

export const customerTenants = ({ organizations }: Config): Tenant[] =>
  Object.entries(organizations).flatMap(([organization, { tenantId, intune = true }]) =>
    tenantId ? { id: tenantId, organization, location: DEFAULT_PLACE, intune } : [],
  );

export const allTenants = (config: Config): Tenant[] => [ownTenant(config), ...customerTenants(config)];

/** An organization that names no tenant belongs to the bot's own. */
export const tenantIdOf = ({ organizations }: Config, organization: string): string | null =>
  organizations[organization]?.tenantId ?? null;

export const tenantName = ({ id, organization }: Pick<Tenant, 'id' | 'organization'>): string =>
  id ? organization : `${organization} (the bot's own tenant)`;

/** The one of these tenants whose devices arrive in the organization. */
export function tenantNamed(tenants: Tenant[], organization: string): Tenant {
  const tenant = tenants.find((one) => one.organization === organization.toLowerCase());
  if (tenant) return tenant;
  const known = tenants.length > 0 ? ` These have one: ${tenants.map((one) => one.organization).join(', ')}.` : '';
  throw new Failure('not-found', `No organization "${organization}" has a tenantId in drivewarden.yaml.${known}`);
}
