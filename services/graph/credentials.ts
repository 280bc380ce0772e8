import type { AccessToken, TokenCredential } from '@azure/identity';
import { Failure } from '../model/errors.js';
import { MINUTE } from '../model/time.js';
import type { AppCredentials } from '../settings/environment.js';
import { createGraph } from './client.js';
import type { Graph } from './types.js';

const GRAPH = 'https://graph.microsoft.com';

/** The library is large and most commands never call Graph, so it is loaded on first use. */
async function credentialFor(app: AppCredentials, tenantId: string): Promise<TokenCredential> {
  if (app.kind === 'managed-identity' && tenantId !== app.tenantId)
    throw new Failure('setup', 'A managed identity works in its own tenant only. Use a secret or a certificate.');
  const identity = await import('@azure/identity');
  if (app.kind === 'managed-identity') return new identity.ManagedIdentityCredential({ clientId: app.appId });
  if (app.kind === 'secret') return new identity.ClientSecretCredential(tenantId, app.appId, app.password);
  return new identity.ClientCertificateCredential(tenantId, app.appId, { certificate: app.privateKey });
}

/** Graph, as the bot's own app registration, whose credentials are read on first use. `tenantId` names another tenant than its own. */
export function graphAs(app: () => AppCredentials, tenantId?: string): Graph {
  let cached: AccessToken | null = null;
  return createGraph({
    baseUrl: GRAPH,
    async token(fresh) {
      if (fresh || !cached || cached.expiresOnTimestamp < Date.now() + 2 * MINUTE) {
        // A new credential has an empty cache, so it cannot hand back the token that was just refused.
        const own = app();
        cached = await (await credentialFor(own, tenantId?.toLowerCase() ?? own.tenantId)).getToken(
          `${GRAPH}/.default`,
        );
      }
      return cached?.token ?? '';
    },
  });
}
