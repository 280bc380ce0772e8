// The multi-tenant app that signs in to customers' tenants.
import { X509Certificate } from 'node:crypto';
import { Failure } from '../model/errors.js';
import { type AppCredentials, appCredentialsFrom, secretFrom } from './environment.js';
import { objectId } from './policy.js';

const [ID, PASSWORD, CERTIFICATE] = [
  'DRIVEWARDEN_SYNC_APP_ID',
  'DRIVEWARDEN_SYNC_APP_PASSWORD',
  'DRIVEWARDEN_SYNC_APP_CERTIFICATE',
] as const;

function thumbprintOf(pem: string): string {
  try {
    if (pem.includes('PRIVATE KEY-----')) return new X509Certificate(pem).fingerprint.replaceAll(':', '');
  } catch {
    // The error below says more than OpenSSL's.
  }
  throw new Failure('setup', `${CERTIFICATE} must hold both the private key and the certificate, as PEM.`);
}

/** The separate app if one is set, and otherwise the bot's. */
export function syncAppFrom(env: NodeJS.ProcessEnv, tenantId: string): AppCredentials {
  if (secretFrom(env, 'MicrosoftAppTenantId')?.toLowerCase() === tenantId)
    throw new Failure(
      'setup',
      "That is the bot's own tenant. Remove this tenantId, and name the organization as intune.organization.",
    );
  const [appId, password, pem] = [ID, PASSWORD, CERTIFICATE].map((name) => secretFrom(env, name));
  if (!appId && !password && !pem) {
    const app = appCredentialsFrom(env);
    if (app.kind !== 'managed-identity') return app;
    const fix = `Register a multi-tenant app, and set ${ID} and ${PASSWORD}.`;
    throw new Failure('setup', `The bot is a managed identity, which works in its own tenant only. ${fix}`);
  }
  if (!objectId.safeParse(appId).success)
    throw new Failure('setup', `${ID} must be the Application (client) ID of the multi-tenant app, which is a GUID.`);
  if (!password && !pem) throw new Failure('setup', `${ID} is set, so set ${PASSWORD} or ${CERTIFICATE} too.`);
  return appCredentialsFrom({
    MicrosoftAppId: appId,
    MicrosoftAppTenantId: tenantId,
    MicrosoftAppPassword: password,
    CertificatePrivateKey: pem,
    CertificateThumbprint: pem && thumbprintOf(pem),
  });
}
