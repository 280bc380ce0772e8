// The production bot, with the sandbox as its Teams.

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startBot } from '../bot/start-bot.js';
import type { TeamsSettings } from '../bot/teams/settings.js';
import { DEMO_CHECK } from '../sandbox/fleet/checks.js';
import { SITES, siteOf } from '../sandbox/fleet/customers.js';
import { runFleet } from '../sandbox/fleet/run-fleet.js';
import { sandboxUsers } from '../sandbox/people.js';
import { type Sandbox, startSandbox } from '../sandbox/start-sandbox.js';
import { SYSTEM } from '../services/access/actors.js';
import { createToken } from '../services/access/tokens.js';
import { registerChecks } from '../services/admin/checks.js';
import { assignOwner } from '../services/admin/devices.js';
import { createReloader } from '../services/admin/reload.js';
import { findExactly } from '../services/fleet/find.js';
import { type DataFolder, dataFolder, initFolder } from '../services/installation/data-folder.js';
import { logDestination } from '../services/installation/log-destination.js';
import { createLogger } from '../services/installation/logger.js';
import { isDemo, openInstallation } from '../services/installation/open.js';
import { Failure } from '../services/model/errors.js';
import { DAY } from '../services/model/time.js';
import { dueConversations } from '../services/outbox/outbox.js';
import { readChecks } from '../services/packaging/checks.js';
import { postDigests } from '../services/reports/digest.js';
import { type Config, DEFAULT_PLACE, roles } from '../services/settings/config.js';
import { loadConfig } from '../services/settings/load-config.js';
import type { Context } from '../services/store/context.js';
import { simulateHistory } from './demo-history.js';
import { asPlace } from './installation.js';

export interface Demo {
  bot: string;
  sandbox: string;
  enrollmentToken: string;
  stop(): Promise<void>;
}

export const teamsSettingsOf = (sandbox: Sandbox): TeamsSettings => ({
  app: { kind: 'secret', appId: sandbox.appId, tenantId: sandbox.tenantId, password: sandbox.appPassword },
  standIn: sandbox,
});

/** Each of the sandbox's users who is named after a role holds it, unless the settings grant that user something. */
export function withSandboxRoles(config: Config): Config {
  const named = config.access.grants.flatMap(({ users }) => users);
  const grants = roles
    .map((role) => ({ role, users: [sandboxUsers[role].objectId], groups: [] }))
    .filter(({ users }) => !named.includes(users[0] ?? ''));
  return { ...config, access: { ...config.access, grants: [...config.access.grants, ...grants] } };
}

/** Contoso has a check turned on. Its fleet includes this machine, which runs none, and whose volumes may have no letters. */
function withContoso(config: Config): Config {
  const contoso = config.organizations.contoso ?? { policy: {}, locations: {}, devices: {} };
  const devices = {
    [hostname().toLowerCase()]: {
      policy: { forecast: { includeUnassignedVolumes: true }, checks: { [DEMO_CHECK]: 'off' as const } },
    },
    ...contoso.devices,
  };
  const checks = { [DEMO_CHECK]: 'on' as const, ...config.policy.checks, ...contoso.policy.checks };
  const policy = { ...contoso.policy, checks };
  return { ...config, organizations: { ...config.organizations, contoso: { ...contoso, policy, devices } } };
}

/** So that Owner can get their own key, unless the settings say otherwise. */
const withSelfService = (config: Config): Config => ({
  ...config,
  policy: { ...config.policy, keys: { selfService: true, ...config.policy.keys } },
});

async function assignOwnersLaptop(context: Context): Promise<void> {
  const { email } = sandboxUsers.owner;
  for (const { id } of await findExactly(context, SYSTEM, [email])) await assignOwner(context, SYSTEM, id, email);
}

function prepare(data: string): DataFolder {
  const folder = dataFolder(data);
  if (!isDemo(folder) && (existsSync(folder.database) || existsSync(folder.masterKey))) {
    throw new Failure(
      'setup',
      `${folder.path} holds a production installation, which never runs as a demo. Use another --data folder.`,
    );
  }
  mkdirSync(folder.path, { recursive: true, mode: 0o700 });
  writeFileSync(folder.demoMarker, 'This folder holds a Drivewarden demo.\n');
  initFolder(folder, {});
  return folder;
}

export async function startDemo(options: {
  port: number;
  data: string;
  config?: string;
  fleet: number;
}): Promise<Demo> {
  const folder = prepare(options.data);
  const readSettings = (): Config =>
    withSelfService(withContoso(withSandboxRoles(loadConfig(options.config ?? folder.config))));
  const config = readSettings();
  const stops: (() => Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    for (const stopOne of stops.splice(0).reverse()) await stopOne();
  };
  try {
    const log = createLogger(config.server.logLevel, logDestination(join(folder.path, 'demo.log')));
    const context = await openInstallation({ folder, env: {}, config, log });
    stops.push(() => context.store.close());
    const sandbox = await startSandbox({ port: options.port, stateFile: join(folder.path, 'sandbox.json') });
    stops.push(sandbox.stop);
    const reloader = await createReloader(context, readSettings);
    const bot = await startBot(context, {
      host: '127.0.0.1',
      port: options.port && options.port + 1,
      teams: teamsSettingsOf(sandbox),
      ownChores: { reload: reloader.follow },
    });
    stops.push(bot.stop);
    const botUrl = `http://127.0.0.1:${bot.port}`;
    sandbox.connect(botUrl);

    const tokenFor = async (organization: string, location: string): Promise<string> =>
      (
        await createToken(context, SYSTEM, {
          kind: 'enrollment',
          name: 'demo',
          organization,
          location,
          lifetime: 30 * DAY,
          maxUses: null,
        })
      ).token;
    const fresh = !sandbox.isInstalled('channel');
    if (fresh) await sandbox.install('channel', 'admin');
    // After a restart this tells the bot the sandbox's new address.
    await (fresh
      ? sandbox.say({ user: 'admin', conversation: 'channel', text: 'subscribe' })
      : sandbox.act({
          user: 'admin',
          conversation: 'channel',
          action: { type: 'Action.Execute', verb: 'list.alerts', data: {} },
        }));
    const sites = new Set(Array.from({ length: options.fleet && options.fleet + 1 }, (_, index) => siteOf(index)));
    const enrollmentTokens: string[] = [];
    for (const [n, { organization, location }] of SITES.entries())
      enrollmentTokens.push(sites.has(n) ? await tokenFor(asPlace(organization), asPlace(location)) : '');
    const checks = options.fleet > 0 ? readChecks().filter(({ name }) => name === DEMO_CHECK) : [];
    await registerChecks(context, SYSTEM, checks);
    const fleet = await runFleet({
      checks: Object.fromEntries(checks.map(({ name, hash }) => [name, hash])),
      botUrl,
      enrollmentTokens,
      size: options.fleet,
      stateFile: join(folder.path, 'fleet.json'),
    });
    stops.push(fleet.stop);
    await simulateHistory(context);
    if (fresh) await assignOwnersLaptop(context);
    if (fresh && options.fleet > 0) await postDigests(context, Date.now());

    // The address is printed once the first cards are in the channel.
    await bot.schedule.runOnce();
    bot.schedule.start();
    for (let waits = 0; waits < 50 && (await dueConversations(context)).length > 0; waits++) await sleep(100);
    return { bot: botUrl, sandbox: sandbox.url, enrollmentToken: await tokenFor(DEFAULT_PLACE, DEFAULT_PLACE), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
