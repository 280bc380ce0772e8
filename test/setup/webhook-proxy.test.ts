import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sendEvent } from '../../services/webhooks/send.js';
import { scratchFolder } from '../support/cli.js';

test('a webhook goes through the outbound proxy, whose refusal is named', async () => {
  const asked: unknown[] = [];
  const proxy = createServer().listen(0, '127.0.0.1');
  proxy.on('connect', ({ url }, socket) => {
    asked.push(url);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  await once(proxy, 'listening');
  onTestFinished(() => {
    proxy.close();
    vi.unstubAllEnvs();
  });
  const { port } = proxy.address() as AddressInfo;
  vi.stubEnv('HTTPS_PROXY', `http://127.0.0.1:${port}`);
  vi.stubEnv('NO_PROXY', 'localhost');
  const secretFile = join(scratchFolder(), 'secret');
  writeFileSync(secretFile, 'A'.repeat(44));
  // 127.0.0.1 is never proxied.
  const webhook: any = { name: 'pager', url: `https://127.0.0.2:${port}/`, secretFile };
  await expect(sendEvent(webhook, 'msg_1', {} as any, 0)).rejects.toThrow(/cannot be reached.*403/);
  expect(asked).toEqual([`127.0.0.2:${port}`]);
});
