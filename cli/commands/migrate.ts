import type { Command } from 'commander';
import { commandLineActor } from '../../services/access/actors.js';
import { moveToPostgres } from '../../services/backup/move-to-postgres.js';
import { describeSoundness } from '../../services/backup/soundness.js';
import { plural } from '../../services/model/text.js';
import { type DataOptions, dataCommand, openOptions } from '../installation.js';
import { type Format, printJson } from '../print.js';

async function run(options: DataOptions & Format & { to: string }): Promise<void> {
  const installation = openOptions(options);
  const move = await moveToPostgres(installation, commandLineActor(process.env), options.to);
  if (options.json) return printJson(move);
  const counts = Object.values(move.rows);
  const copied = `${plural(
    counts.reduce((sum, count) => sum + count, 0),
    'row',
  )} in ${plural(counts.length, 'table')}`;
  console.log(`Copied to ${move.to} and compared: ${copied}; ${describeSoundness(move)}.`);
  console.log('Next: set DATABASE_URL for the server and for every command, and keep the same master key.');
  console.log(`Then move ${installation.folder.database} away, so that nothing uses it by mistake.`);
}

export const command: Command = dataCommand(
  'migrate',
  'Copy a SQLite installation to PostgreSQL; stop the server first',
)
  .requiredOption(
    '--to <url>',
    'an empty database, like postgres://user@host/database; PGPASSWORD can hold the password',
  )
  .option('--json', 'print JSON')
  .action(run);
