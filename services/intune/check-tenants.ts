// Tries each customer's tenant with the reads that a sync begins with. It changes nothing.
import type { Graph, GraphRequest } from '../graph/types.js';
import { messageOf } from '../model/errors.js';
import type { Config } from '../settings/config.js';
import { customerTenants, type Tenant } from '../settings/tenants.js';
import { ENTRA_DEVICES, INTUNE_DEVICES, KEYS, lacksIntune } from './listings.js';

export interface TenantCheck {
  organization: string;
  ok: boolean;
  /** What answered, or what is wrong and how to mend it. */
  detail: string;
}

async function checkTenant(
  { id, organization, intune }: Tenant,
  graphIn: (tenantId: string) => Graph,
): Promise<TenantCheck> {
  const read = async (request: GraphRequest): Promise<unknown> => graphIn(id ?? '').request(request);
  const readOne = (request: GraphRequest): Promise<unknown> => read({ ...request, path: `${request.path}&$top=1` });
  const fromEntra = (): Promise<string> => readOne(ENTRA_DEVICES).then(() => 'Entra (no Intune)');
  const devices = intune
    ? readOne(INTUNE_DEVICES).then(
        () => 'Intune',
        (error) => (lacksIntune(error) ? fromEntra() : Promise.reject(error)),
      )
    : fromEntra();
  const reads = await Promise.allSettled([devices, read(KEYS)]);
  const problems = new Set(reads.flatMap((one) => (one.status === 'rejected' ? messageOf(one.reason) : [])));
  if (problems.size > 0) return { organization, ok: false, detail: [...problems].join(' ') };
  return { organization, ok: true, detail: `Devices from ${await devices}, and key IDs, can be read.` };
}

export const checkTenants = (config: Config, graphIn: (tenantId: string) => Graph): Promise<TenantCheck[]> =>
  Promise.all(customerTenants(config).map((tenant) => checkTenant(tenant, graphIn)));
