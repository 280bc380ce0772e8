import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './cli.js';
import { postgresPrograms } from './postgres-programs.js';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function account() {
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  return process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
}

/** A server that this test alone uses, and so may stop. It is removed when the test ends. */
export async function ownPostgres() {
  const [folder, port, owner] = [scratchFolder(), await freePort(), account()];
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const run = (program: string, ...args: string[]) =>
    promisify(execFile)(join(postgresPrograms()!, program), ['-D', 'data', ...args], { cwd: folder, ...owner });
  const options = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c shared_buffers=16MB`;
  const server = {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    start: () => run('pg_ctl', 'start', '-w', '-l', 'log', '-o', options),
    /** `immediate` is a crash: the next start recovers from the write-ahead log. */
    stop: (mode: 'fast' | 'immediate') => run('pg_ctl', 'stop', '-w', '-m', mode),
  };
  await run('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync');
  onTestFinished(async () => void (await server.stop('immediate').catch(() => undefined)));
  await server.start();
  return server;
}
