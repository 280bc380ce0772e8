import type { AppCredentials } from '../../services/settings/environment.js';
import { SERVICE_HOSTS } from '../../services/settings/proxy.js';

export const BOT_FRAMEWORK = 'https://api.botframework.com';

export interface TeamsSettings {
  app: AppCredentials;
  /** A stand-in for Microsoft's cloud. Only the demo and the tests pass one: no setting or variable can. */
  standIn?: {
    openIdMetadataUrl: string;
    tokenUrl: string;
    serviceUrl: string;
    /** Set by a stand-in that has TLS, which the SDK's own sign-in can therefore use. */
    authorityHost?: string;
  };
}

export function isTrustedServiceUrl({ standIn }: TeamsSettings, serviceUrl: string): boolean {
  if (!URL.canParse(serviceUrl)) return false;
  const { origin, username } = new URL(serviceUrl);
  const trusted = standIn ? [new URL(standIn.serviceUrl).origin] : SERVICE_HOSTS.map((host) => `https://${host}`);
  return username === '' && trusted.includes(origin);
}

/** OneDrive for work or school, in the clouds that have those service hosts. */
const UPLOAD_HOST = /^https:\/\/[a-z0-9-]+\.sharepoint\.com$/;

export function isTrustedUploadUrl({ standIn }: TeamsSettings, uploadUrl: string): boolean {
  if (!URL.canParse(uploadUrl)) return false;
  const { origin, username } = new URL(uploadUrl);
  return username === '' && (standIn ? origin === new URL(standIn.serviceUrl).origin : UPLOAD_HOST.test(origin));
}
