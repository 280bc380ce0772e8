import type { Command } from 'commander';
import { logMisspeltSettings, replicaChores } from '../../bot/schedule/replica-chores.js';
import { SYSTEM } from '../../services/access/actors.js';
import { createReloader } from '../../services/admin/reload.js';
import { graphAs } from '../../services/graph/credentials.js';
import { withCredentials } from '../../services/installation/credentials-file.js';
import { dataFolder } from '../../services/installation/data-folder.js';
import { logDestination } from '../../services/installation/log-destination.js';
import { createLogger } from '../../services/installation/logger.js';
import { isDemo, openInstallation } from '../../services/installation/open.js';
import { Failure, messageOf } from '../../services/model/errors.js';
import { certificateWarning } from '../../services/settings/certificate.js';
import { appCredentialsFrom, secretFrom } from '../../services/settings/environment.js';
import { proxyOf } from '../../services/settings/proxy.js';
import { checkWebhookFiles } from '../../services/webhooks/webhooks.js';
import { asWholeNumber, type DataOptions, dataCommand, readSettings } from '../installation.js';
import { exitSoon, hangUps, untilStopped } from '../until-stopped.js';

async function serve(options: DataOptions & { port?: number }): Promise<void> {
  const env = withCredentials(dataFolder(options.data), process.env);
  const app = appCredentialsFrom(env);
  const proxy = proxyOf(env)?.host;
  const { folder, config } = readSettings(options);
  if (isDemo(folder))
    throw new Failure(
      'setup',
      `${folder.path} holds a demo, which never runs as production. Use another --data folder.`,
    );
  checkWebhookFiles(config);
  const stopped = untilStopped();
  const onHangUp = hangUps();
  const log = createLogger(config.server.logLevel, logDestination(1));
  const graph = graphAs(() => app);
  const context = await openInstallation({ folder, env, config, log, graph });
  try {
    const reloader = await createReloader(context, () => readSettings(options).config);
    const ownChores = replicaChores(reloader, graph);
    const { startBot } = await import('../../bot/start-bot.js');
    const { host, port } = config.server;
    const metricsToken = secretFrom(env, 'DRIVEWARDEN_METRICS_TOKEN');
    const bot = await startBot(context, { host, port: options.port ?? port, teams: { app }, metricsToken, ownChores });
    bot.schedule.start();
    log.info({ host, port: bot.port, database: context.store.dialect, proxy }, 'Drivewarden is listening.');
    onHangUp(() =>
      reloader
        .request({ ...SYSTEM, origin: 'SIGHUP' })
        .catch((error) => log.error(`The settings were not reloaded: ${messageOf(error)}`)),
    );
    const certificateProblem = app.kind === 'certificate' && certificateWarning(app, Date.now());
    if (certificateProblem) log.warn(certificateProblem);
    await logMisspeltSettings(context);
    if (config.access.grants.length === 0)
      log.warn('Nobody has a role yet. Grant one under access.grants in drivewarden.yaml.');
    await stopped;
    await bot.stop();
    log.info('Drivewarden has stopped.');
  } finally {
    await context.store.close();
    exitSoon();
  }
}

export const command: Command = dataCommand('serve', 'Run the bot')
  .option('--port <number>', 'listen here instead of on server.port', asWholeNumber(0, 65_535))
  .action(serve);
