import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Command, Option } from 'commander';
import { dataFolder } from '../../services/installation/data-folder.js';
import { isDemo } from '../../services/installation/open.js';
import { Failure } from '../../services/model/errors.js';
import { plural } from '../../services/model/text.js';
import { loadConfig } from '../../services/settings/load-config.js';
import { asPlace, dataOption } from '../installation.js';
import { network } from '../network.js';
import { type Format, printJson } from '../print.js';
import {
  type Ask,
  FEATURE_LIST,
  type Flags,
  FRONTS,
  gatherAnswers,
  REGISTRATIONS,
  readProgress,
} from '../setup/answers.js';
import { runSetup } from '../setup/run-setup.js';
import { commandFor, type Run, type Stage } from '../setup/stage.js';
import { exitSoon } from '../until-stopped.js';

interface Options extends Flags, Format {
  data: string;
  credentials?: string;
  offline?: boolean;
  yes?: boolean;
}

/** Lines are read through an iterator, which keeps answers that were pasted before their question came. */
async function atTerminal<Result>(work: (ask: Ask) => Promise<Result>): Promise<Result> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const lines = terminal[Symbol.asyncIterator]();
  try {
    return await work(async (question) => {
      const lastLine = question.lastIndexOf('\n') + 1;
      process.stdout.write(question.slice(0, lastLine));
      terminal.setPrompt(question.slice(lastLine));
      terminal.prompt();
      const { done, value } = await lines.next();
      if (done) throw new Failure('setup', '\nSetup was stopped before it changed anything.');
      return value;
    });
  } finally {
    terminal.close();
  }
}

const isOpen = ({ status }: Stage): boolean => status === 'waiting' || status === 'failed';

function report(run: Run, stages: Stage[]): string {
  const lines = stages.map(({ stage, status, message, next }) => {
    const advice = status === 'warning' ? `\n${' '.repeat(9)}${next}` : '';
    return `${(status === 'failed' ? 'FAILED' : status).padEnd(9)}${stage}: ${message}${advice}`;
  });
  const steps = stages
    .filter(isOpen)
    .map(({ next, commands }, index) =>
      [`${index + 1}. ${next}`, commands.map((line) => `   ${line}`).join('\n')].filter(Boolean).join('\n\n'),
    );
  const ending =
    steps.length > 0
      ? ['Next:', ...steps, `Then run this again, to go on from here: ${commandFor(run, 'setup')}`]
      : ['Drivewarden is set up. To keep it running and backed up, see docs/operations.md.'];
  return [lines.join('\n'), ...ending].join('\n\n');
}

async function setUp(options: Options): Promise<void> {
  const folder = dataFolder(options.data);
  if (isDemo(folder)) throw new Failure('setup', `${folder.path} holds a demo. Use another --data folder.`);
  const config = existsSync(folder.config) ? loadConfig(folder.config) : undefined;
  const gather = (ask?: Ask): ReturnType<typeof gatherAnswers> =>
    gatherAnswers(options, readProgress(folder), config, ask);
  const answers = await (process.stdin.isTTY && !options.yes && !options.json ? atTerminal(gather) : gather());
  const { credentials, offline } = options;
  const run: Run = { folder, env: process.env, answers, credentials, network: offline ? undefined : network };
  const stages = await runSetup(run);
  if (options.json) printJson({ complete: !stages.some(isOpen), stages });
  else console.log(report(run, stages));
  exitSoon();
  const failures = stages.filter(({ status }) => status === 'failed').map(({ stage }) => stage);
  if (failures.length > 0)
    throw new Failure('setup', `${plural(failures.length, 'stage')} failed: ${failures.join(', ')}.`);
}

export const command: Command = new Command('setup')
  .description('Set up Drivewarden step by step; run it again at any time to see what is next')
  .addOption(dataOption())
  .option('--url <url>', 'the public address, like https://drivewarden.example.com')
  .option('--admin <id>', "the first admin's Entra object ID")
  .addOption(new Option('--register <tool>', 'how you will register the bot (default: teams)').choices(REGISTRATIONS))
  .option('--features <list>', 'which of the features below you want, with commas (default: none)')
  .option('--credentials <file>', "read the bot's credentials from this file")
  .addOption(new Option('--behind <proxy>', 'what provides HTTPS (default: caddy, on this machine)').choices(FRONTS))
  .option('--organization <name>', "where the agent package's devices belong", asPlace)
  .option('--offline', 'leave out the checks that call Microsoft or the public address')
  .option('--yes', 'ask nothing, and take the defaults')
  .option('--json', 'print JSON, and ask nothing')
  .addHelpText('after', `\nFeatures that need Graph permissions:\n${FEATURE_LIST}`)
  .action(setUp);
