import { causeOf } from '../graph/outbound.js';
import type { GraphRequest } from '../graph/types.js';
import { hasCredentials, withCredentials } from '../installation/credentials-file.js';
import { isDemo } from '../installation/open.js';
import { ENTRA_DEVICES, INTUNE_DEVICES, lacksIntune } from '../intune/listings.js';
import { Failure, messageOf } from '../model/errors.js';
import { SECOND } from '../model/time.js';
import { certificateWarning } from '../settings/certificate.js';
import type { Config } from '../settings/config.js';
import { appCredentialsFrom } from '../settings/environment.js';
import { GRAPH_HOST, proxyFor, SERVICE_HOSTS, SIGN_IN_HOST, SIGNING_KEYS_HOST } from '../settings/proxy.js';
import { type Check, DEMO, failed, type Network, NO_CONFIG, ok, skipped, warning } from './examination.js';
import { withinTime } from './within-time.js';

const PATIENCE = 15 * SECOND;

export const teams: Check = {
  name: 'Teams credentials',
  fix: "Set MicrosoftAppId, MicrosoftAppTenantId and the secret's value (not its ID) as the server has them, and check that the secret has not expired. See docs/teams-setup.md.",
  async run({ folder, env, network }) {
    if (isDemo(folder)) return DEMO;
    const app = appCredentialsFrom(withCredentials(folder, env));
    await withinTime(PATIENCE, network.teamsLogin(app));
    const problem = app.kind === 'certificate' && certificateWarning(app, Date.now());
    if (problem) return warning(problem, 'See "Certificates" in docs/configuration.md.');
    return ok(`App ${app.appId} got a token.`);
  },
};

/** A harmless read for each permission that the configuration needs. */
function graphReads({ access, intune }: Config): GraphRequest[] {
  const groups = [...new Set(access.grants.flatMap((grant) => grant.groups))];
  const syncs = intune.syncOwnTenant && intune.syncSchedule;
  const reads: [needed: unknown, path: string, permission: string][] = [
    [groups.length, 'users?$top=1&$select=id', 'User.ReadBasic.All'],
    ...groups.map((id): [true, string, string] => [true, `groups/${id}?$select=id`, 'GroupMember.Read.All']),
    [syncs, 'deviceManagement/managedDevices?$top=1', 'DeviceManagementManagedDevices.Read.All'],
    [syncs, 'informationProtection/bitlocker/recoveryKeys', 'BitlockerKey.ReadBasic.All or BitlockerKey.Read.All'],
    [
      intune.autopilotSchedule,
      'deviceManagement/importedWindowsAutopilotDeviceIdentities?$top=1',
      'DeviceManagementServiceConfig.ReadWrite.All',
    ],
  ];
  return reads.filter(([needed]) => needed).map(([, path, permission]) => ({ path: `/v1.0/${path}`, permission }));
}

export const graph: Check = {
  name: 'Graph credentials',
  fix: "Graph uses the bot's own credentials. Grant its app registration the application permissions, with admin consent.",
  async run({ folder, env, config, network }) {
    if (isDemo(folder)) return DEMO;
    if (!config) return NO_CONFIG;
    const reads = graphReads(config);
    if (reads.length === 0) return skipped('No role is granted to a group, and nothing is scheduled for Intune.');
    const client = network.graph(appCredentialsFrom(withCredentials(folder, env)));
    const problems = new Set<string>();
    const attempt = (read: GraphRequest): Promise<unknown> =>
      withinTime(PATIENCE, client.request(read)).catch((error): unknown => {
        if (lacksIntune(error) && read.permission === INTUNE_DEVICES.permission) return attempt(ENTRA_DEVICES);
        const unknown = error instanceof Failure && error.code === 'not-found';
        return problems.add(unknown ? `Graph does not know ${read.path.replace(/\?.*/, '')}.` : messageOf(error));
      });
    await Promise.all(reads.map(attempt));
    if (problems.size > 0) throw new Failure('setup', [...problems].join(' '));
    return ok(`Graph answered for ${[...new Set(reads.map(({ permission }) => permission))].join(', ')}.`);
  },
};

async function ask(network: Network, url: string, method: string): Promise<{ status: number; text: string }> {
  try {
    const response = await network.fetch(url, { method, redirect: 'manual', signal: AbortSignal.timeout(PATIENCE) });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    throw new Failure('unavailable', `${url} cannot be reached (${causeOf(error)}).`);
  }
}

/** Any answer will do, since it came over TLS from the host itself. */
export const hosts: Check = {
  name: 'outbound hosts',
  fix: 'Allow these hosts on port 443, or set HTTPS_PROXY. If the proxy inspects TLS, name its certificate in NODE_EXTRA_CA_CERTS.',
  async run({ folder, env, network }) {
    if (isDemo(folder)) return DEMO;
    if (!hasCredentials(withCredentials(folder, env))) return skipped('The bot has no credentials to call them with.');
    const routeTo = (host: string): string => {
      const proxy = proxyFor(`https://${host}`, env);
      return proxy ? `${host} through ${proxy.host}` : host;
    };
    const problemsOf = async (names: string[]): Promise<string[]> => {
      const attempts = names.map((host) =>
        network
          .fetch(`https://${host}/`, { method: 'HEAD', redirect: 'manual', signal: AbortSignal.timeout(PATIENCE) })
          .then(
            () => [],
            (error) => [`${routeTo(host)} cannot be reached (${causeOf(error)}).`],
          ),
      );
      return (await Promise.all(attempts)).flat();
    };
    const [usual, ...others] = SERVICE_HOSTS;
    const [needed, optional] = [
      [SIGNING_KEYS_HOST, SIGN_IN_HOST, usual],
      [GRAPH_HOST, ...others],
    ];
    const routes = [...needed, ...optional].map(routeTo);
    const [serious, minor] = await Promise.all([problemsOf(needed), problemsOf(optional)]);
    if (serious.length > 0) throw new Failure('unavailable', [...serious, ...minor].join(' '));
    if (minor.length > 0)
      return warning(minor.join(' '), 'Allow each on port 443, unless your tenant does not use it.');
    return ok(`Reached ${routes.join(', ')}.`);
  },
};

export const publicUrl: Check = {
  name: 'public URL',
  fix: 'Check that the server runs, that the name resolves, and that the proxy has a trusted certificate and passes /api/ on unchanged.',
  async run({ folder, config, network }) {
    if (isDemo(folder)) return DEMO;
    if (!config) return NO_CONFIG;
    const base = config.server.publicUrl?.replace(/\/+$/, '');
    if (!base)
      return warning('server.publicUrl is not set.', 'Set it to where Teams and the agents reach this server.');
    if (!/^https:/i.test(base))
      return failed(
        `${base} is not HTTPS, which Teams and the agents require.`,
        'Put an HTTPS proxy before the server.',
      );
    // Without a token the bot refuses in words of its own, which tells it apart from a proxy's login page.
    for (const url of [`${base}/api/messages`, `${base}/api/v1/agent/check-in`]) {
      const { status, text } = await ask(network, url, 'POST');
      if (!/"code":"(unauthenticated|limited)"/.test(text))
        throw new Failure('setup', `${url} answered ${status}, and not as Drivewarden does.`);
    }
    // A proxy need not publish this one.
    const { text } = await ask(network, `${base}/readyz`, 'GET');
    if (text.includes('"ready":false'))
      return failed(`The server is not ready: ${text}`, "The cause is in the server's log.");
    return ok(`Drivewarden answers at ${base}.`);
  },
};
