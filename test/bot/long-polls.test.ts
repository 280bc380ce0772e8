// A long poll's connection is not read while it waits.
import { Client } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { createWorld } from '../support/world.js';

test('the connection of a long poll serves the next request', async () => {
  const world = await createWorld({ subscribed: false });
  const { token } = await world.device('PC');
  const client = new Client(world.url, { headersTimeout: 5000 });
  onTestFinished(() => client.destroy());
  let connections = 0;
  client.on('connect', () => connections++);
  for (const waitSeconds of [0.05, 0.05, 0]) {
    const { body } = await client.request({
      method: 'POST',
      path: '/api/v1/agent/check-in',
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify({ waitSeconds }),
    });
    expect(await body.json()).toEqual({ reportNow: false, hold: false });
  }
  expect(connections).toBe(1);
});
