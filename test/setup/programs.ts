// Certificates, Caddy and an outbound proxy, each confined to loopback. They end with the test.
import { execFileSync, spawn } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packageRoot } from '../../services/model/package-root.js';
import { scratchFolder } from '../support/cli.js';
import { until } from '../support/cluster.js';
import { freePort } from '../support/own-postgres.js';
import { caddy, openssl, tinyproxy } from '../support/tools.js';

/** 127.0.0.1 is never proxied, so the stand-in for Microsoft has another loopback address, and so has the proxy. */
export const CLOUD_ADDRESS = tinyproxy() ? '127.0.0.2' : '127.0.0.1';
export const PROXY_ADDRESS = '127.0.0.3';

export function selfSigned(days = 365) {
  const folder = scratchFolder();
  const [keyFile, file] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  // Through a proxy, Microsoft's libraries check a host that has only an address against the name localhost.
  const request = `req -x509 -newkey rsa:2048 -nodes -days ${days} -subj /CN=test -addext subjectAltName=IP:127.0.0.1,IP:127.0.0.2,DNS:localhost`;
  execFileSync(openssl()!, [...request.split(' '), '-keyout', keyFile, '-out', file], { stdio: 'ignore' });
  const [key, cert] = [keyFile, file].map((path) => readFileSync(path, 'utf8'));
  return { key, cert, file, thumbprint: new X509Certificate(cert).fingerprint };
}

async function serve(program: string, args: string[], port: number, env = {}) {
  const child = spawn(program, args, { env, stdio: 'ignore' });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill('SIGKILL') && (await exited)));
  await until(async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect').finally(() => socket.destroy());
  });
}

/** It wants a password, refuses every host but the stand-in, and calls from a loopback address, which routes nowhere else. */
export async function startProxy(cloudPort: number) {
  const [folder, port] = [scratchFolder(), await freePort()];
  const [settings, allowed] = [join(folder, 'tinyproxy.conf'), join(folder, 'allowed')];
  writeFileSync(allowed, `^${CLOUD_ADDRESS.replaceAll('.', '\\.')}$\n`);
  writeFileSync(
    settings,
    `Port ${port}\nListen 127.0.0.1\nBind ${PROXY_ADDRESS}\nConnectPort ${cloudPort}\nBasicAuth bot proxy-password\nFilter "${allowed}"\nFilterDefaultDeny Yes\n`,
  );
  await serve(tinyproxy()!, ['-d', '-c', settings], port);
  return `bot:proxy-password@127.0.0.1:${port}`;
}

const homeIn = (folder: string) => ({ HOME: folder, XDG_DATA_HOME: folder, XDG_CONFIG_HOME: folder });

/** Caddy's reading of a file. This starts no server. */
export const adapted = (file: string) =>
  execFileSync(caddy()!, ['adapt', '--adapter', 'caddyfile', '--config', file], {
    env: homeIn(scratchFolder()),
    stdio: 'pipe',
  }).toString();

/** The shipped Caddyfile, with the internal issuer alone, no admin endpoint, and nothing put into a trust store. */
export async function startCaddy(upstream: string) {
  const [folder, port] = [scratchFolder(), await freePort()];
  const options = [
    'admin off',
    'local_certs',
    'skip_install_trust',
    'auto_https disable_redirects',
    'ocsp_stapling off',
    'default_bind 127.0.0.1',
  ];
  const file = join(folder, 'Caddyfile');
  writeFileSync(file, `{\n${options.join('\n')}\n}\nimport "${join(packageRoot, 'deploy/Caddyfile')}"\n`);
  const env = {
    ...homeIn(folder),
    DRIVEWARDEN_HOST: `localhost:${port}`,
    DRIVEWARDEN_UPSTREAM: new URL(upstream).host,
  };
  await serve(caddy()!, ['run', '--adapter', 'caddyfile', '--config', file], port, env);
  return { url: `https://localhost:${port}`, rootFile: join(folder, 'caddy/pki/authorities/local/root.crt') };
}
