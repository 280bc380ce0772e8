import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { checkCredentials } from '../../bot/teams/check-credentials.js';
import { rosterOf } from '../../bot/teams/roster.js';
import { sandboxUsers } from '../../sandbox/people.js';
import { writeCheckpoint } from '../../services/audit/checkpoints.js';
import type { GraphRequest } from '../../services/graph/types.js';
import { examine } from '../../services/health/doctor.js';
import { Failure } from '../../services/model/errors.js';
import { chatsOf, rememberChat } from '../../services/outbox/notices.js';
import { newMasterKeyLine } from '../../services/store/keyring.js';
import { writeMeta } from '../../services/store/meta.js';
import { drivewarden, scratchFolder } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { freePort } from '../support/own-postgres.js';
import { guidOf, SUSPENDED } from '../support/reports.js';
import { postgresUrl } from '../support/tools.js';
import { createWorld } from '../support/world.js';
import { backupOf, filesOf, newMachine, onServer } from './installations.js';

const OPTIONAL = ["customers' tenants", 'approvers and on call', 'webhooks'];
const PUBLIC = 'https://drivewarden.example.com';
const GROUP = guidOf('admins').toLowerCase();
const SETTINGS = { server: { publicUrl: `${PUBLIC}/` }, access: { grants: [{ role: 'admin', groups: [GROUP] }] } };

/** A sound installation. The login is the sandbox's, and the public name leads to `outside.proxy`. */
async function patient(options = {}) {
  const world = await createWorld(options);
  const { sandbox, folder } = world;
  const configure = (settings: object) => writeFileSync(folder.config, stringify(settings));
  configure(SETTINGS);
  const outside = {
    proxy: world.url,
    granted: ['User.ReadBasic.All', 'GroupMember.Read.All'],
    blocked: [] as string[],
  };
  async function request({ permission }: GraphRequest) {
    if (!outside.granted.includes(permission)) throw new Failure('setup', `Grant the app ${permission}.`);
  }
  const network = {
    teamsLogin: (app) => checkCredentials({ app, standIn: sandbox }),
    roster: async (app, kv) => rosterOf({ app, standIn: sandbox }, kv),
    graph: () => ({ request }) as any,
    async fetch(url: string, init) {
      const { host, pathname } = new URL(url);
      if (outside.blocked.includes(host)) throw new Error('fetch failed', { cause: new Error('Proxy response (403)') });
      return url.startsWith(PUBLIC) ? fetch(outside.proxy + pathname, init) : new Response(null, { status: 404 });
    },
  };
  const env = {
    ...world.env,
    MicrosoftAppId: sandbox.appId,
    MicrosoftAppTenantId: sandbox.tenantId,
    MicrosoftAppPassword: sandbox.appPassword,
  };
  /** What is not ok, by check. */
  async function complaints(changes = {}) {
    const results = await examine({ folder, configFile: folder.config, env: { ...env, ...changes }, network });
    expect(results).toHaveLength(13);
    for (const { status, fix } of results) expect(fix !== null).toBe(status === 'failed' || status === 'warning');
    const notOk = results.filter(
      ({ check, status }) => status !== 'ok' && !(status === 'skipped' && OPTIONAL.includes(check)),
    );
    return Object.fromEntries(notOk.map(({ check, status, message }) => [check, `${status}: ${message}`]));
  }
  return { world, outside, configure, complaints };
}

const saying = (words: RegExp) => expect.stringMatching(words);

test('a sound installation passes, and each fault outside it is named', async () => {
  const { world, outside, configure, complaints } = await patient();
  await world.enrollmentToken({ organization: 'contoso' });
  const audit = await world.audit();
  expect(await complaints()).toEqual({});
  expect(await complaints({ MicrosoftAppPassword: 'expired' })).toEqual({
    'Teams credentials': saying(/^failed.*401/),
  });

  outside.blocked = ['smba.infra.gcc.teams.microsoft.com'];
  expect(await complaints()).toEqual({ 'outbound hosts': saying(/^warning: smba\.infra/) });
  outside.blocked = ['login.botframework.com'];
  expect(await complaints({ HTTPS_PROXY: 'http://me:hunter2@proxy.example.com:8080' })).toEqual({
    'outbound hosts':
      'failed: login.botframework.com through proxy.example.com:8080 cannot be reached (Proxy response (403)).',
  });
  outside.blocked = [];
  configure({ ...SETTINGS, organizations: { contsoo: {} } });
  expect(await complaints()).toEqual({ 'names in the settings': saying(/^warning.*Did you mean contoso/) });

  configure({ ...SETTINGS, intune: { syncSchedule: '0 * * * *' } });
  outside.proxy = world.sandbox.url;
  expect(await complaints()).toEqual({
    'Graph credentials': saying(/^failed.*ManagedDevices\.Read\.All.*BitlockerKey/),
    'public URL': saying(/^failed.*api\/messages answered 404, and not as Drivewarden does/),
  });
  configure({ server: { publicUrl: 'http://drivewarden.example.com' } });
  expect(await complaints()).toEqual({
    configuration: saying(/^warning: Nobody has the admin role/),
    'Graph credentials': saying(/^skipped/),
    'public URL': saying(/^failed.*is not HTTPS/),
  });
  expect(await world.audit()).toEqual(audit);

  configure(SETTINGS);
  outside.proxy = world.url;
  await world.stop();
  expect(await complaints()).toEqual({ 'public URL': saying(/^failed.*cannot be reached/) });
});

test('each fault inside it is named, and hides no other', async () => {
  const { world, configure, complaints } = await patient({ subscribed: false });
  const CHANNELS = 'channel subscriptions';
  expect(await complaints()).toEqual({ [CHANNELS]: saying(/^failed: No channel is subscribed/) });
  await world.say('admin', 'subscribe', 'channel');
  await world.device('HR-LT-007', { bitLocker: SUSPENDED });
  world.sandbox.outage(true);
  await world.settle(1);
  expect(await complaints()).toEqual({ [CHANNELS]: saying(/^failed.*1 message.*503/) });

  await world.sandbox.uninstall('channel');
  await world.context.store.write((db) => sql`update recovery_keys set sealed = 'AAAA'`.execute(db));
  chmodSync(world.folder.masterKey, 0o644);
  expect(await complaints()).toEqual({
    'master key': saying(/^warning: Every account/),
    'keys and audit log': saying(/^failed: 1 key did not open/),
    [CHANNELS]: saying(/^failed.*was removed/),
  });

  configure({ sever: {} });
  expect(await complaints({ DRIVEWARDEN_MASTER_KEY: newMasterKeyLine(1), MicrosoftAppId: '' })).toMatchObject({
    configuration: saying(/^failed.*Did you mean server/),
    'keys and audit log': saying(/^failed.*not the one that this database was sealed with/),
    'Teams credentials': saying(/^failed: MicrosoftAppId is not set/),
    [CHANNELS]: saying(/^failed/),
  });
  await world.context.store.write((db) => writeMeta(db, 'format', 999));
  expect((await complaints()).database).toMatch(/^failed: The database has format 999/);
});

test('those who cannot be reached in person are named, and no chat is opened to find out', async () => {
  const { world, configure, complaints } = await patient();
  const [away, approver, elsewhere] = ['away', 'approver', 'elsewhere'].map((name) => guidOf(name).toLowerCase());
  const onCall = [
    { id: sandboxUsers.operator.objectId, name: 'Member' },
    { id: away, name: 'Night shift' },
  ];
  const grants = [
    ...SETTINGS.access.grants,
    { role: 'custodian', users: [approver] },
    { role: 'custodian', users: [elsewhere], organizations: ['fabrikam'] },
    { role: 'operator', users: [elsewhere] },
  ];
  const organizations = { contoso: { locations: { berlin: { policy: { approvals: { reveal: 'always' } } } } } };
  configure({ ...SETTINGS, access: { grants }, policy: { alerts: { onCall } }, organizations });
  const named = async (changes = {}) => (await complaints(changes))['approvers and on call'];
  expect(await named()).toMatch(new RegExp(`^warning: .*: Night shift .on call., ${approver} .approver.\\.$`));
  expect(await chatsOf(world.context, [sandboxUsers.operator.objectId])).toEqual([]);
  expect(await named({ MicrosoftAppPassword: 'expired' })).toMatch(/^warning: .*could not be read/);
  await rememberChat(world.context, [away, approver], 'a:chat');
  expect(await named()).toBeUndefined();
});

test('a webhook with a missing file, or whose receiver fails, is named', async () => {
  const secretFile = join(scratchFolder(), 'secret');
  const webhooks = [{ name: 'pager', url: `http://127.0.0.1:${await freePort()}`, secretFile }];
  const { world, configure, complaints } = await patient({ config: { webhooks } });
  configure({ ...SETTINGS, webhooks });
  expect(await complaints()).toEqual({ webhooks: saying(/^failed: The secretFile of webhook pager cannot be read/) });
  writeFileSync(secretFile, 'A'.repeat(44));
  expect(await complaints()).toEqual({});
  await world.device('HR-LT-007', { bitLocker: SUSPENDED });
  await world.settle(1);
  expect(await complaints()).toEqual({ webhooks: saying(/^failed: pager, with \d+ events? waiting.*ECONNREFUSED/) });
});

// These run the command itself, always without credentials, so that it has nobody to call.
test('the command exits non-zero, and neither creates nor changes a file', async () => {
  const empty = scratchFolder();
  const { code, stdout, stderr } = await drivewarden(['doctor', '--data', empty]);
  expect([code, stderr]).toEqual([1, '3 checks failed: configuration, master key, Teams credentials.\n']);
  expect(stdout).toMatch(/FAILED +master key: .*\n +Fix: /);
  expect(readdirSync(empty)).toEqual([]);

  const world = await createWorld();
  const machine = newMachine(world.folder);
  await machine.json('restore', await backupOf(world));
  const before = filesOf(machine.folder.path);
  const { healthy, checks } = JSON.parse((await machine.cli(['doctor', '--json'])).stdout);
  expect([healthy, checks.filter(({ status }) => status === 'failed').map(({ check }) => check)]).toEqual([
    false,
    ['Teams credentials'],
  ]);
  expect(filesOf(machine.folder.path)).toEqual(before);
});

test.skipIf(!postgresUrl())(
  'on PostgreSQL it creates no table, and refuses settings that could lose a key',
  async () => {
    const { world, complaints } = await patient();
    const url = await scratchDatabase();
    const database = async (suffix: string) => (await complaints({ DATABASE_URL: url + suffix })).database;
    expect(await database('')).toMatch(/^warning: The database is empty/);
    expect(await onServer(url, "select tablename from pg_tables where schemaname = 'public'")).toEqual([]);
    await writeCheckpoint(world.context);
    expect(await database('')).toMatch(/^failed.*shows that this installation has run/);
    expect(await database('_absent')).toMatch(/^failed.*does not exist/);
    await newMachine(world.folder, { DATABASE_URL: url }).json('keys', 'list');
    expect(await database('?options=-csynchronous_commit=off')).toMatch(/^failed.*synchronous_commit off/);
    expect(await database('?options=-cdefault_transaction_read_only=on')).toMatch(/^failed.*takes no writes/);
  },
);
