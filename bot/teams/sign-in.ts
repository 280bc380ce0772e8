// The SDK's two calls that ignore the outbound proxy. It has no working option for either: its `proxySettings` take
// no password, and its MSAL's `proxyUrl` does not use TLS in the tunnel. So each is given another way to fetch.
import {
  type AppCredentials,
  CertificateAppCredentials,
  MicrosoftAppCredentials,
  MsalAppCredentials,
} from 'botframework-connector';
import { JwtTokenExtractor } from 'botframework-connector/lib/auth/jwtTokenExtractor.js';
import { causeOf, outboundFetch } from '../../services/graph/outbound.js';
import { SECOND } from '../../services/model/time.js';
import type { AppCredentials as App } from '../../services/settings/environment.js';
import { BOT_FRAMEWORK } from './settings.js';

const TIMEOUT = 10 * SECOND;

interface Answer {
  status: number;
  headers: Record<string, string>;
  body: Record<string, unknown>;
}

async function fetchJson(url: string, init: RequestInit = {}): Promise<Answer> {
  const { host } = new URL(url);
  const response = await outboundFetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT) }).catch((error) => {
    throw new Error(`${host} cannot be reached (${causeOf(error)}).`);
  });
  const body = await response.json().catch(() => {
    throw new Error(`${host} answered ${response.status}, and not with JSON.`);
  });
  return { status: response.status, headers: Object.fromEntries(response.headers), body };
}

async function signingKeys(metadataUrl: string): Promise<unknown[]> {
  const metadata = await fetchJson(metadataUrl);
  const { jwks_uri: keysUrl } = metadata.body;
  const { status, body } = typeof keysUrl === 'string' ? await fetchJson(keysUrl) : metadata;
  if (Array.isArray(body.keys)) return body.keys;
  throw new Error(`${new URL(metadataUrl).host} answered ${status}, without the signing keys.`);
}

/** The SDK keeps one set of keys for each address, for the whole process, and still decides when to renew it. */
export function routeSigningKeys(metadataUrl: string): void {
  const { openIdMetadata } = new JwtTokenExtractor({}, metadataUrl, []);
  const refreshCache = async (): Promise<unknown> =>
    Object.assign(openIdMetadata, { keys: await signingKeys(metadataUrl), lastUpdated: Date.now() });
  Object.assign(openIdMetadata, { refreshCache });
}

interface MsalSettings {
  auth: { knownAuthorities: string[] };
  system: { networkClient: object };
}

/** The SDK's own sign-in, with a secret or a certificate. */
export function signInCredentials(app: Exclude<App, { kind: 'managed-identity' }>, authority: string): AppCredentials {
  const { appId } = app;
  const credentials =
    app.kind === 'secret'
      ? new MsalAppCredentials(appId, app.password, authority, BOT_FRAMEWORK)
      : new MsalAppCredentials(
          appId,
          { thumbprint: app.thumbprint, privateKey: app.privateKey },
          authority,
          BOT_FRAMEWORK,
        );
  const { config } = (credentials as unknown as { clientApplication: { config: MsalSettings } }).clientApplication;
  // Otherwise MSAL would ask Microsoft whether it knows the host.
  config.auth.knownAuthorities = [new URL(authority).host];
  config.system.networkClient = {
    sendGetRequestAsync: (url: string, options?: RequestInit) => fetchJson(url, { headers: options?.headers }),
    sendPostRequestAsync: (url: string, options?: RequestInit) =>
      fetchJson(url, { method: 'POST', headers: options?.headers, body: options?.body }),
  };
  const outer =
    app.kind === 'secret'
      ? new MicrosoftAppCredentials(appId, app.password, app.tenantId)
      : new CertificateAppCredentials(appId, app.thumbprint, app.privateKey, app.tenantId);
  // Each of these signs in through an MsalAppCredentials, and makes its own only if it has none.
  return Object.assign<AppCredentials, object>(outer, { credentials });
}
