// Secrets and credentials, which come from the environment and never from drivewarden.yaml.
import { readFileSync } from 'node:fs';
import { decodeText } from '../files/decode.js';
import { Failure, messageOf } from '../model/errors.js';
import { type Certificate, readCertificate } from './certificate.js';
import { objectId } from './policy.js';

export type AppCredentials = { appId: string; tenantId: string } & (
  | { kind: 'secret'; password: string }
  | ({ kind: 'certificate' } & Certificate)
  | { kind: 'managed-identity' }
);

/** The variable, or the content of the file that NAME_FILE names. */
export function secretFrom(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const file = env[`${name}_FILE`];
  try {
    return (file ? decodeText(readFileSync(file)) : env[name])?.trim() || undefined;
  } catch (error) {
    throw new Failure('setup', `${name}_FILE names a file that cannot be read (${messageOf(error)}).`);
  }
}

function guidFrom(env: NodeJS.ProcessEnv, name: string, label: string): string {
  const value = secretFrom(env, name);
  const parsed = objectId.safeParse(value);
  if (parsed.success) return parsed.data;
  const problem = value ? 'is not a GUID' : 'is not set';
  throw new Failure('setup', `${name} ${problem}. Copy the ${label} from the bot's app registration.`);
}

/** Fails rather than give anything with which the SDK would turn authentication off. */
export function appCredentialsFrom(env: NodeJS.ProcessEnv): AppCredentials {
  const appId = guidFrom(env, 'MicrosoftAppId', 'Application (client) ID');
  const tenantId = guidFrom(env, 'MicrosoftAppTenantId', 'Directory (tenant) ID');
  const type = (env.MicrosoftAppType?.trim() || 'SingleTenant').toLowerCase();
  const password = secretFrom(env, 'MicrosoftAppPassword');
  const thumbprint = secretFrom(env, 'CertificateThumbprint');
  const privateKey = secretFrom(env, 'CertificatePrivateKey');
  if (type === 'userassignedmsi') {
    if (!password && !privateKey) return { appId, tenantId, kind: 'managed-identity' };
    throw new Failure(
      'setup',
      'A managed identity has no secret. Unset MicrosoftAppPassword and CertificatePrivateKey.',
    );
  }
  if (type !== 'singletenant') throw new Failure('setup', 'MicrosoftAppType must be SingleTenant or UserAssignedMsi.');
  if (privateKey && (thumbprint || !password))
    return { appId, tenantId, kind: 'certificate', ...readCertificate(privateKey, thumbprint) };
  if (password) return { appId, tenantId, kind: 'secret', password };
  const fix =
    'Set it to a client secret of the app registration, or set both CertificateThumbprint and CertificatePrivateKey.';
  throw new Failure('setup', `MicrosoftAppPassword is not set. ${fix}`);
}
