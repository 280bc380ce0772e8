import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { graph } from '../../services/health/check-network.js';
import { tenants } from '../../services/health/check-tenants.js';
import { checkTenants } from '../../services/intune/check-tenants.js';
import { advanceRun } from '../../services/intune/runs.js';
import { intuneSync, requestSync, scheduleSync } from '../../services/intune/sync.js';
import { DAY, MINUTE } from '../../services/model/time.js';
import { parseConfig } from '../../services/settings/load-config.js';
import { syncAppFrom } from '../../services/settings/sync-app.js';
import { textOf } from '../support/cards.js';
import { passwordOf } from '../support/reports.js';
import { CONTOSO, createCustomers, FABRIKAM } from './customers.js';
import { claiming, entraIdOf } from './tenant.js';

describe('settings', () => {
  test.each([
    [
      `{ a: { tenantId: ${CONTOSO} }, b: { tenantId: ${CONTOSO.toUpperCase()} } }`,
      'b.tenantId: a names this tenant too',
    ],
    [`{ default: { tenantId: ${CONTOSO} } }`, "belongs to the bot's own tenant"],
    ['{ a: { tenantId: contoso.onmicrosoft.com } }', 'which is a GUID'],
    ['{ a: { intune: false } }', 'needs a tenantId'],
  ])('%s is refused', (organizations, message) => {
    expect(() => parseConfig(`organizations: ${organizations}`, 'file')).toThrow(message);
  });

  const bot = { MicrosoftAppId: FABRIKAM, MicrosoftAppTenantId: FABRIKAM };
  const identity = { ...bot, MicrosoftAppType: 'UserAssignedMsi' };
  const separate = { ...identity, DRIVEWARDEN_SYNC_APP_ID: CONTOSO };
  test("the sync signs in as a separate app if one is set, and otherwise as the bot's", () => {
    expect(syncAppFrom({ ...bot, MicrosoftAppPassword: 'a' }, CONTOSO)).toMatchObject({
      appId: FABRIKAM,
      password: 'a',
    });
    const app = syncAppFrom({ ...separate, DRIVEWARDEN_SYNC_APP_PASSWORD: 'b' }, CONTOSO);
    expect(app).toMatchObject({ appId: CONTOSO, kind: 'secret', password: 'b' });
    expect(() => syncAppFrom(identity, CONTOSO)).toThrow(/managed identity.*DRIVEWARDEN_SYNC_APP_ID/);
    expect(() => syncAppFrom(separate, CONTOSO)).toThrow('set DRIVEWARDEN_SYNC_APP_PASSWORD');
    expect(() => syncAppFrom({ ...separate, DRIVEWARDEN_SYNC_APP_CERTIFICATE: 'x' }, CONTOSO)).toThrow('as PEM');
    expect(() => syncAppFrom(separate, FABRIKAM)).toThrow("the bot's own tenant");
  });
});

describe('one tenant in trouble', () => {
  test('one that is throttled holds up neither the others, nor their next sync, nor the answer in chat', async () => {
    const { world, contoso, fabrikam, manage, fleet, untilEnded } = await createCustomers();
    manage('C-1', {}, contoso);
    manage('F-1', {}, fabrikam);
    contoso.fail({ on: /./, status: 429, retryAfter: '1800', times: 1 });
    await world.say('admin', 'sync');
    await expect
      .poll(() => world.pass(1000).then(() => world.card('partly done', 'personal')), { timeout: 20_000 })
      .toBeTruthy();
    expect(textOf(world.card('partly done', 'personal'))).toMatch(
      /contoso: Graph is throttling.*fabrikam: Read 1 Windows device/s,
    );
    expect(await world.ask('admin', 'sync status')).toMatch(/contoso: paused until.*fabrikam: ok/s);
    manage('F-2', {}, fabrikam);
    await scheduleSync(world.context);
    await expect
      .poll(() => world.pass(1000).then(fleet), { timeout: 20_000 })
      .toEqual(['fabrikam F-1 intune', 'fabrikam F-2 intune']);
    expect(contoso.requests).toHaveLength(1);
    await untilEnded(intuneSync, 30 * MINUTE);
    expect(textOf(world.card('Intune sync finished', 'personal'))).toContain(
      'contoso: Read 1 Windows device (1 added)',
    );
  });

  test('one that never answers does not keep the schedule from coming back for the others', async () => {
    const { world, contoso, fabrikam, manage, results } = await createCustomers();
    contoso.fail({ on: /./ });
    await requestSync(world.context, SYSTEM, 'contoso');
    await advanceRun(world.context, intuneSync);
    manage('F-1', {}, fabrikam);
    await requestSync(world.context, SYSTEM, 'fabrikam');
    while (!(await results()).fabrikam) await advanceRun(world.context, intuneSync);
    expect(await results()).toMatchObject({ contoso: null, fabrikam: { added: 1 } });
    expect(contoso.requests).toHaveLength(1);
  });

  test('one that withdraws its consent keeps its devices, and the admins hear of it once a day', async () => {
    const { world, contoso, fabrikam, manage, sync, fleet } = await createCustomers();
    manage('C-1', {}, contoso);
    await sync();
    contoso.signInError = 700016;
    fabrikam.permissions = [];
    fabrikam.expireTokens();
    await sync();
    const results = await sync();
    expect(results.contoso!.problems).toEqual([expect.stringMatching(/not consented.*single-tenant.*AADSTS700016/)]);
    expect(results.fabrikam!.problems[0]).toMatch(/ManagedDevices.Read.All.*intune consent/);
    expect(results.default!.problems).toEqual([]);
    expect(await fleet()).toEqual(['contoso C-1 intune']);
    const told = () =>
      world.context.db.selectFrom('posts').select('id').where('payload', 'like', '%not consented%').execute();
    const first = (await told()).length;
    expect(first).toBeGreaterThan(0);
    await sync();
    expect(await told()).toHaveLength(first);
    world.skip(DAY);
    await sync();
    expect(await told()).toHaveLength(2 * first);
    expect(await checkTenants(world.context.config, world.context.graphIn)).toMatchObject([
      { organization: 'contoso', ok: false, detail: expect.stringContaining('not consented') },
      { organization: 'fabrikam', ok: false, detail: expect.stringContaining('BitlockerKey.ReadBasic.All') },
    ]);
  });

  test("doctor signs in to each with the folder's credentials, and names the one that fails first", async () => {
    const { world, contoso, fabrikam } = await createCustomers();
    const { folder, context } = world;
    const network = { graph: ({ tenantId }) => ({ [CONTOSO]: contoso, [FABRIKAM]: fabrikam })[tenantId].graph };
    const check = () => tenants.run({ folder, env: {}, config: context.config, network } as any);
    expect((await check()).message).toMatch(/^contoso, fabrikam: MicrosoftAppId is not set/);
    const own = '99999999-9999-4999-8999-999999999999';
    writeFileSync(folder.credentials, `MicrosoftAppId=${own}\nMicrosoftAppTenantId=${own}\nMicrosoftAppPassword=a\n`, {
      mode: 0o600,
    });
    expect(await check()).toMatchObject({
      status: 'ok',
      message: expect.stringMatching(/^contoso, fabrikam: Devices/),
    });
    fabrikam.signInError = 90002;
    expect(await check()).toMatchObject({
      status: 'failed',
      message: expect.stringMatching(/^fabrikam: Entra ID knows no such tenant.* contoso: Devices/),
    });
  });

  test('the run of one that leaves the settings ends', async () => {
    const { world, contoso, restart, untilEnded } = await createCustomers();
    await world.say('admin', 'sync Contoso');
    await restart({});
    await untilEnded(intuneSync);
    expect(world.card('Tenant removed', 'personal')).toBeTruthy();
    expect(contoso.requests).toEqual([]);
  });
});

describe('a tenant without Intune', () => {
  async function withoutIntune(settings = {}) {
    const customers = await createCustomers(settings);
    const { contoso, now } = customers;
    contoso.hasIntune = false;
    contoso.permissions.push('Device.Read.All');
    const register = (displayName: string, changes = {}) =>
      contoso.directory.push({
        deviceId: entraIdOf(displayName),
        displayName,
        approximateLastSignInDateTime: now(),
        ...changes,
      });
    return { ...customers, register };
  }

  test('gives its Windows devices, as unknown, and their keys; Intune takes over when it comes', async () => {
    const { world, contoso, register, manage, backUp, sync, stored, reveal, fleet } = await withoutIntune();
    register('C-1');
    register('C-2', { operatingSystem: 'Windows 10 Pro', approximateLastSignInDateTime: null });
    register('Phone', { operatingSystem: 'IPhone' });
    backUp('C-1', 'C-1', {}, contoso);
    expect((await sync()).contoso).toMatchObject({ added: 2, keys: 1, problems: [], withoutIntune: true });
    expect(await stored('C-1')).toMatchObject({ organization: 'contoso', verdict: 'unknown', owner: null });
    const dialog = JSON.stringify(await reveal('custodian', 'C-1'));
    expect(dialog).toContain(passwordOf('C-1').slice(0, 6));
    expect(dialog).not.toContain('Intune will');
    expect((await sync()).contoso).toMatchObject({ added: 0, updated: 0 });
    const [check] = await checkTenants(world.context.config, world.context.graphIn);
    expect(check).toMatchObject({ ok: true, detail: expect.stringContaining('no Intune') });
    contoso.hasIntune = true;
    manage('C-1', { lastSyncDateTime: contoso.directory[0].approximateLastSignInDateTime }, contoso);
    await sync();
    expect(await stored('C-1')).toMatchObject({ verdict: 'compliant', custody: 'entra' });
    expect(await fleet()).toEqual(['contoso C-1 intune']);
  });

  test('is not asked for Intune where the settings say so, and neither is an own tenant that is switched off', async () => {
    const { cloud, contoso, register, sync } = await withoutIntune({
      intune: { syncOwnTenant: false },
      organizations: { contoso: { tenantId: CONTOSO, intune: false } },
    });
    register('C-1');
    expect(await sync()).toEqual({ contoso: expect.objectContaining({ added: 1, problems: [] }) });
    expect([...cloud.requests, ...contoso.requests].join()).not.toContain('deviceManagement');
  });

  test("passes doctor's check as the bot's own, which is skipped when that is not synced", async () => {
    const { world, contoso } = await withoutIntune({ intune: { syncSchedule: '0 0 * * *' } });
    const {
      folder,
      context: { config },
    } = world;
    const env = { MicrosoftAppId: CONTOSO, MicrosoftAppTenantId: CONTOSO, MicrosoftAppPassword: 'a' };
    const check = () => graph.run({ folder, env, config, network: { graph: () => contoso.graph } } as any);
    expect(await check()).toMatchObject({ status: 'ok' });
    expect(contoso.requests.join()).toContain('/v1.0/devices');
    config.intune.syncOwnTenant = false;
    expect(await check()).toMatchObject({ status: 'skipped' });
  });

  test('merges an agent only if it has escrowed a key that Entra lists for the device', async () => {
    const { world, contoso, register, backUp, sync, fleet } = await withoutIntune();
    for (const name of ['C-1', 'C-2']) {
      register(name);
      await world.device(name, { organization: 'contoso', device: claiming(name) });
    }
    backUp('C-1', 'C-1', {}, contoso);
    backUp('C-2', 'another key', {}, contoso);
    expect((await sync()).contoso).toMatchObject({ merged: 1 });
    await sync();
    expect(await fleet()).toEqual(['contoso C-1 agent', 'contoso C-2 agent', 'contoso C-2 intune']);
  });
});
