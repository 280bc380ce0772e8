import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, fetch as fetchWith } from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import { publicUrl } from '../../services/health/check-network.js';
import { normalizeKeyId } from '../../services/model/report.js';
import { DAY } from '../../services/model/time.js';
import { install, noPowerShell, runAgent } from '../agent/harness.js';
import { machineIn } from '../agent/managed-device.js';
import { encrypt } from '../agent/windows/protectors.js';
import { textOf } from '../support/cards.js';
import { until } from '../support/cluster.js';
import { caddy, openssl } from '../support/tools.js';
import { createWorld } from '../support/world.js';
import { selfSigned, startCaddy } from './programs.js';

test.skipIf(!caddy() || !openssl() || noPowerShell)(
  'the whole loop runs through Caddy, with the real agent over TLS',
  async () => {
    const world = await createWorld({ start: Date.now() + 30 * DAY, subscribed: false });
    const { url, rootFile } = await startCaddy(world.url);
    // Only this process's fetch and the agent's PowerShell trust Caddy's issuer.
    const dispatcher = new Agent({ connect: { ca: await until(() => readFileSync(rootFile)) } });
    vi.stubGlobal('fetch', (address, init) => fetchWith(address, { ...init, dispatcher }));
    vi.stubEnv('AGENT_ROOT_CERTIFICATE', rootFile);
    onTestFinished(() => void vi.unstubAllGlobals().unstubAllEnvs());
    await until(async () => expect((await fetch(`${url}/healthz`)).status).toBe(200));
    expect((await fetch(`${url}/metrics`)).status).toBe(404);
    const examination = { folder: world.folder, config: { server: { publicUrl: url } }, network: { fetch } };
    expect(await publicUrl.run(examination as any)).toMatchObject({ status: 'ok' });

    world.sandbox.connect(url);
    await world.say('admin', 'subscribe', 'channel');
    const machine = machineIn(world);
    encrypt(machine, machine.c, 'Tpm');
    await install(machine, url, await world.enrollmentToken());
    const running = runAgent(machine);
    await until(async () =>
      expect(await (await fetch(`${world.url}/metrics`)).text()).toMatch(/^drivewarden_long_polls 1/m),
    );
    await world.settle();
    await world.press('operator', await world.press('operator', world.card(machine.hostname), 'Fix'), 'Start');
    expect((await running).code).toBe(0);
    await world.settle();
    expect(textOf(world.posts())).toMatch(/RESOLVED/);
    const { id, secret } = machine.c.protectors.find(({ type }) => type === 'RecoveryPassword')!;
    expect(await world.keys((await world.devices())[0].id)).toEqual([{ keyId: normalizeKeyId(id), password: secret }]);

    // A request that comes during a restart waits for the server.
    await world.stop();
    const waiting = fetch(`${url}/api/v1/agent/check-in`, { method: 'POST' });
    await sleep(300);
    await world.start();
    expect((await waiting).status).toBe(401);

    // The agent tells a server with an untrusted certificate nothing.
    const heard = vi.fn((_, response) => response.end());
    const greeted = vi.fn();
    const impostor = createServer(selfSigned(), heard).on('connection', greeted).listen(0, '127.0.0.1');
    onTestFinished(() => void impostor.close().closeAllConnections());
    await once(impostor, 'listening');
    const misled = machineIn(world);
    await install(misled, `https://127.0.0.1:${(impostor.address() as AddressInfo).port}`);
    expect((await runAgent(misled)).code).toBe(2);
    expect(greeted).toHaveBeenCalled();
    expect(heard).not.toHaveBeenCalled();
  },
);
