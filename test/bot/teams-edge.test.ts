import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { createAuthentication } from '../../bot/teams/authentication.js';
import { isTrustedServiceUrl } from '../../bot/teams/settings.js';
import { appCredentialsFrom } from '../../services/settings/environment.js';
import { createWorld } from '../support/world.js';

const OTHER = '11111111-2222-4333-8444-555555555555';

test('only a valid token from Teams, for this bot and tenant, gets a turn', async () => {
  const { sandbox, url } = await createWorld({ subscribed: false });
  const post = async (token: string | null, changes = {}) => {
    const response = await fetch(`${url}/api/messages`, {
      method: 'POST',
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: JSON.stringify(sandbox.activity({ user: 'admin', conversation: 'personal', ...changes })),
    });
    return response.status;
  };
  const good = sandbox.signToken({});
  const [, claims] = good.split('.');
  // The sandbox's own port under another name, so that a failure here could reach nothing else.
  const elsewhere = sandbox.serviceUrl.replace('127.0.0.1', 'localhost');
  const otherTenant = { conversation: { id: 'a:1', tenantId: OTHER }, channelData: { tenant: { id: OTHER } } };

  expect({
    'no token': await post(null),
    'not a token': await post('abc'),
    'bad signature': await post(sandbox.signToken({}, { wrongKey: true })),
    unsigned: await post(`${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`),
    expired: await post(sandbox.signToken({ exp: Math.floor(Date.now() / 1000) - 600 })),
    'another audience': await post(sandbox.signToken({ aud: OTHER })),
    "the emulator's issuer": await post(
      sandbox.signToken({ iss: `https://sts.windows.net/${sandbox.tenantId}/`, ver: '1.0', appid: sandbox.appId }),
    ),
    'a token for another serviceUrl': await post(sandbox.signToken({ serviceurl: elsewhere })),
    'a signed serviceUrl that is not Teams': await post(sandbox.signToken({ serviceurl: elsewhere }), {
      serviceUrl: elsewhere,
    }),
    'another channel': await post(good, { channelId: 'webchat' }),
  }).toSatisfy((statuses) => Object.values(statuses).every((status) => status === 401));
  const foreign = { ...sandbox.activity({ user: 'admin', conversation: 'personal' }), ...otherTenant };
  const sent = await fetch(`${url}/api/messages`, {
    method: 'POST',
    headers: { authorization: `Bearer ${good}` },
    body: JSON.stringify(foreign),
  });
  expect(sent.status).toBe(403);
  expect(await post(good, { channelData: { tenant: { id: OTHER } } })).toBe(403);
  expect(await post(good, { type: undefined })).toBe(400);
  expect(sandbox.requests()).toEqual([]);

  expect(await post(good)).toBe(200);
  expect(sandbox.messages()).toHaveLength(1);
});

test('in a channel the bot answers only when the entities say that it was mentioned', async () => {
  const { sandbox, url } = await createWorld({ subscribed: false });
  const activity = sandbox.activity({ user: 'admin', conversation: 'channel', entities: [] });
  const response = await fetch(`${url}/api/messages`, {
    method: 'POST',
    headers: { authorization: `Bearer ${sandbox.signToken({})}` },
    body: JSON.stringify(activity),
  });
  expect([activity.text, response.status, sandbox.messages()]).toEqual([expect.stringContaining('<at>'), 200, []]);
});

const ids = { MicrosoftAppId: OTHER, MicrosoftAppTenantId: OTHER };

test.each([
  ['https://smba.trafficmanager.net/emea/', true],
  ['https://smba.infra.gcc.teams.microsoft.com/teams/', true],
  ['http://smba.trafficmanager.net/emea/', false],
  ['https://smba.trafficmanager.net.example.com/', false],
  ['https://smba.trafficmanager.net@example.com/', false],
  ['https://example.trafficmanager.net/', false],
  ['http://127.0.0.1:3980/', false],
  ['nonsense', false],
])('in production, %s is trusted: %s', (serviceUrl, trusted) => {
  expect(isTrustedServiceUrl({ app: appCredentialsFrom({ ...ids, MicrosoftAppPassword: 'p' }) }, serviceUrl)).toBe(
    trusted,
  );
});

test.each([
  [{}, /MicrosoftAppId is not set/],
  [{ MicrosoftAppId: ' ' }, /MicrosoftAppId is not set/],
  [{ MicrosoftAppId: 'my-bot' }, /MicrosoftAppId is not a GUID/],
  [{ MicrosoftAppId: OTHER }, /MicrosoftAppTenantId is not set. Copy the Directory \(tenant\) ID/],
  [ids, /MicrosoftAppPassword is not set/],
  [{ ...ids, CertificateThumbprint: 'ab' }, /both CertificateThumbprint and CertificatePrivateKey/],
  [{ ...ids, MicrosoftAppPassword: 'p', MicrosoftAppType: 'SingleTennant' }, /must be SingleTenant or UserAssignedMsi/],
  [{ ...ids, MicrosoftAppPassword: 'p', MicrosoftAppType: 'MultiTenant' }, /must be SingleTenant or UserAssignedMsi/],
  [{ ...ids, MicrosoftAppPassword: 'p', MicrosoftAppType: 'UserAssignedMsi' }, /has no secret/],
  [{ ...ids, MicrosoftAppPassword_FILE: '/nowhere' }, /MicrosoftAppPassword_FILE names a file that cannot be read/],
])('credentials %j are refused', (env, message) => expect(() => appCredentialsFrom(env)).toThrow(message));

const privateKey = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({
  type: 'pkcs8',
  format: 'pem',
});

// No token is asked for, so nothing is contacted.
test.each([
  [{ MicrosoftAppPassword: 'p' }, 'MicrosoftAppCredentials'],
  [{ CertificateThumbprint: 'ab'.repeat(20), CertificatePrivateKey: privateKey }, 'CertificateAppCredentials'],
  [{ MicrosoftAppType: 'UserAssignedMsi' }, 'ManagedIdentityAppCredentials'],
])("each kind of credential becomes the SDK's own, with authentication on (%#)", async (env, kind) => {
  const { credentials, framework } = createAuthentication({ app: appCredentialsFrom({ ...ids, ...env } as any) });
  expect((await credentials()).constructor.name).toBe(kind);
  await expect(framework.authenticateRequest({ channelId: 'msteams' } as any, '')).rejects.toThrow(/Unauthorized/);
});
