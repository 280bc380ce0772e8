import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { type ReloadAnswer, reloadAnswers, requestReload } from '../../services/admin/reload.js';
import { misspeltSettings } from '../../services/health/misspelt-names.js';
import { Failure } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { SECOND } from '../../services/model/time.js';
import type { Context } from '../../services/store/context.js';
import { checkWebhookFiles } from '../../services/webhooks/webhooks.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printJson } from '../print.js';

/** Servers look once a second. */
const PATIENCE = 3 * SECOND;

/** SQLite has one server. How many share a PostgreSQL is not known, so they all get the whole time. */
async function awaitAnswers(context: Context, request: number): Promise<ReloadAnswer[]> {
  for (const end = Date.now() + PATIENCE; ; await sleep(100)) {
    const answers = await reloadAnswers(context, request);
    if (Date.now() > end || (answers.length > 0 && context.store.dialect === 'sqlite')) return answers;
  }
}

export const command: Command = dataCommand('reload', 'Have every running server read its settings again')
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      checkWebhookFiles(context.config);
      const warnings = await misspeltSettings(context);
      for (const warning of warnings) console.error(`Warning: ${warning}`);
      const servers = await awaitAnswers(context, await requestReload(context, actor));
      const lines = servers.map(
        ({ server, reloaded, detail }) => `${reloaded ? 'Reloaded' : 'Not reloaded'} on ${server}. ${detail}`,
      );
      if (options.json) printJson({ servers, warnings });
      else
        console.log(lines.join('\n') || 'The settings are valid, but no server answered. One reads them as it starts.');
      const refusals = servers.filter(({ reloaded }) => !reloaded).length;
      if (refusals > 0) throw new Failure('setup', `${plural(refusals, 'server')} kept the old settings.`);
    }),
  );
