import { Command } from 'commander';
import { dataFolder, initFolder } from '../../services/installation/data-folder.js';
import { dataOption } from '../installation.js';

export const command: Command = new Command('init')
  .description('Write a commented drivewarden.yaml and a master key; nothing is overwritten')
  .addOption(dataOption())
  .action(({ data }: { data: string }) => {
    const folder = dataFolder(data);
    const written = initFolder(folder, process.env);
    if (written.length === 0) return console.log(`${folder.path} is set up already. Nothing was changed.`);
    for (const file of written) console.log(`Wrote ${file}`);
    if (written.includes(folder.masterKey))
      console.log(
        '\nCopy master.key to a safe place now, apart from your backups. Without it no stored recovery key opens.',
      );
    console.log(
      'Next: run "drivewarden setup". Or grant yourself the admin role in drivewarden.yaml, set the Teams credentials, and run "drivewarden serve".',
    );
  });
