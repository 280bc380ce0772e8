import { ConfigurationBotFrameworkAuthentication, ConfigurationServiceClientCredentialFactory } from 'botbuilder';
import {
  AppCredentials,
  AuthenticationConfiguration,
  AuthenticationConstants,
  type AuthenticatorResult,
} from 'botframework-connector';
import { SECOND } from '../../services/model/time.js';
import { SIGN_IN_HOST, spellOutProxy } from '../../services/settings/proxy.js';
import { BOT_FRAMEWORK, type TeamsSettings } from './settings.js';
import { routeSigningKeys, signInCredentials } from './sign-in.js';

export interface Authentication {
  framework: ConfigurationBotFrameworkAuthentication;
  /** For sending outside a turn. */
  credentials(): Promise<AppCredentials>;
}

/** The client-credentials flow against a stand-in, since the SDK's own refuses a login URL without TLS. */
class StandInCredentials extends AppCredentials {
  constructor(
    appId: string,
    private readonly password: string,
    private readonly tokenUrl: string,
  ) {
    super(appId);
    // The SDK caches tokens for the whole process under this key.
    this.tokenCacheKey = `${tokenUrl} ${password}`;
  }

  protected async refreshToken(): Promise<AuthenticatorResult> {
    const form = {
      grant_type: 'client_credentials',
      client_id: this.appId,
      client_secret: this.password,
      scope: `${BOT_FRAMEWORK}/.default`,
    };
    const response = await fetch(this.tokenUrl, { method: 'POST', body: new URLSearchParams(form) });
    if (!response.ok) throw new Error(`The token endpoint answered ${response.status}.`);
    const { access_token, expires_in } = await response.json();
    return { accessToken: access_token, expiresOn: new Date(Date.now() + expires_in * SECOND) };
  }
}

function sdkSettings({ app }: TeamsSettings): Record<string, string> {
  const identity = { MicrosoftAppId: app.appId, MicrosoftAppTenantId: app.tenantId };
  if (app.kind === 'managed-identity') return { ...identity, MicrosoftAppType: 'UserAssignedMsi' };
  const proof: Record<string, string> =
    app.kind === 'secret'
      ? { MicrosoftAppPassword: app.password }
      : { CertificateThumbprint: app.thumbprint, CertificatePrivateKey: app.privateKey };
  return { ...identity, MicrosoftAppType: 'SingleTenant', ...proof };
}

export function createAuthentication(settings: TeamsSettings): Authentication {
  const { app, standIn } = settings;
  const factory = new ConfigurationServiceClientCredentialFactory(sdkSettings(settings));
  const authority = `${standIn?.authorityHost ?? `https://${SIGN_IN_HOST}`}/${app.tenantId}`;
  spellOutProxy(process.env, standIn && [standIn.serviceUrl]);
  routeSigningKeys(standIn?.openIdMetadataUrl ?? AuthenticationConstants.ToBotFromChannelOpenIdMetadataUrl);
  if (app.kind !== 'managed-identity') {
    const credentials =
      standIn && !standIn.authorityHost && app.kind === 'secret'
        ? new StandInCredentials(app.appId, app.password, standIn.tokenUrl)
        : signInCredentials(app, authority);
    factory.createCredentials = async () => credentials;
  }
  // Naming one of these makes the SDK drop the defaults of the others.
  const endpoints = standIn && {
    ToBotFromChannelOpenIdMetadataUrl: standIn.openIdMetadataUrl,
    ToBotFromEmulatorOpenIdMetadataUrl: standIn.openIdMetadataUrl,
    ToChannelFromBotLoginUrl: standIn.tokenUrl,
    OAuthUrl: standIn.serviceUrl,
    ToBotFromChannelTokenIssuer: BOT_FRAMEWORK,
    ToChannelFromBotOAuthScope: BOT_FRAMEWORK,
  };
  // The SDK also accepts emulator and skill tokens from other issuers, and does not tie those to a serviceUrl.
  const rules = new AuthenticationConfiguration(['msteams'], async (claims) => {
    if (claims.find(({ type }) => type === 'iss')?.value !== BOT_FRAMEWORK)
      throw new Error('The token is from another issuer.');
  });
  return {
    framework: new ConfigurationBotFrameworkAuthentication({ ...sdkSettings(settings), ...endpoints }, factory, rules),
    credentials: async () =>
      (await factory.createCredentials(app.appId, BOT_FRAMEWORK, authority, true)) as AppCredentials,
  };
}
