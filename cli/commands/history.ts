import { type Command, Option } from 'commander';
import { findOneDevice } from '../../services/fleet/find.js';
import { readTimeline } from '../../services/history/device.js';
import { beginExport } from '../../services/queries/listings.js';
import { spanRecord, spanRecordSchema } from '../../services/reports/past.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { printItems } from '../listing.js';
import type { Format } from '../print.js';

export const command: Command = dataCommand('history', "List the changes of one device's protection, the oldest first")
  .argument('<device>', 'its name, serial number or ID')
  .option('--json', 'print JSON')
  .addOption(new Option('--csv', 'print CSV').conflicts('json'))
  .action((name: string, options: DataOptions & Format) =>
    withInstallation(options, async (context, actor) => {
      const { id, hostname } = await findOneDevice(context, actor, name);
      await beginExport(context, actor, 'history', `${hostname} (${id})`);
      const { spans } = await readTimeline(context, actor, id);
      const columns = [
        'since',
        'until',
        'verdict',
        'cause',
        'protection',
        'encryption',
        'protectors',
        'lostAt',
      ] as const;
      await printItems(Object.keys(spanRecordSchema.shape), spans.map(spanRecord), options, [...columns]);
    }),
  );
