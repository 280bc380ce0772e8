import type { AccessToken, TokenCredential } from '@azure/identity';
import { z } from 'zod';
import { Failure } from '../model/errors.js';
import { MINUTE, SECOND } from '../model/time.js';
import { KEY_ALONE } from '../settings/certificate.js';
import type { AppCredentials } from '../settings/environment.js';
import { GRAPH_HOST, spellOutProxy } from '../settings/proxy.js';
import { createGraph, rejectOnAbort } from './client.js';
import type { Graph } from './types.js';

const GRAPH = `https://${GRAPH_HOST}`;
const SIGN_IN_TIMEOUT = 15 * SECOND;
/** A request renews a token that has less than the first left. `prepare` starts earlier, so that none has to. */
const [USABLE, PREPARED] = [2 * MINUTE, 10 * MINUTE];

export interface SignedInGraph extends Graph {
  /** Gets a token unless the present one will last a while, so that nobody in Teams waits for the sign-in. */
  prepare(): Promise<void>;
  /** The application permissions that a new token lists. */
  permissions(): Promise<string[]>;
}

/** A stand-in for Microsoft's cloud. Only tests pass one. */
interface StandIn {
  authorityHost: string;
  graphUrl: string;
}

/** The library is large and most commands never call Graph, so it is loaded on first use. */
async function credentialFor(app: AppCredentials, tenantId: string, standIn?: StandIn): Promise<TokenCredential> {
  if (app.kind === 'managed-identity' && tenantId !== app.tenantId)
    throw new Failure('setup', 'A managed identity works in its own tenant only. Use a secret or a certificate.');
  if (app.kind === 'certificate' && !app.certificate) throw new Failure('setup', KEY_ALONE);
  spellOutProxy(process.env, standIn && [standIn.authorityHost]);
  const identity = await import('@azure/identity');
  if (app.kind === 'managed-identity') return new identity.ManagedIdentityCredential({ clientId: app.appId });
  const options = standIn && { authorityHost: standIn.authorityHost, disableInstanceDiscovery: true };
  if (app.kind === 'secret') return new identity.ClientSecretCredential(tenantId, app.appId, app.password, options);
  const certificate = `${app.privateKey}${app.certificate}`;
  return new identity.ClientCertificateCredential(tenantId, app.appId, { certificate }, options);
}

/** Microsoft does not promise the token's form, so this may inform a person and must never decide anything. */
function rolesIn(token: string): string[] {
  try {
    const claims = JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
    return z.array(z.string()).parse(claims.roles);
  } catch {
    return [];
  }
}

/** Graph, as the bot's own app registration, whose credentials are read on first use. `tenantId` names another tenant than its own. */
export function graphAs(app: () => AppCredentials, tenantId?: string, standIn?: StandIn): SignedInGraph {
  let cached: AccessToken | null = null;
  let signingIn: Promise<void> | undefined;

  async function signIn(): Promise<void> {
    const own = app();
    // A new credential has an empty cache, so it cannot hand back the token that was just refused.
    const credential = await credentialFor(own, tenantId?.toLowerCase() ?? own.tenantId, standIn);
    // The library ignores its abort signal, and a sign-in that never ended would hold up every later one.
    cached = await Promise.race([
      credential.getToken(`${GRAPH}/.default`),
      rejectOnAbort(AbortSignal.timeout(SIGN_IN_TIMEOUT)),
    ]);
  }

  async function tokenLasting(time: number): Promise<string> {
    if (!cached || cached.expiresOnTimestamp < Date.now() + time) {
      signingIn ??= signIn().finally(() => {
        signingIn = undefined;
      });
      await signingIn;
    }
    return cached?.token ?? '';
  }

  return {
    ...createGraph({ baseUrl: standIn?.graphUrl ?? GRAPH, token: (fresh) => tokenLasting(fresh ? Infinity : USABLE) }),
    prepare: async () => void (await tokenLasting(PREPARED)),
    permissions: async () => rolesIn(await tokenLasting(Infinity)),
  };
}
