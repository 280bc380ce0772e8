import type { Command } from 'commander';
import { examine, type Result } from '../../services/health/doctor.js';
import { dataFolder } from '../../services/installation/data-folder.js';
import { Failure } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { type DataOptions, dataCommand } from '../installation.js';
import { network } from '../network.js';
import { type Format, printJson } from '../print.js';
import { exitSoon } from '../until-stopped.js';

const linesOf = ({ check, status, message, fix }: Result): string =>
  `${(status === 'failed' ? 'FAILED' : status).padEnd(9)}${check}: ${message}${fix ? `\n${' '.repeat(9)}Fix: ${fix}` : ''}`;

async function run(options: DataOptions & Format): Promise<void> {
  const folder = dataFolder(options.data);
  const checks = await examine({ folder, configFile: options.config ?? folder.config, env: process.env, network });
  const failures = checks.filter(({ status }) => status === 'failed').map(({ check }) => check);
  if (options.json) printJson({ healthy: failures.length === 0, checks });
  else console.log(checks.map(linesOf).join('\n'));
  exitSoon();
  if (failures.length > 0)
    throw new Failure('setup', `${plural(failures.length, 'check')} failed: ${failures.join(', ')}.`);
}

export const command: Command = dataCommand(
  'doctor',
  'Check the whole set-up and say how to fix it; nothing is changed',
)
  .option('--json', 'print JSON')
  .action(run);
