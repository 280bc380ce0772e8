// Entra's token endpoint, the signing keys, the Connector and Graph, over TLS on loopback.
import { verify, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { createIssuer } from '../../sandbox/issuer.js';
import { CLOUD_ADDRESS, selfSigned } from './programs.js';

const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');
const decode = (part = '') => JSON.parse(Buffer.from(part, 'base64url').toString() || '{}');

/** Every app has the secret "right", and the certificate that is given. */
export async function startAuthority(registered: string) {
  const tls = selfSigned();
  const server = createServer(tls).listen(0, CLOUD_ADDRESS);
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  const url = `https://${CLOUD_ADDRESS}:${port}`;
  const issuer = createIssuer(url, Date.now);
  const certificate = new X509Certificate(registered);
  const calls: { kind: string; from?: string; app?: string | null }[] = [];
  const tokens = new Map<string, { scope: string | null; tenant: string }>();

  function isSignedByApp(form: URLSearchParams, endpoint: string) {
    const [header, claims, signature = ''] = (form.get('client_assertion') ?? '').split('.');
    const [{ alg, x5t, 'x5t#S256': x5t256 }, { aud, iss, exp }] = [decode(header), decode(claims)];
    const named = Buffer.from(x5t256 ?? x5t ?? '', 'base64url')
      .toString('hex')
      .toUpperCase();
    const key = { key: certificate.publicKey, ...(alg === 'PS256' && { padding: 6 }) };
    return (
      named === (x5t256 ? certificate.fingerprint256 : certificate.fingerprint).replaceAll(':', '') &&
      aud === endpoint &&
      iss === form.get('client_id') &&
      exp * 1000 > Date.now() &&
      verify('sha256', Buffer.from(`${header}.${claims}`), key, Buffer.from(signature, 'base64url'))
    );
  }

  function grant(form: URLSearchParams, tenant: string, endpoint: string): [number, object] {
    const bySecret = form.has('client_secret');
    if (
      form.get('grant_type') !== 'client_credentials' ||
      !(bySecret ? form.get('client_secret') === 'right' : isSignedByApp(form, endpoint))
    )
      return [
        401,
        {
          error: 'invalid_client',
          error_description: bySecret ? 'AADSTS7000215: Invalid client secret.' : 'AADSTS700027: Invalid assertion.',
        },
      ];
    const token = `${encode({})}.${encode({ roles: ['User.Read.All'], n: tokens.size })}.x`;
    tokens.set(`Bearer ${token}`, { scope: form.get('scope'), tenant });
    return [200, { token_type: 'Bearer', access_token: token, expires_in: 3599 }];
  }

  server.on('request', async (request, response) => {
    const { pathname } = new URL(request.url!, url);
    const [form, tenant] = [new URLSearchParams(await text(request)), pathname.split('/')[1]];
    const bearer = tokens.get(request.headers.authorization ?? '');
    const needs = (resource: string): [number, object] =>
      bearer?.scope === `${resource}/.default` ? [200, { id: bearer.tenant }] : [401, {}];
    const endpoints = {
      issuer: `${url}/${tenant}/v2.0`,
      authorization_endpoint: `${url}/${tenant}/oauth2/v2.0/authorize`,
      token_endpoint: `${url}/${tenant}/oauth2/v2.0/token`,
      jwks_uri: `${url}/${tenant}/discovery/v2.0/keys`,
    };
    const routes: [RegExp, string, () => [number, object]][] = [
      [/^\/metadata$/, 'keys', () => [200, issuer.metadata]],
      [/^\/keys$/, 'keys', () => [200, issuer.keySet]],
      [/openid-configuration$/, 'discovery', () => [200, endpoints]],
      [/\/token$/, 'sign-in', () => grant(form, tenant, endpoints.token_endpoint)],
      [/^\/v3\//, 'connector', () => needs('https://api.botframework.com')],
      [/^\/v1\.0\//, 'graph', () => needs('https://graph.microsoft.com')],
      [/./, 'unknown', () => [404, {}]],
    ];
    const [, kind, answer] = routes.find(([path]) => path.test(pathname))!;
    calls.push({ kind, from: request.socket.remoteAddress, app: form.get('client_id') });
    const [status, body] = answer();
    response.writeHead(status, { 'content-type': 'application/json' });
    response.end(JSON.stringify(body));
  });
  return { url, port, calls, rootFile: tls.file, signToken: issuer.signToken };
}
