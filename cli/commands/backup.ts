import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backUp } from '../../services/backup/backup.js';
import { describeSoundness } from '../../services/backup/soundness.js';
import { usesPostgres } from '../../services/installation/location.js';
import { formatBytes } from '../../services/model/bytes.js';
import { Failure } from '../../services/model/errors.js';
import { type DataOptions, dataCommand, readSettings, withInstallation } from '../installation.js';
import { type Format, printJson } from '../print.js';

async function run(options: DataOptions & Format & { out: string }): Promise<void> {
  const { folder } = readSettings(options);
  // Otherwise a scheduled backup that lacks DATABASE_URL would succeed for ever, on an empty database.
  if (!usesPostgres(folder, process.env) && !existsSync(folder.database))
    throw new Failure('setup', `There is no ${folder.database} to back up. Set DATABASE_URL, or check --data.`);
  const backup = await withInstallation(options, (context, actor) => backUp(context, actor, folder, options.out));
  if (options.json) printJson(backup);
  if (backup.damage) {
    const fix = 'Keep the older backups, and run "drivewarden keys check" and "drivewarden audit verify".';
    throw new Failure('conflict', `${backup.file} was written, but the database is damaged. ${backup.damage} ${fix}`);
  }
  if (options.json) return;
  const source = backup.database === 'sqlite' ? folder.database : 'PostgreSQL';
  console.log(`Wrote ${backup.file} (${formatBytes(backup.bytes)}) from ${source}: ${describeSoundness(backup)}.`);
  console.log('The master key is not in it. A restore needs both, so keep a copy of the key in another place.');
}

export const command: Command = dataCommand('backup', 'Copy the database to one file; safe beside a running server')
  .requiredOption('--out <file>', 'the file to write, which must not exist')
  .option('--json', 'print JSON')
  .action(run);
