import { Command } from 'commander';
import { testWebhooks, webhookHealth } from '../../services/webhooks/health.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printRecords } from '../print.js';

const list = dataCommand('list', 'List the webhooks, with their waiting events and last error')
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context) => {
      const records = (await webhookHealth(context)).map((health) => ({ ...health }));
      printRecords(records, ['name', 'waiting', 'problem'], options);
    }),
  );

const test = dataCommand('test', 'Send a signed test event, and exit with 1 if a receiver does not take it')
  .argument('[name]', 'one webhook; without it, each')
  .action((name: string | undefined, options: DataOptions) =>
    withInstallation(options, async (context, actor) => {
      for (const { name: tried, problem } of await testWebhooks(context, actor, name)) {
        console.log(`${tried}: ${problem ?? 'The receiver took the test event.'}`);
        if (problem) process.exitCode = 1;
      }
    }),
  );

export const command: Command = new Command('webhooks')
  .description('The ticket systems and other receivers that get events')
  .addCommand(list)
  .addCommand(test);
