// The built command would call Microsoft itself, so these run in this process, with the local Graph in its place.

import { afterEach, expect, test, vi } from 'vitest';
import { command as autopilot } from '../../cli/commands/autopilot.js';
import { command as intune } from '../../cli/commands/intune.js';
import { graphAs } from '../../services/graph/credentials.js';
import { addHardwareHash } from '../../services/intune/hardware-hashes.js';
import { transact } from '../../services/store/context.js';
import { startGraph } from '../support/graph-server.js';
import { CONTOSO } from './customers.js';
import { createTenant } from './tenant.js';

vi.mock('../../services/graph/credentials.js');
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function commandLine(config = {}, customer?) {
  const tenant = await createTenant(config);
  vi.mocked(graphAs).mockImplementation((_, tenantId) => (tenantId ? customer : tenant.cloud).graph);
  for (const [name, value] of Object.entries({ ...tenant.world.env, MicrosoftAppId: 'app' })) vi.stubEnv(name, value);
  const printed = vi.spyOn(console, 'log').mockImplementation(() => {});
  async function run(command, ...args: string[]) {
    printed.mockClear();
    const parsed = command.parseAsync([...args, '--data', tenant.world.folder.path], { from: 'user' });
    const failure = await parsed.then(
      () => undefined,
      ({ message }) => message,
    );
    return { failure, output: printed.mock.calls.join('\n') };
  }
  return { ...tenant, run };
}

test('intune sync prints what it read, and fails when that was not everything', async () => {
  const { cloud, manage, backUp, run } = await commandLine();
  manage('LT-1');
  backUp('LT-1');
  expect(await run(intune, 'sync')).toEqual({ output: 'Read 1 Windows device (1 added) and 1 key ID.' });
  cloud.fail({ on: /managedDevices/, status: 403 });
  const { failure, output } = await run(intune, 'sync', '--json');
  expect(failure).toContain('DeviceManagementManagedDevices.Read.All');
  expect(JSON.parse(output)).toMatchObject({ devices: 0, retired: 0, keys: 1 });
});

test('autopilot import prints each failure, and fails', async () => {
  const { world, cloud, run } = await commandLine();
  expect(await run(autopilot, 'import')).toEqual({ output: 'No hardware hashes are waiting.' });
  const entry = { serial: 'A', productKey: null, hash: 'aGFzaA==', groupTag: null, assignedUser: 'nobody' };
  await transact(world.context, (tx) => addHardwareHash(tx, entry));
  cloud.rejectedSerials = ['A'];
  expect(await run(autopilot, 'import')).toEqual({
    failure: 'Autopilot did not take 1 device.',
    output: expect.stringMatching(/^1 failed\.\n.*assigned user is not valid.*\nSerial: A\n/),
  });
});

test('intune sync and status show each tenant, and keep the totals where they were', async () => {
  const contoso = await startGraph();
  const { manage, run } = await commandLine({ organizations: { contoso: { tenantId: CONTOSO } } }, contoso);
  manage('LT-1');
  manage('LT-2', {}, contoso);
  contoso.signInError = 7000229;
  const refused = await run(intune, 'sync', '--json');
  expect(refused.failure).toMatch(/^contoso: This tenant has not consented/);
  expect(JSON.parse(refused.output)).toMatchObject({
    devices: 1,
    tenants: [
      { organization: 'default', tenantId: null, state: 'ok' },
      { organization: 'contoso', tenantId: CONTOSO, state: 'failed' },
    ],
  });
  expect((await run(intune, 'status')).output).toMatch(
    /^contoso: failed\..*\ncontoso: This tenant.*\ndefault .*: ok\./,
  );
  contoso.signInError = null;
  const { output } = await run(intune, 'sync', '--json', '--organization', 'Contoso');
  expect(JSON.parse(output)).toMatchObject({ devices: 1, problems: [], tenants: [{ organization: 'contoso' }] });
  expect(JSON.parse((await run(intune, 'status', '--json')).output).last).toMatchObject({ devices: 2, problems: [] });
});

test('intune consent prints the link of one tenant, for the app that will sign in there', async () => {
  const { run } = await commandLine({ organizations: { contoso: { tenantId: CONTOSO }, plain: {} } });
  const app = '99999999-9999-4999-8999-999999999999';
  vi.stubEnv('DRIVEWARDEN_SYNC_APP_ID', app);
  vi.stubEnv('DRIVEWARDEN_SYNC_APP_PASSWORD', 'secret');
  const link = new URL(/^https:.*/m.exec((await run(intune, 'consent', 'Contoso')).output)![0]);
  expect(link.origin + link.pathname).toBe(`https://login.microsoftonline.com/${CONTOSO}/v2.0/adminconsent`);
  expect(Object.fromEntries(link.searchParams)).toEqual({
    client_id: app,
    scope: 'https://graph.microsoft.com/.default',
    redirect_uri: 'https://entra.microsoft.com',
  });
  expect((await run(intune, 'consent', 'plain')).failure).toContain('These have one: contoso.');
});
