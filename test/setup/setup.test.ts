import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { checkCredentials } from '../../bot/teams/check-credentials.js';
import { gatherAnswers, REGISTRATIONS } from '../../cli/setup/answers.js';
import { FEATURE_NAMES, PERMISSION_IDS } from '../../cli/setup/features.js';
import { registerCommands } from '../../cli/setup/registration.js';
import { runSetup } from '../../cli/setup/run-setup.js';
import { CONFIG_TEMPLATE } from '../../services/installation/config-template.js';
import { importCredentials, withCredentials } from '../../services/installation/credentials-file.js';
import { dataFolder } from '../../services/installation/data-folder.js';
import { type Edit, editSettings } from '../../services/installation/edit-settings.js';
import { appCredentialsFrom } from '../../services/settings/environment.js';
import { loadConfig, parseConfig } from '../../services/settings/load-config.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { guidOf } from '../support/reports.js';
import { caddy } from '../support/tools.js';
import { createWorld } from '../support/world.js';
import { adapted } from './programs.js';

const ADDRESS = 'https://drivewarden.example.com';
const [APP, TENANT, ADMIN, OTHER] = ['app', 'tenant', 'admin', 'other'].map((name) => guidOf(name).toLowerCase());
const statuses = (stages) => Object.fromEntries(stages.map(({ stage, status }) => [stage, status]));
const jsonIn = (zip: string, name: string) => JSON.parse(Buffer.from(unzipSync(readFileSync(zip))[name]).toString());
const offline = async (data: string, flags = {}) =>
  runSetup({ folder: dataFolder(data), env: {}, answers: await gatherAnswers({ url: ADDRESS, ...flags }, {}) });

test('it writes what it can, waits for the registration, and goes on from there', async () => {
  const data = join(scratchFolder(), 'new folder');
  const setup = (...flags: string[]) => drivewarden(['setup', '--offline', '--data', data, ...flags]);
  const first = await setup('--url', 'Drivewarden.example.com', '--admin', ADMIN, '--features', 'intune');
  expect(first).toMatchObject({ code: 0, stderr: '' });
  expect(first.stdout).toContain(`--endpoint ${ADDRESS}/api/messages --env '${data}/registration.env'`);
  const kept = () =>
    ['master.key', 'drivewarden.yaml', 'drivewarden-agent.zip'].map((file) => readFileSync(join(data, file)));
  const before = kept();

  writeFileSync(join(data, 'registration.env'), `CLIENT_ID=${APP}\nCLIENT_SECRET=very~secret\nTENANT_ID=${TENANT}\n`);
  const second = await setup('--json');
  const { complete, stages } = JSON.parse(second.stdout);
  expect([second.code, complete, second.stdout.includes('very~secret')]).toEqual([0, false, false]);
  expect(statuses(stages)).toMatchObject({ registration: 'done', 'app package': 'done', 'alert channel': 'waiting' });
  expect(kept()).toEqual(before);
  expect(existsSync(join(data, 'registration.env'))).toBe(false);
  for (const secret of ['credentials.env', 'drivewarden-agent.zip', 'drivewarden-agent.intunewin'])
    expect(statSync(join(data, secret)).mode & 0o077).toBe(0);
  expect(jsonIn(join(data, 'drivewarden-teams.zip'), 'manifest.json').id).toBe(APP);
  expect(loadConfig(join(data, 'drivewarden.yaml'))).toMatchObject({
    server: { publicUrl: ADDRESS, host: '127.0.0.1', trustedProxies: ['127.0.0.1'] },
    access: { grants: [{ role: 'admin', users: [ADMIN] }] },
    intune: { syncSchedule: expect.any(String) },
  });
});

test('each stage is checked, and none fails before it is due', async () => {
  const world = await createWorld({ subscribed: false });
  const { sandbox, folder } = world;
  const outside = { isUp: false, granted: ['User.ReadBasic.All'] };
  const network = {
    teamsLogin: (app) => checkCredentials({ app, standIn: sandbox }),
    graph: () => ({ permissions: async () => outside.granted }) as any,
    async fetch(url: string, init) {
      if (!url.startsWith(ADDRESS)) return new Response();
      return outside.isUp ? fetch(world.url + new URL(url).pathname, init) : new Response('', { status: 502 });
    },
  };
  const answers = await gatherAnswers({ url: ADDRESS, admin: ADMIN, features: 'groups' }, {});
  const open = async (password = sandbox.appPassword) => {
    const env = {
      MicrosoftAppId: sandbox.appId,
      MicrosoftAppTenantId: sandbox.tenantId,
      MicrosoftAppPassword: password,
    };
    return (await runSetup({ folder, env, answers, network })).filter(({ status }) => status !== 'done');
  };
  const waiting = await open();
  expect(statuses(waiting)).toEqual({
    'Graph permissions': 'waiting',
    'public URL': 'waiting',
    'alert channel': 'waiting',
    'first device': 'waiting',
  });
  expect(waiting[0].commands[1]).toMatch(
    new RegExp(`--api-permissions ${PERMISSION_IDS['GroupMember.Read.All']}=Role$`),
  );
  expect(await world.audit('settings.request-reload')).toHaveLength(1);

  outside.granted.push('GroupMember.Read.All');
  await world.say('admin', 'subscribe', 'channel');
  await world.device('PC1', {
    token: jsonIn(join(folder.path, 'drivewarden-agent.zip'), 'drivewarden.json').enrollmentToken,
  });
  expect(statuses(await open('expired'))).toEqual({ 'Teams credentials': 'failed', 'public URL': 'failed' });
  outside.isUp = true;
  expect(await open()).toEqual([]);
});

test('a new address reaches the agent package and the Caddyfile, unless that was edited', async () => {
  const data = scratchFolder();
  const caddyfile = join(data, 'Caddyfile');
  await offline(data);
  await offline(data, { url: 'new.example.com' });
  expect(jsonIn(join(data, 'drivewarden-agent.zip'), 'drivewarden.json').url).toBe('https://new.example.com');
  if (caddy()) {
    const [{ match, handle }] = JSON.parse(adapted(caddyfile)).apps.http.servers.srv0.routes;
    const { upstreams, transport } = handle[0].routes.at(-1).handle[0];
    expect([match, upstreams]).toEqual([[{ host: ['new.example.com'] }], [{ dial: '127.0.0.1:3978' }]]);
    // Longer than an agent's check-in is held, and shorter than the server keeps an idle connection.
    expect(transport.response_header_timeout).toBeGreaterThan(60e9);
    expect(transport.keep_alive.idle_timeout).toBeLessThan(65e9);
  }
  writeFileSync(caddyfile, 'mine');
  expect(statuses(await offline(data))['proxy configuration']).toBe('warning');
  expect(readFileSync(caddyfile, 'utf8')).toBe('mine');
});

test('it says what a changed answer leaves as it was, and doubts a secret that is a GUID', async () => {
  const data = scratchFolder();
  writeFileSync(join(data, 'registration.env'), `CLIENT_ID=${APP}\nCLIENT_SECRET=${OTHER}\nTENANT_ID=${TENANT}\n`);
  const said = async (flags) => (await offline(data, flags)).map(({ message, next }) => `${message} ${next}`).join();
  const first = await said({ admin: ADMIN });
  expect(first).toContain("probably the secret's ID");
  expect(first).not.toMatch(/has changed|tokens revoke/);
  const second = await said({ admin: OTHER, url: 'new.example.com' });
  for (const words of [ADMIN, 'to https://new.example.com/api/messages', 'tokens revoke'])
    expect(second).toContain(words);
});

test('it asks for what it does not know, and again after a bad answer', async () => {
  const typed = ['http://dw.example.com', ' dw.example.com ', 'me@example.com', ADMIN, '', 'intun', 'Intune, guests'];
  let shown = '';
  const ask = async (question: string) => {
    shown += question;
    return typed.shift()!;
  };
  const answers = await gatherAnswers({}, {}, undefined, ask);
  expect(answers).toMatchObject({
    url: 'https://dw.example.com',
    admin: ADMIN,
    register: 'teams',
    features: ['intune', 'guests'],
  });
  expect(shown).toMatch(/must start with https[\s\S]*Entra object ID, which is a GUID[\s\S]*Did you mean intune\?/);
});

test.each([
  '',
  'localhost',
  '192.0.2.1',
  'dw.example.com/api/messages',
  'dw.example.com/path',
  'a$(b).example.com',
  'a{b}.example.com',
])('the address "%s" is refused', (url) =>
  expect(gatherAnswers({ url }, {})).rejects.toMatchObject({ code: 'invalid' }),
);

test('a run that lacks the address writes nothing', async () => {
  const data = scratchFolder();
  expect(await drivewarden(['setup', '--offline', '--data', data])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^--url is needed/),
  });
  expect(readdirSync(data)).toEqual([]);
});

test.each(REGISTRATIONS)('the commands for %s are valid shell, and grant every chosen permission', async (register) => {
  const answers = await gatherAnswers({ url: ADDRESS, register, features: FEATURE_NAMES.join() }, {});
  const input = registerCommands(answers, "/srv/it's here/registration.env").join('\n');
  // With -n the shell only parses them.
  expect(spawnSync('sh', ['-n'], { input }).status).toBe(0);
  expect(input).toMatch(/^\(umask 077 && touch .*registration\.env'\)\n/);
  for (const id of Object.values(PERMISSION_IDS)) expect(input).toContain(id);
  expect(input.includes('appRoleAssignments')).toBe(register === 'managed-identity');
});

test("it reads each tool's credentials, and keeps the old ones when a file is bad", () => {
  const folder = dataFolder(scratchFolder());
  const file = join(folder.path, 'written');
  const stored = (env = {}) => appCredentialsFrom(withCredentials(folder, env));
  const read = (content: string | Buffer) => {
    writeFileSync(file, content);
    importCredentials(folder, file);
    return stored();
  };
  const app = { appId: APP, tenantId: TENANT };
  expect(read(JSON.stringify({ clientId: APP, tenantId: TENANT, principalId: OTHER }))).toEqual({
    ...app,
    kind: 'managed-identity',
  });
  const password = `a'b#c "d`;
  const fromPowerShell = Buffer.from(
    `\ufeff${JSON.stringify({ appId: APP, tenant: TENANT, password })}\r\n`,
    'utf16le',
  );
  expect(read(fromPowerShell)).toEqual({ ...app, kind: 'secret', password });
  expect(() => read('{"password": "hunter2')).toThrow(/is not whole JSON(?!.*hunter2)/);
  expect(() => read(`CLIENT_ID=${OTHER}\nTENANT_ID=${TENANT}`)).toThrow(/MicrosoftAppPassword is not set/);
  expect(stored()).toMatchObject({ ...app, password });
  expect(() => stored({ MicrosoftAppId: OTHER, MicrosoftAppTenantId: TENANT })).toThrow(
    /MicrosoftAppPassword is not set/,
  );
});

test.each([
  ['the template', CONFIG_TEMPLATE],
  ['an empty file', ''],
  ['empty braces', '{}'],
  ['JSON', JSON.stringify({ access: { grants: [{ role: 'viewer', users: [OTHER] }] } })],
  ['braces', `server: {publicUrl: "https://old.example.com"} # mine\naccess: {grants: []}`],
  [
    'CRLF',
    `# mine\r\nserver:\r\n    port: 1\r\naccess:\r\n    grants:\r\n    - role: viewer\r\n      users: [${OTHER}]`,
  ],
])('settings are added to %s, and the rest stays', (_, text) => {
  const file = join(scratchFolder(), 'drivewarden.yaml');
  writeFileSync(file, text);
  const address: Edit = ['set', 'server', 'publicUrl', ADDRESS];
  editSettings(file, [address, ['add', 'access', 'grants', { role: 'admin', users: [ADMIN] }]]);
  const [before, after] = [parseConfig(text, file), readFileSync(file, 'utf8')];
  const grants = [{ role: 'admin', users: [ADMIN], groups: [] }, ...before.access.grants];
  expect(loadConfig(file)).toEqual({
    ...before,
    server: { ...before.server, publicUrl: ADDRESS },
    access: { ...before.access, grants },
  });
  expect(after.includes('# mine')).toBe(text.includes('# mine'));
  expect(() => parseConfig(after.replace(/^#(?= {2}|\w)/gm, ''), file)).not.toThrow();
  expect(editSettings(file, [address])).toBe(false);
});

test('a file that cannot be added to is left as it is', () => {
  const file = join(scratchFolder(), 'drivewarden.yaml');
  writeFileSync(file, 'timeZone: UTC\n...\n');
  expect(() => editSettings(file, [['set', 'server', 'publicUrl', ADDRESS]])).toThrow(
    /Set these yourself: server\.publicUrl/,
  );
  expect(readFileSync(file, 'utf8')).toBe('timeZone: UTC\n...\n');
});
