import { Command } from 'commander';
import { listChannels, removeChannel } from '../../services/admin/channels.js';
import { subscriptionWords } from '../../services/settings/area.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { type Format, printRecords } from '../print.js';

const list = dataCommand('list', 'List the subscribed channels')
  .option('--json', 'print JSON')
  .action((options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const channels = await listChannels(context, actor);
      const records = channels.map(({ id, name, subscription, problem }) => ({
        name,
        gets: subscriptionWords(subscription),
        problem,
        id,
      }));
      printRecords(records, ['name', 'gets', 'problem', 'id'], options);
    }),
  );

const remove = dataCommand('remove', 'Unsubscribe a channel, such as one that was deleted')
  .argument('<channel>', 'its name or ID')
  .action((channel: string, options: DataOptions) =>
    withInstallation(options, async (context, actor) => {
      console.log(`${await removeChannel(context, actor, channel)} gets no more alerts.`);
    }),
  );

export const command: Command = new Command('channels')
  .description('The channels that get alerts')
  .addCommand(list)
  .addCommand(remove);
