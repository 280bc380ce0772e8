// The multi-tenant app that signs in to customers' tenants.

import { Failure } from '../model/errors.js';
import { type Certificate, readCertificate } from './certificate.js';
import { type AppCredentials, appCredentialsFrom, secretFrom } from './environment.js';
import { objectId } from './policy.js';

const [ID, PASSWORD, CERTIFICATE] = [
  'DRIVEWARDEN_SYNC_APP_ID',
  'DRIVEWARDEN_SYNC_APP_PASSWORD',
  'DRIVEWARDEN_SYNC_APP_CERTIFICATE',
] as const;

function certificateIn(pem: string): Certificate {
  try {
    return readCertificate(pem, undefined);
  } catch {
    // Its own errors name the bot's variables.
    throw new Failure(
      'setup',
      `${CERTIFICATE} must hold the private key, without a passphrase, and its certificate, as PEM.`,
    );
  }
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
  const { data: id } = objectId.safeParse(appId);
  if (!id)
    throw new Failure('setup', `${ID} must be the Application (client) ID of the multi-tenant app, which is a GUID.`);
  if (pem) return { appId: id, tenantId, kind: 'certificate', ...certificateIn(pem) };
  if (password) return { appId: id, tenantId, kind: 'secret', password };
  throw new Failure('setup', `${ID} is set, so set ${PASSWORD} or ${CERTIFICATE} too.`);
}
