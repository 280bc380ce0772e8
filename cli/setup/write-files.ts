// The stages of `setup` that write files. Each can be run again, and leaves alone what is right already.
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createToken, listTokens, tokenState } from '../../services/access/tokens.js';
import type { Actor } from '../../services/access/types.js';
import { hasCredentials, importCredentials, withCredentials } from '../../services/installation/credentials-file.js';
import type { DataFolder } from '../../services/installation/data-folder.js';
import { type Edit, editSettings } from '../../services/installation/edit-settings.js';
import { replaceFile } from '../../services/installation/replace-file.js';
import { packageRoot } from '../../services/model/package-root.js';
import { DAY, isoTime } from '../../services/model/time.js';
import { agentPackage } from '../../services/packaging/agent-package.js';
import { teamsAppPackage } from '../../services/packaging/teams-app.js';
import { type Config, DEFAULT_PLACE } from '../../services/settings/config.js';
import { type AppCredentials, appCredentialsFrom } from '../../services/settings/environment.js';
import { loadConfig } from '../../services/settings/load-config.js';
import type { Context } from '../../services/store/context.js';
import { readProgress, saveProgress } from './answers.js';
import { featuresOf } from './features.js';
import { type Run, type Stage, stageOf } from './stage.js';

export const filesIn = ({
  path,
}: DataFolder): Record<'registration' | 'app' | 'zip' | 'intunewin' | 'caddyfile', string> => ({
  registration: join(path, 'registration.env'),
  app: join(path, 'drivewarden-teams.zip'),
  zip: join(path, 'drivewarden-agent.zip'),
  intunewin: join(path, 'drivewarden-agent.intunewin'),
  caddyfile: join(path, 'Caddyfile'),
});

const PROXY_EDITS: Record<Run['answers']['behind'], Edit[]> = {
  caddy: [
    ['default', 'server', 'host', '127.0.0.1'],
    ['default', 'server', 'trustedProxies', ['127.0.0.1']],
  ],
  // Docker picks the network's addresses from these ranges, and publishes the server's own port on loopback alone.
  compose: [['default', 'server', 'trustedProxies', ['172.16.0.0/12', '192.168.0.0/16']]],
  other: [],
};

/** Gives whether the settings changed. A default is written when it is first chosen, so that one may remove it later. */
export function writeSettings({ folder, answers }: Run): boolean {
  const { url, admin, register, features, behind, organization } = answers;
  const earlier = readProgress(folder);
  const isEverywhere = ({ organizations, locations }: Config['access']['grants'][number]): boolean =>
    !organizations && !locations;
  const admins = loadConfig(folder.config).access.grants.filter(
    (grant) => grant.role === 'admin' && isEverywhere(grant),
  );
  const edits: Edit[] = [
    ['set', 'server', 'publicUrl', url],
    ...(earlier.behind === behind ? [] : PROXY_EDITS[behind]),
  ];
  if (admin && !admins.some(({ users }) => users.includes(admin)))
    edits.push(['add', 'access', 'grants', { role: 'admin', users: [admin] }]);
  for (const { schedule } of featuresOf(features.filter((name) => !earlier.features?.includes(name)))) {
    if (schedule) edits.push(['default', 'intune', ...schedule]);
    if (schedule && organization !== DEFAULT_PLACE) edits.push(['default', 'intune', 'organization', organization]);
  }
  const changed = editSettings(folder.config, edits);
  saveProgress(folder, { register, features, behind, organization });
  return changed;
}

/** Gives nothing until the bot is registered. */
export function adoptCredentials({ folder, env, credentials }: Run): AppCredentials | undefined {
  const { registration } = filesIn(folder);
  if (credentials && resolve(credentials) !== registration) importCredentials(folder, credentials);
  // A command that failed leaves an empty file behind its redirection.
  else if (credentials || (existsSync(registration) && statSync(registration).size > 0)) {
    importCredentials(folder, registration);
    // Its permissions are the tool's, and at the next run it would undo a change of the secret.
    rmSync(registration);
  }
  const all = withCredentials(folder, env);
  return hasCredentials(all) ? appCredentialsFrom(all) : undefined;
}

export function writeAppPackage({ folder, answers }: Run, app: AppCredentials | undefined): Stage {
  if (!app) return stageOf('app package', 'skipped', "It needs the bot's app ID.");
  const file = filesIn(folder).app;
  replaceFile(file, teamsAppPackage({ appId: app.appId, url: answers.url }));
  return stageOf('app package', 'done', file);
}

export async function writeAgentPackages({ folder, answers }: Run, context: Context, actor: Actor): Promise<Stage> {
  const { url, organization } = answers;
  const [files, { agent }] = [filesIn(folder), readProgress(folder)];
  const formats = ['zip', 'intunewin'] as const;
  const earlier = (await listTokens(context, actor)).find(({ id }) => id === agent?.tokenId);
  const fits =
    agent?.url === url && earlier?.organization === organization && formats.some((format) => existsSync(files[format]));
  let token = fits && tokenState(earlier, context.clock()) === 'active' ? earlier : undefined;
  if (!token) {
    const request = { name: 'setup', organization, location: DEFAULT_PLACE, lifetime: 90 * DAY, maxUses: null };
    const created = await createToken(context, actor, { kind: 'enrollment', ...request });
    for (const format of formats)
      replaceFile(files[format], agentPackage(format, { url, enrollmentToken: created.token }), 0o600);
    saveProgress(folder, { agent: { url, tokenId: created.id } });
    token = created;
  }
  const validity = `Whoever has one can enroll devices until ${isoTime(token.expires_at)} (token ${token.id}).`;
  const replaced =
    earlier && earlier !== token && tokenState(earlier, context.clock()) === 'active'
      ? ` The earlier packages still enroll devices, until you run "drivewarden tokens revoke ${earlier.id}".`
      : '';
  return stageOf('agent package', 'done', `${files.zip}, and .intunewin for Intune. ${validity}${replaced}`);
}

export function writeProxyConfiguration({ folder, answers }: Run, { server }: Config): Stage {
  const name = 'proxy configuration';
  if (answers.behind === 'compose') return stageOf(name, 'done', 'deploy/compose.yaml runs Caddy.');
  if (answers.behind === 'other')
    return stageOf(
      name,
      'done',
      `Your own proxy passes ${answers.url} to port ${server.port}, and waits over 60 seconds for an answer.`,
    );
  const host = ['0.0.0.0', '::'].includes(server.host) ? '127.0.0.1' : server.host;
  const caddyfile = readFileSync(join(packageRoot, 'deploy', 'Caddyfile'), 'utf8')
    .replace('{$DRIVEWARDEN_HOST}', new URL(answers.url).host)
    .replace(/\{\$DRIVEWARDEN_UPSTREAM.*?\}/, `${host.includes(':') ? `[${host}]` : host}:${server.port}`);
  const file = filesIn(folder).caddyfile;
  const [written, present] = [readProgress(folder).caddyfile, existsSync(file) && readFileSync(file, 'utf8')];
  if (present !== false && present !== written && present !== caddyfile)
    return caddyfile === written
      ? stageOf(name, 'done', `${file}, with your changes.`)
      : stageOf(
          name,
          'warning',
          `${file} has changes of yours, so it was left alone.`,
          'Check its address and port, or delete it to get a new one.',
        );
  replaceFile(file, caddyfile);
  saveProgress(folder, { caddyfile });
  return stageOf(name, 'done', file);
}
