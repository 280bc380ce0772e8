// Graph in a customer's tenant, through the multi-tenant app.
import { Failure } from '../model/errors.js';
import { syncAppFrom } from '../settings/sync-app.js';
import { graphAs } from './credentials.js';
import type { Graph } from './types.js';

const NO_CONSENT =
  'This tenant has not consented to the app, or the app is single-tenant. Make it multi-tenant, and send an admin of the tenant the link from "drivewarden intune consent".';

/** By Entra's AADSTS error code. Trying again mends none of these. */
const SIGN_IN_FAULTS: Record<string, string> = {
  700016: NO_CONSENT,
  7000229: NO_CONSENT,
  65001: NO_CONSENT,
  7000112: 'The app is disabled in this tenant. An admin there can enable it under Enterprise applications.',
  90002: "Entra ID knows no such tenant. Check the organization's tenantId.",
  7000215: "The app's secret is wrong. Use the secret's value, not its ID.",
  7000222: "The app's secret has expired. Make a new one in its app registration.",
};

function explain(error: unknown): never {
  if (!(error instanceof Failure)) throw error;
  const code = /AADSTS(\d+)/.exec(error.message)?.[1] ?? '';
  if (SIGN_IN_FAULTS[code]) throw new Failure('setup', `${SIGN_IN_FAULTS[code]} (AADSTS${code})`);
  // A permission that was added to the app later reaches a customer only through a new consent.
  if (error.message.startsWith('Graph refused.'))
    throw new Failure('setup', `${error.message} "drivewarden intune consent" prints the link for this tenant.`);
  throw error;
}

/** Gives each tenant a client, and so a token, of its own. */
export function graphByTenant(connect: (tenantId: string) => Graph): (tenantId: string) => Graph {
  const clients = new Map<string, Graph>();
  return (tenantId) => {
    const graph = clients.get(tenantId) ?? connect(tenantId);
    clients.set(tenantId, graph);
    return {
      request: (request) => graph.request(request).catch(explain),
      pages: (request) => ({
        [Symbol.asyncIterator]() {
          const pages = graph.pages(request)[Symbol.asyncIterator]();
          return { next: () => pages.next().catch(explain) };
        },
      }),
    };
  };
}

export const customerGraphs = (env: NodeJS.ProcessEnv): ((tenantId: string) => Graph) =>
  graphByTenant((tenantId) => graphAs(() => syncAppFrom(env, tenantId), tenantId));

/** Where a tenant's admin grants the app all the permissions that its registration lists. */
export function consentLink(tenantId: string, appId: string, redirectUri: string): string {
  const scope = 'https://graph.microsoft.com/.default';
  const query = new URLSearchParams({ client_id: appId, scope, redirect_uri: redirectUri });
  return `https://login.microsoftonline.com/${tenantId}/v2.0/adminconsent?${query}`;
}
