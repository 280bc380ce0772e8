import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { outboundPost } from '../../services/graph/outbound.js';
import { sendEvent } from '../../services/webhooks/send.js';
import { scratchFolder } from '../support/cli.js';

/** Gives the port of a proxy that is in use until the test ends. */
async function proxyThat(answer: (target: string, socket: any) => void): Promise<number> {
  const proxy = createServer().listen(0, '127.0.0.1');
  proxy.on('connect', ({ url }, socket) => answer(url!, socket));
  await once(proxy, 'listening');
  onTestFinished(() => {
    proxy.close();
    vi.unstubAllEnvs();
  });
  const { port } = proxy.address() as AddressInfo;
  vi.stubEnv('HTTPS_PROXY', `http://127.0.0.1:${port}`);
  vi.stubEnv('NO_PROXY', 'localhost');
  return port;
}

test('a proxy that never answers does not outlast the time limit', async () => {
  const limit = new AbortController();
  const port = await proxyThat((_, socket) => {
    onTestFinished(() => void socket.destroy());
    limit.abort(new Error('Time is up.'));
  });
  const posting = outboundPost(`https://127.0.0.2:${port}/`, { headers: {}, body: '', signal: limit.signal });
  await expect(posting).rejects.toThrow('Time is up.');
}, 20_000);

test('a webhook goes through the outbound proxy, whose refusal is named', async () => {
  const asked: unknown[] = [];
  const port = await proxyThat((target, socket) => {
    asked.push(target);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  const secretFile = join(scratchFolder(), 'secret');
  writeFileSync(secretFile, 'A'.repeat(44));
  // 127.0.0.1 is never proxied.
  const webhook: any = { name: 'pager', url: `https://127.0.0.2:${port}/`, secretFile };
  await expect(sendEvent(webhook, 'msg_1', {} as any, 0)).rejects.toThrow(/cannot be reached.*403/);
  expect(asked).toEqual([`127.0.0.2:${port}`]);
});

test('an answer whose body never ends is not waited for', async () => {
  const receiver = createServer((_, response) => response.write('.')).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => receiver.close().closeAllConnections());
  const closed = once(receiver, 'connection').then(([socket]) => new Promise((resolve) => socket.on('close', resolve)));
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;
  const { statusCode } = await outboundPost(url, { headers: {}, body: '', signal: new AbortController().signal });
  await closed;
  expect(statusCode).toBe(200);
}, 20_000);
