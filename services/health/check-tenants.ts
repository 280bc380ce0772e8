import { graphByTenant } from '../graph/tenants.js';
import { withCredentials } from '../installation/credentials-file.js';
import { isDemo } from '../installation/open.js';
import { checkTenants } from '../intune/check-tenants.js';
import { syncAppFrom } from '../settings/sync-app.js';
import { type Check, DEMO, failed, NO_CONFIG, ok, skipped } from './examination.js';

const FIX = 'The other tenants are synced all the same. See "When a tenant is in trouble" in docs/customers.md.';

export const tenants: Check = {
  name: "customers' tenants",
  fix: FIX,
  async run({ folder, env, config, network }) {
    if (isDemo(folder)) return DEMO;
    if (!config) return NO_CONFIG;
    const graphIn = graphByTenant((tenantId) =>
      network.graph({ ...syncAppFrom(withCredentials(folder, env), tenantId), tenantId }),
    );
    const checks = await checkTenants(config, graphIn);
    if (checks.length === 0) return skipped('No organization has a tenantId.');
    // Tenants that fare alike share a sentence, and faults come first, since a long message is cut.
    const details = new Set(checks.toSorted((a, b) => Number(a.ok) - Number(b.ok)).map(({ detail }) => detail));
    const sentences = [...details].map((detail) => {
      const names = checks.filter((check) => check.detail === detail).map(({ organization }) => organization);
      return `${names.join(', ')}: ${detail}`;
    });
    return checks.every((check) => check.ok) ? ok(sentences.join(' ')) : failed(sentences.join(' '), FIX);
  },
};
