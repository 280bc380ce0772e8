// The stages of `setup` that only look. What nobody has done yet is waiting, and has not failed.
import { hosts, publicUrl, teams } from '../../services/health/check-network.js';
import { runCheck } from '../../services/health/doctor.js';
import type { Check } from '../../services/health/examination.js';
import { withinTime } from '../../services/health/within-time.js';
import { messageOf } from '../../services/model/errors.js';
import { cleanText } from '../../services/model/text.js';
import { SECOND } from '../../services/model/time.js';
import { readChannels } from '../../services/outbox/subscriptions.js';
import type { AppCredentials } from '../../services/settings/environment.js';
import type { Context } from '../../services/store/context.js';
import { permissionsFor } from './features.js';
import { grantCommands, shellWord } from './registration.js';
import { commandFor, type Run, type Stage, stageOf } from './stage.js';
import { filesIn } from './write-files.js';

const [OFFLINE, UNREGISTERED] = ['It was not checked, because of --offline.', 'The bot is not registered yet.'];

async function fromDoctor({ folder, env, network }: Run, { config }: Context, check: Check): Promise<Stage> {
  if (!network) return stageOf(check.name, 'skipped', OFFLINE);
  const { status, message, fix } = await runCheck(check, { folder, configFile: folder.config, env, network, config });
  return stageOf(check.name, status === 'ok' ? 'done' : status, message, fix);
}

async function graphPermissions({ answers, network }: Run, app: AppCredentials): Promise<Stage> {
  const [name, wanted] = ['Graph permissions', permissionsFor(answers.features)];
  if (wanted.length === 0) return stageOf(name, 'done', 'No chosen feature needs any.');
  try {
    const held = network ? await withinTime(15 * SECOND, network.graph(app).permissions()) : [];
    const missing = wanted.filter((permission) => !held.includes(permission));
    if (missing.length === 0) return stageOf(name, 'done', wanted.join(', '));
    const message = network ? `The bot's token does not list ${missing.join(', ')}.` : OFFLINE;
    const commands = grantCommands(app.appId, missing, app.kind === 'managed-identity');
    return stageOf(
      name,
      'waiting',
      message,
      'Grant the permissions, unless you just have: they take some minutes to show.',
      commands,
    );
  } catch (error) {
    return stageOf(name, 'failed', cleanText(messageOf(error), 500), "Check the bot's credentials.");
  }
}

function startCommands(run: Run): string[] {
  const { behind, url } = run.answers;
  if (behind === 'compose') return [`DRIVEWARDEN_HOST=${new URL(url).host} docker compose --profile https up --detach`];
  const caddy = [
    `sudo install -b -m 644 ${shellWord(filesIn(run.folder).caddyfile)} /etc/caddy/Caddyfile`,
    'sudo systemctl reload-or-restart caddy',
  ];
  return [...(behind === 'caddy' ? caddy : []), commandFor(run, 'serve')];
}

/** Once Teams or a device has got through, an address that does not answer is a fault. */
async function publicAddress(run: Run, context: Context, hasWorked: boolean): Promise<Stage> {
  const stage = await fromDoctor(run, context, publicUrl);
  if (stage.status === 'done' || hasWorked) return stage;
  const next = `Point ${new URL(run.answers.url).hostname} at this machine, open ports 80 and 443, and start the server.`;
  return { ...stage, status: 'waiting', next, commands: startCommands(run) };
}

export async function checkStages(run: Run, context: Context, app: AppCredentials | undefined): Promise<Stage[]> {
  const [CHANNEL, DEVICE] = ['alert channel', 'first device'];
  if (!app) return [teams.name, publicUrl.name, CHANNEL, DEVICE].map((name) => stageOf(name, 'skipped', UNREGISTERED));
  const files = filesIn(run.folder);
  const channels = await readChannels(context);
  const enrolled = context.db.selectFrom('devices').select('hostname').where('token_hash', 'is not', null);
  const device = await enrolled.orderBy('enrolled_at').limit(1).executeTakeFirst();
  const outside = await Promise.all([
    fromDoctor(run, context, hosts),
    fromDoctor(run, context, teams),
    graphPermissions(run, app),
    publicAddress(run, context, channels.length > 0 || device !== undefined),
  ]);
  return [
    ...outside,
    channels.length > 0
      ? stageOf(CHANNEL, 'done', cleanText(channels.map(({ name }) => name).join(', '), 300))
      : stageOf(
          CHANNEL,
          'waiting',
          'No channel gets alerts yet.',
          `Upload ${files.app} in the Teams admin center, under Teams apps > Manage apps. Add Drivewarden to a team, press "Send alerts here" on its welcome card, and say "@Drivewarden test alert".`,
        ),
    device
      ? stageOf(DEVICE, 'done', `${cleanText(device.hostname, 100)} has enrolled.`)
      : stageOf(
          DEVICE,
          'waiting',
          'No device has enrolled yet.',
          `Copy ${files.zip} to a Windows device, and run this there in PowerShell as an administrator.`,
          [
            'Expand-Archive drivewarden-agent.zip drivewarden-agent',
            String.raw`powershell.exe -NoProfile -ExecutionPolicy Bypass -File drivewarden-agent\Install.ps1`,
          ],
        ),
  ];
}
