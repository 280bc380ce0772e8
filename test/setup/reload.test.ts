import { spawn } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { replicaChores } from '../../bot/schedule/replica-chores.js';
import { startDemo, withSandboxRoles } from '../../cli/start-demo.js';
import { sandboxUsers } from '../../sandbox/people.js';
import { SYSTEM } from '../../services/access/actors.js';
import { createReloader } from '../../services/admin/reload.js';
import { misspeltSettings } from '../../services/health/misspelt-names.js';
import { MINUTE } from '../../services/model/time.js';
import { configSchema } from '../../services/settings/config.js';
import { loadConfig } from '../../services/settings/load-config.js';
import { bin, drivewarden, scratchFolder } from '../support/cli.js';
import { until } from '../support/cluster.js';
import { scratchDatabase } from '../support/database.js';
import { guidOf } from '../support/reports.js';
import { postgresUrl } from '../support/tools.js';
import { createWorld } from '../support/world.js';

const SETTINGS = 'server: {host: 127.0.0.1, port: 0}\n';
const [GOOD, BAD] = ['rollout: {maxDevices: 3}', 'rollout:\n  maxDevises: 3'];
const NO_SECRET = 'webhooks: [{url: "http://127.0.0.1:1", secretFile: /no/such/file}]';
const write = (data: string, text: string) => writeFileSync(join(data, 'drivewarden.yaml'), SETTINGS + text);

const writeCredentials = (data: string) =>
  writeFileSync(
    join(data, 'credentials.env'),
    `MicrosoftAppId=${guidOf('app')}\nMicrosoftAppTenantId=${guidOf('tenant')}\nMicrosoftAppPassword=unused\n`,
  );

/** With no channel, no group and no Intune, the server never asks for a token. */
async function serve(data: string, env = {}) {
  write(data, '');
  writeCredentials(data);
  const child = spawn(process.execPath, [bin, 'serve', '--data', data], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  let log = '';
  child.stdout.on('data', (chunk) => (log += chunk));
  const logs = (words: RegExp) => until(() => expect(log).toMatch(words));
  await logs(/is listening/);
  return { logs, hangUp: () => child.kill('SIGHUP') };
}

test('`reload` and SIGHUP reload a running server, and a bad file is refused by its line', async () => {
  const data = scratchFolder();
  await drivewarden(['init', '--data', data]);
  const server = await serve(data);
  write(data, BAD);
  expect(await drivewarden(['reload', '--data', data])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/line 3: .*Did you mean maxDevices/),
  });
  server.hangUp();
  await server.logs(/stay as they were.*line 3/);
  write(data, GOOD);
  server.hangUp();
  await server.logs(/reloaded\. Changed: rollout\.maxDevices\./);
  write(data, `${GOOD}\ntimeZone: Europe/Berlin`);
  expect((await drivewarden(['reload', '--data', data])).stdout).toMatch(/^Reloaded on .*\. Changed: timeZone\.\n$/);
});

test('`serve` and `reload` refuse a webhook whose file is missing', async () => {
  const data = scratchFolder();
  await drivewarden(['init', '--data', data]);
  write(data, NO_SECRET);
  writeCredentials(data);
  for (const command of ['serve', 'reload'])
    expect(await drivewarden([command, '--data', data])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/secretFile .* cannot be read/),
    });
});

test('a demo reloads too, and its OpenAPI document follows the public address', async () => {
  const data = scratchFolder();
  const demo = await startDemo({ port: 0, data, fleet: 0 });
  onTestFinished(demo.stop);
  const document = async () => (await fetch(`${demo.bot}/api/v1/openapi.json`)).text();
  expect(await document()).not.toContain('new.example.com');
  writeFileSync(join(data, 'drivewarden.yaml'), 'server: {publicUrl: "https://new.example.com"}');
  await drivewarden(['reload', '--data', data]);
  await until(async () => expect(await document()).toContain('new.example.com'));
});

test.skipIf(!postgresUrl())('every replica reloads, and one with a bad file says so', async () => {
  const env = { DATABASE_URL: await scratchDatabase() };
  const [first, second] = [scratchFolder(), scratchFolder()];
  await drivewarden(['init', '--data', first]);
  copyFileSync(join(first, 'master.key'), join(second, 'master.key'));
  const servers = await Promise.all([serve(first, env), serve(second, env)]);
  for (const data of [first, second]) write(data, GOOD);
  servers[0].hangUp();
  for (const server of servers) await server.logs(/reloaded\. Changed: rollout\.maxDevices\./);
  write(second, BAD);
  const { code, stdout } = await drivewarden(['reload', '--data', first], { env });
  expect([code, stdout]).toEqual([1, expect.stringMatching(/^Not reloaded on .*line 3/m)]);
});

test('new settings count at once and are audited, and a bad file or a failed audit changes nothing', async () => {
  const world = await createWorld();
  const { context, folder } = world;
  const reloader = await createReloader(context, () => withSandboxRoles(loadConfig(folder.config)));
  const reload = (text: string) => {
    writeFileSync(folder.config, text);
    return reloader.request(SYSTEM).then(reloader.follow);
  };
  const before = context.config;
  expect([await reload(BAD), await reload(NO_SECRET)]).toEqual([false, false]);
  const grant = `access: {grants: [{role: admin, users: [${sandboxUsers.stranger.objectId}]}]}`;
  writeFileSync(folder.config, `${grant}\nserver: {port: 1, trustedProxies: [127.0.0.1]}`);
  await reloader.request(SYSTEM);
  vi.spyOn(context.store, 'write').mockRejectedValueOnce(new Error('The disk is full.'));
  await expect(reloader.follow()).rejects.toThrow('disk is full');
  expect(context.config).toBe(before);
  expect(await world.ask('stranger', 'whoami')).not.toMatch(/^admin/im);

  expect([await reloader.follow(), await reloader.follow()]).toEqual([true, false]);
  expect(await world.ask('stranger', 'whoami')).toMatch(/^admin/im);
  await world.post('enroll', await world.enrollmentToken(), { hostname: 'PC1' }, { 'x-forwarded-for': '192.0.2.7' });
  expect((await world.audit()).at(-1)?.origin).toContain('192.0.2.7');
  expect((await world.audit('policy.change')).at(-1)?.detail).toContain(sandboxUsers.stranger.objectId);
  expect((await world.audit('settings.reload')).map(({ outcome, detail }) => `${outcome}: ${detail}`)).toEqual([
    expect.stringMatching(/^failed: .*line 2/),
    expect.stringMatching(/^failed: The secretFile/),
    'ok: Restart the server to apply server.port. Changed: server.trustedProxies, access.grants.',
  ]);
});

test('the Graph token is fetched ahead, each minute, once the settings make people wait for Graph', async () => {
  const prepare = vi.fn(async () => {});
  const chore = replicaChores({} as any, { prepare })['Graph token'];
  const callsAt = (time: number, settings: object) =>
    chore({ config: configSchema.parse(settings), clock: () => time } as any).then(() => prepare.mock.calls.length);
  const groups = { access: { grants: [{ role: 'admin', groups: [guidOf('admins')] }] } };
  expect([
    await callsAt(0, {}),
    await callsAt(1, groups),
    await callsAt(2, groups),
    await callsAt(2 * MINUTE, groups),
  ]).toEqual([0, 1, 1, 2]);
});

test('a misspelt name in the settings or in a flag gets a warning with the nearest one', async () => {
  const world = await createWorld();
  const warnings = (settings: object) =>
    misspeltSettings({ db: world.context.db, config: configSchema.parse(settings) });
  const misspelt = {
    organizations: { contsoo: {}, contoso: { locations: { berln: {} }, devices: { 'KISOK-01': {}, 'FAB-1': {} } } },
    access: { grants: [{ role: 'viewer', organizations: ['northwind'] }] },
  };
  expect(await warnings(misspelt)).toEqual([]);
  const { id } = await world.enroll('KIOSK-01', { organization: 'contoso', location: 'berlin' });
  await world.enroll('FAB-1', { organization: 'fabrikam' });
  expect(await warnings({ organizations: { Contoso: { devices: { 'Kiosk-01': {}, [id]: {} } } } })).toEqual([]);
  expect(await warnings(misspelt)).toEqual([
    'organizations: no device is in the organization contsoo. Did you mean contoso?',
    'organizations.contoso.locations: no device is in the location berln. Did you mean berlin?',
    'access.grants: no device is in the organization northwind.',
    'organizations.contoso.devices: no device is named KISOK-01. Did you mean KIOSK-01?',
    'organizations.contoso.devices: FAB-1 is in fabrikam, so this entry does not apply to it.',
  ]);

  const webhooks = [{ url: 'https://psa.example.com', secretFile: 's', organizations: ['contso'] }];
  expect(await warnings({ webhooks, policy: { checks: { smb2: 'on' } } })).toEqual([
    'webhooks: no device is in the organization contso. Did you mean contoso?',
    'No package holds a check named smb2.',
  ]);

  const listed = await world.cli([
    'devices',
    '--organization',
    'Contsoo',
    '--device',
    'kiosk-1',
    '--location',
    'Berlin',
    '--json',
  ]);
  expect(listed).toEqual({
    code: 0,
    stdout: '[]\n',
    stderr:
      'Warning: No organization is named contsoo. Did you mean contoso?\nWarning: No device is named kiosk-1. Did you mean KIOSK-01?\n',
  });
  expect((await world.cli(['device', 'move', 'FAB-1', 'contoso', 'berln'])).stderr).toContain('Did you mean berlin?');
  const subscribed = (name: string) => world.ask('admin', `subscribe organization ${name}`, 'channel');
  expect(await subscribed('Contso')).toContain('Check the spelling');
  expect(await subscribed('Contoso')).toMatch(/now gets all alerts for Contoso\.$/im);
});
