import type { Command } from 'commander';
import { commandLineActor } from '../../services/access/actors.js';
import { describeEndedWork } from '../../services/backup/end-work.js';
import { describeLoss } from '../../services/backup/lost-entries.js';
import { type RestoreRequest, restore } from '../../services/backup/restore.js';
import { describeSoundness } from '../../services/backup/soundness.js';
import { dataFolder, requireRestorable } from '../../services/installation/data-folder.js';
import { plural } from '../../services/model/text.js';
import { type DataOptions, dataCommand, openOptions } from '../installation.js';
import { type Format, printJson } from '../print.js';

async function run(file: string, options: DataOptions & Format & Omit<RestoreRequest, 'file'>): Promise<void> {
  requireRestorable(dataFolder(options.data), process.env, options.config);
  const result = await restore(openOptions(options), commandLineActor(process.env), { ...options, file });
  if (options.json) return printJson(result);
  const { damage, lost, keysLeftBehind, keptAside } = result;
  const lines = [
    `Restored ${file}: ${describeSoundness(result)}.`,
    damage,
    describeLoss(lost),
    describeEndedWork(result),
    result.cancelledJobs &&
      'Rotations of revealed keys start again by themselves. "drivewarden audit list --action job.cancelled" names the devices.',
    keptAside.database && `The replaced database is kept: ${keptAside.database}`,
    keysLeftBehind && `It alone holds ${plural(keysLeftBehind, 'key')}, so do not delete it.`,
    keptAside.checkpoints && `The earlier checkpoints are kept: ${keptAside.checkpoints}`,
    lost.entries && 'Repeat any revocation made since the backup, and enroll again the devices that joined since.',
    lost.entries &&
      keysLeftBehind === null &&
      'Rotate any key that was revealed since; the log of the server names them.',
  ];
  console.log(lines.filter(Boolean).join('\n'));
}

export const command: Command = dataCommand('restore', 'Verify a backup and put it in place; stop every server first')
  .argument('<file>', 'what "drivewarden backup" wrote')
  .option('--replace', 'replace a database that holds data; it is kept aside')
  .option('--accept-damage', 'restore although keys do not open or the audit log is not whole')
  .option('--json', 'print JSON')
  .action(run);
