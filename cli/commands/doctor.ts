import type { Command } from 'commander';
import { graphAs } from '../../services/graph/credentials.js';
import { examine, type Result } from '../../services/health/doctor.js';
import type { Network } from '../../services/health/examination.js';
import { dataFolder } from '../../services/installation/data-folder.js';
import { Failure } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { SECOND } from '../../services/model/time.js';
import { type DataOptions, dataCommand } from '../installation.js';
import { type Format, printJson } from '../print.js';

const network: Network = {
  teamsLogin: async (app) => (await import('../../bot/teams/check-credentials.js')).checkCredentials({ app }),
  graph: (app) => graphAs(() => app),
  fetch,
};

const linesOf = ({ check, status, message, fix }: Result): string =>
  `${(status === 'failed' ? 'FAILED' : status).padEnd(9)}${check}: ${message}${fix ? `\n${' '.repeat(9)}Fix: ${fix}` : ''}`;

async function run(options: DataOptions & Format): Promise<void> {
  const folder = dataFolder(options.data);
  const checks = await examine({ folder, configFile: options.config ?? folder.config, env: process.env, network });
  const failures = checks.filter(({ status }) => status === 'failed').map(({ check }) => check);
  if (options.json) printJson({ healthy: failures.length === 0, checks });
  else console.log(checks.map(linesOf).join('\n'));
  // A login that never answers cannot be cancelled, and would keep the process alive.
  setTimeout(() => process.exit(), SECOND).unref();
  if (failures.length > 0)
    throw new Failure('setup', `${plural(failures.length, 'check')} failed: ${failures.join(', ')}.`);
}

export const command: Command = dataCommand(
  'doctor',
  'Check the whole set-up and say how to fix it; nothing is changed',
)
  .option('--json', 'print JSON')
  .action(run);
