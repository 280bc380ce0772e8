import { requestReload } from '../../services/admin/reload.js';
import { misspeltSettings } from '../../services/health/misspelt-names.js';
import { hasCredentials } from '../../services/installation/credentials-file.js';
import { initFolder } from '../../services/installation/data-folder.js';
import { Failure } from '../../services/model/errors.js';
import { certificateWarning } from '../../services/settings/certificate.js';
import type { AppCredentials } from '../../services/settings/environment.js';
import { objectId } from '../../services/settings/policy.js';
import type { Context } from '../../services/store/context.js';
import { withInstallation } from '../installation.js';
import { adminsOf, hasAdmin, readProgress } from './answers.js';
import { checkStages } from './check-stages.js';
import { registerCommands } from './registration.js';
import { commandFor, type Run, type Stage, stageOf } from './stage.js';
import {
  adoptCredentials,
  filesIn,
  writeAgentPackages,
  writeAppPackage,
  writeProxyConfiguration,
  writeSettings,
} from './write-files.js';

const REGISTRATION = 'registration';

function doubtsAbout({ folder, answers: { url } }: Run, app: AppCredentials): string[] {
  const earlierUrl = readProgress(folder).agent?.url ?? url;
  const doubts = [
    app.kind === 'certificate' && certificateWarning(app, Date.now()),
    app.kind === 'secret' &&
      objectId.safeParse(app.password).success &&
      "The secret is a GUID, so it is probably the secret's ID. Use its value.",
    earlierUrl !== url &&
      `The address has changed. Set the bot's messaging endpoint at Microsoft to ${url}/api/messages.`,
  ];
  return doubts.flatMap((doubt) => doubt || []);
}

function registration(run: Run): { stage: Stage; app?: AppCredentials } {
  const { folder, env, answers } = run;
  const commands = registerCommands(
    answers,
    answers.behind === 'compose' ? 'registration.env' : filesIn(folder).registration,
  );
  if (answers.behind === 'compose')
    commands.push(
      `docker compose run --rm -T --entrypoint tee drivewarden registration.env < registration.env > /dev/null && rm registration.env`,
    );
  try {
    const app = adoptCredentials(run);
    if (!app)
      return {
        stage: stageOf(
          REGISTRATION,
          'waiting',
          'The bot has no credentials yet.',
          'Register the bot. These commands write its credentials where setup looks for them.',
          commands,
        ),
      };
    const source = `App ${app.appId}, from ${hasCredentials(env) ? 'the environment' : folder.credentials}.`;
    const problem = doubtsAbout(run, app).join(' ');
    return { app, stage: stageOf(REGISTRATION, problem ? 'warning' : 'done', source, problem || null) };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return {
      stage: stageOf(
        REGISTRATION,
        'failed',
        error.message,
        'Correct the credentials, or name another file with --credentials.',
      ),
    };
  }
}

async function settings({ folder }: Run, context: Context): Promise<Stage> {
  const warnings = (await misspeltSettings(context)).join(' ');
  return stageOf('settings', warnings ? 'warning' : 'done', folder.config, warnings || null);
}

const firstAdmin = (run: Run, { config }: Context): Stage =>
  hasAdmin(config)
    ? stageOf(
        'first admin',
        'done',
        `Admins: ${adminsOf(config).join(', ')}. To remove one, edit access.grants in the settings.`,
      )
    : stageOf(
        'first admin',
        'waiting',
        'Nobody is an admin yet.',
        'Name the first admin before you choose a channel. Once the bot is in Teams, saying "whoami" to it shows your object ID.',
        [`${commandFor(run, 'setup')} --admin OBJECT_ID`],
      );

/** Does every stage that is due, and gives how each stands. */
export function runSetup(run: Run): Promise<Stage[]> {
  const { folder, env, answers } = run;
  const written = initFolder(folder, env);
  const changed = writeSettings(run);
  const { stage: registered, app } = registration(run);
  const options = { data: folder.path, organization: answers.organization };
  return withInstallation(options, async (context, actor) => {
    if (changed && !written.includes(folder.config)) await requestReload(context, actor);
    const advice = 'Keep a copy away from this machine and its backups: without it, no stored recovery key opens.';
    return [
      await settings(run, context),
      stageOf('master key', 'done', `${context.keyring.source}. ${advice}`),
      firstAdmin(run, context),
      registered,
      writeAppPackage(run, app),
      await writeAgentPackages(run, context, actor),
      writeProxyConfiguration(run, context.config),
      ...(await checkStages(run, context, app)),
    ];
  });
}
