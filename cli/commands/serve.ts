import type { Command } from 'commander';
import { graphAs } from '../../services/graph/credentials.js';
import { logDestination } from '../../services/installation/log-destination.js';
import { createLogger } from '../../services/installation/logger.js';
import { isDemo, openInstallation } from '../../services/installation/open.js';
import { Failure } from '../../services/model/errors.js';
import { appCredentialsFrom, secretFrom } from '../../services/settings/environment.js';
import { asWholeNumber, type DataOptions, dataCommand, readSettings } from '../installation.js';
import { untilStopped } from '../until-stopped.js';

async function serve(options: DataOptions & { port?: number }): Promise<void> {
  const { env } = process;
  const app = appCredentialsFrom(env);
  const { folder, config } = readSettings(options);
  if (isDemo(folder))
    throw new Failure(
      'setup',
      `${folder.path} holds a demo, which never runs as production. Use another --data folder.`,
    );
  const stopped = untilStopped();
  const log = createLogger(config.server.logLevel, logDestination(1));
  const context = await openInstallation({ folder, env, config, log, graph: graphAs(() => app) });
  try {
    const { startBot } = await import('../../bot/start-bot.js');
    const { host, port } = config.server;
    const metricsToken = secretFrom(env, 'DRIVEWARDEN_METRICS_TOKEN');
    const bot = await startBot(context, { host, port: options.port ?? port, teams: { app }, metricsToken });
    bot.schedule.start();
    log.info({ host, port: bot.port, database: context.store.dialect }, 'Drivewarden is listening.');
    if (config.access.grants.length === 0)
      log.warn('Nobody has a role yet. Grant one under access.grants in drivewarden.yaml.');
    await stopped;
    await bot.stop();
    log.info('Drivewarden has stopped.');
  } finally {
    await context.store.close();
  }
}

export const command: Command = dataCommand('serve', 'Run the bot')
  .option('--port <number>', 'listen here instead of on server.port', asWholeNumber(0, 65_535))
  .action(serve);
