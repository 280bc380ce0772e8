import type { Command } from 'commander';
import { markFound } from '../../services/admin/lost.js';
import { findOneDevice } from '../../services/fleet/find.js';
import { type DataOptions, dataCommand, withInstallation } from '../installation.js';

export const command: Command = dataCommand('found', 'Say that a lost device is back')
  .argument('<device>', 'its name, serial number or ID')
  .action((name: string, options: DataOptions) =>
    withInstallation(options, async (context, actor) => {
      const { id, hostname } = await findOneDevice(context, actor, name);
      await markFound(context, actor, id);
      console.log(`${hostname} is no longer marked as lost.`);
    }),
  );
