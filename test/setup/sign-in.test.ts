import { spawn } from 'node:child_process';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isTrustedServiceUrl } from '../../bot/teams/settings.js';
import { certificateWarning } from '../../services/settings/certificate.js';
import { appCredentialsFrom } from '../../services/settings/environment.js';
import { proxyFor, proxyOf, spellOutProxy } from '../../services/settings/proxy.js';
import { guidOf } from '../support/reports.js';
import { openssl, tinyproxy } from '../support/tools.js';
import { createWorld } from '../support/world.js';
import { startAuthority } from './authority.js';
import { CLOUD_ADDRESS, PROXY_ADDRESS, selfSigned, startProxy } from './programs.js';

const [TENANT, CUSTOMER] = ['tenant', 'customer'].map((name) => guidOf(name).toLowerCase());
const appOf = (name: string) => ({ MicrosoftAppId: guidOf(name).toLowerCase(), MicrosoftAppTenantId: TENANT });
const SECRET = { MicrosoftAppPassword: 'right' };
const WORKS = { teams: TENANT, graph: TENANT };
const failing = (words: RegExp) => expect.stringMatching(words);

async function cloud() {
  const own = selfSigned();
  const authority = await startAuthority(own.cert);
  /** Takes a message from Teams, answers it, and reads from Graph, once for each proof. */
  function signIn(proofs: object[], variables = {}, otherTenant?: string) {
    authority.calls.length = 0;
    const apps = proofs.map((proof, n) => {
      const env = { ...appOf(`app ${n}`), ...proof };
      return { env, token: authority.signToken({ aud: env.MicrosoftAppId }) };
    });
    const child = spawn(process.execPath, [fileURLToPath(new URL('sign-in-main.mjs', import.meta.url))], {
      env: { NODE_EXTRA_CA_CERTS: authority.rootFile, ...variables },
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdin.end(JSON.stringify({ url: authority.url, otherTenant, apps }));
    return json(child.stdout);
  }
  const kinds = (calls = authority.calls) => [...new Set(calls.map(({ kind }) => kind))].sort();
  const proxied = () => authority.calls.filter(({ from }) => from === PROXY_ADDRESS);
  return { own, authority, signIn, kinds, proxied, certificate: { CertificatePrivateKey: own.key + own.cert } };
}
const EVERY_KIND = ['connector', 'discovery', 'graph', 'keys', 'sign-in'];

describe.skipIf(!openssl())('the real token code', () => {
  test('signs in with a secret or a certificate, and says why it cannot', async () => {
    const { own, signIn, certificate } = await cloud();
    const stranger = selfSigned();
    const keyAlone = { CertificatePrivateKey: own.key, CertificateThumbprint: own.thumbprint };
    const wrong = [{ MicrosoftAppPassword: 'wrong' }, { CertificatePrivateKey: stranger.key + stranger.cert }];
    expect(await signIn([SECRET, certificate, keyAlone, ...wrong], {}, CUSTOMER)).toMatchObject([
      { ...WORKS, other: CUSTOMER, permissions: ['User.Read.All'] },
      { ...WORKS, other: CUSTOMER },
      { teams: TENANT, graph: failing(/a key without its certificate/) },
      { teams: failing(/AADSTS7000215/), graph: failing(/AADSTS7000215/) },
      { teams: failing(/AADSTS700027/), graph: failing(/AADSTS700027/) },
    ]);
  });

  test.skipIf(!tinyproxy())('takes every call through the proxy, or past it for NO_PROXY', async () => {
    const { authority, signIn, certificate, kinds, proxied } = await cloud();
    const proxy = await startProxy(authority.port);
    expect(await signIn([SECRET, certificate], { https_proxy: proxy })).toEqual([WORKS, WORKS]);
    expect(kinds()).toEqual(EVERY_KIND);
    expect(proxied()).toEqual(authority.calls);
    // Each app signed in once for Teams, and once for Graph, whose request used the token that was prepared.
    expect(authority.calls.filter(({ kind }) => kind === 'sign-in')).toHaveLength(4);

    const NO_PROXY = `example.com, ${CLOUD_ADDRESS}:${authority.port}`;
    expect(await signIn([SECRET], { HTTPS_PROXY: `http://${proxy}`, NO_PROXY })).toEqual([WORKS]);
    expect([kinds(), proxied()]).toEqual([EVERY_KIND, []]);
  });

  test('a certificate is checked at start-up', () => {
    const [own, other] = [selfSigned(), selfSigned(10)];
    const check = (CertificatePrivateKey: string, CertificateThumbprint?: string) =>
      certificateWarning(
        appCredentialsFrom({ ...appOf('app'), CertificatePrivateKey, CertificateThumbprint }) as any,
        Date.now(),
      );
    expect(check(other.cert + own.cert + own.key)).toBeUndefined();
    expect(check((own.key + own.cert).replaceAll('\n', '\\n'), own.thumbprint.toLowerCase())).toBeUndefined();
    expect(check((own.key + own.cert).replaceAll('\n', '\r\n'))).toBeUndefined();
    expect(check(own.key, own.thumbprint)).toMatch(/a key without its certificate/);
    expect(check(own.key + other.cert, own.thumbprint)).toMatch(/a key without its certificate/);
    expect(check(own.key + own.cert, other.thumbprint)).toMatch(/^CertificateThumbprint is not that of/);
    expect(check(other.key + other.cert)).toMatch(/certificate expires on/);
    expect(() => check(own.key)).toThrow(/^CertificateThumbprint must be/);
    expect(() => check(own.cert, own.thumbprint)).toThrow(/must hold a private key/);
  });
});

test.each([
  ['', true],
  ['*', false],
  ['microsoft.com', false],
  ['other.com, .Microsoft.com', false],
  ['*.microsoft.com:443', false],
  ['microsoft.com:8443', true],
  ['soft.com', true],
])('with NO_PROXY=%s, Graph is proxied: %s', (NO_PROXY, proxied) => {
  const env = { HTTPS_PROXY: 'proxy.example.com:8080', NO_PROXY };
  expect(proxyFor('https://graph.microsoft.com/v1.0', env)?.href).toBe(
    proxied ? 'http://proxy.example.com:8080/' : undefined,
  );
  expect(proxyFor('http://127.0.0.1:3978', env)).toBeUndefined();
});

test("Microsoft's libraries are given exact names, and a bad proxy is refused without its password", () => {
  const env = { http_proxy: 'proxy:8080', no_proxy: '*.trafficmanager.net' } as NodeJS.ProcessEnv;
  spellOutProxy(env);
  expect(env.NO_PROXY?.split(',')).toEqual(expect.arrayContaining(['smba.trafficmanager.net', 'localhost']));
  expect(env.NO_PROXY).not.toContain('login.microsoftonline.com');
  expect(() => proxyOf({ HTTPS_PROXY: 'socks5://me:hunter2@proxy' })).toThrow(
    /^HTTPS_PROXY must look like (?!.*hunter2)/,
  );
});

test("each of Microsoft's service hosts is trusted, and no other name under trafficmanager.net", () => {
  const trusts = (host: string) => isTrustedServiceUrl({ app: {} as any }, `https://${host}/teams/`);
  expect(
    ['smba.onyx.prod.teams.trafficmanager.net', 'smba.trafficmanager.net', 'x.trafficmanager.net'].map(trusts),
  ).toEqual([true, true, false]);
});

test('a refused service host is named in the log', async () => {
  const world = await createWorld({ subscribed: false });
  const [serviceUrl, party] = ['https://smba.new.invalid/teams/', { id: '1' }];
  const { status } = await fetch(`${world.url}/api/messages`, {
    method: 'POST',
    headers: { authorization: `Bearer ${world.sandbox.signToken({ serviceurl: serviceUrl })}` },
    body: JSON.stringify({
      type: 'typing',
      channelId: 'msteams',
      serviceUrl,
      from: party,
      recipient: party,
      conversation: party,
    }),
  });
  expect([status, world.logs.at(-1)]).toEqual([401, expect.stringContaining('(https://smba.new.invalid)')]);
});
