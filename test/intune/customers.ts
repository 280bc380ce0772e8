// The bot in its own tenant, beside those of two customers.
import { SYSTEM } from '../../services/access/actors.js';
import { moveDevice } from '../../services/admin/devices.js';
import { graphByTenant } from '../../services/graph/tenants.js';
import { advanceRun, underWaySince } from '../../services/intune/runs.js';
import { intuneSync, requestSync, syncStatus } from '../../services/intune/sync.js';
import { startGraph } from '../support/graph-server.js';
import { createTenant } from './tenant.js';

export const CONTOSO = 'c0c0c0c0-1111-4111-8111-111111111111';
export const FABRIKAM = 'fafafafa-2222-4222-8222-222222222222';

export async function createCustomers(settings = {}) {
  const [contoso, fabrikam] = [await startGraph(), await startGraph()];
  const organizations = { contoso: { tenantId: CONTOSO }, fabrikam: { tenantId: FABRIKAM } };
  const tenant = await createTenant({ organizations, ...settings });
  const { world } = tenant;
  const connect = () => {
    world.context.graphIn = graphByTenant((id) => ({ [CONTOSO]: contoso, [FABRIKAM]: fabrikam })[id]!.graph);
  };
  connect();
  const results = async () => {
    const { tenants } = await syncStatus(world.context, SYSTEM);
    return Object.fromEntries(tenants.map(({ tenant: { organization }, last }) => [organization, last]));
  };
  return {
    ...tenant,
    contoso,
    fabrikam,
    /** Each tenant's latest result, by organization. */
    results,
    /** Runs the syncs to their end. None may pause. */
    async sync(organization?: string) {
      await requestSync(world.context, SYSTEM, organization);
      while ((await underWaySince(world.context, intuneSync)) !== null) await advanceRun(world.context, intuneSync);
      return results();
    },
    restart: (config: object) => world.restart(config).then(connect),
    move: (id: string, organization: string) =>
      moveDevice(world.context, SYSTEM, id, { organization, location: 'default' }),
    /** The devices that are not retired, like "contoso LT-1 intune". */
    fleet: async () =>
      (await world.devices())
        .filter(({ retired_at }) => retired_at === null)
        .map(({ organization, hostname, source }) => `${organization} ${hostname} ${source}`)
        .sort(),
  };
}
