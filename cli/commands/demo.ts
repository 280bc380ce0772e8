import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { asWholeNumber } from '../installation.js';
import { untilStopped } from '../until-stopped.js';

interface Options {
  port: number;
  data?: string;
  config?: string;
  fleet: number;
  json?: boolean;
}

async function demo({ data, json, ...options }: Options): Promise<void> {
  const stopped = untilStopped();
  const folder = data ?? mkdtempSync(join(tmpdir(), 'drivewarden-demo-'));
  try {
    if (options.fleet > 500) console.error(`Enrolling ${options.fleet} simulated devices. This takes a while.`);
    const { startDemo } = await import('../start-demo.js');
    const { stop, ...addresses } = await startDemo({ ...options, data: folder });
    const guide = [
      `\nThe Drivewarden demo is running. Open ${addresses.sandbox}\n`,
      'Teams and the SIM- devices with their history are simulated; the bot, its database and its checks are the real ones.',
      `Agents enroll at ${addresses.bot} with ${addresses.enrollmentToken}`,
      `Commands work on it too: drivewarden audit verify --data ${folder}`,
      data ? 'Press Ctrl+C to stop.' : 'Press Ctrl+C to stop, which removes that folder. --data DIR keeps a demo.',
    ];
    console.log(json ? JSON.stringify(addresses) : guide.join('\n'));
    await stopped;
    await stop();
  } finally {
    if (!data) rmSync(folder, { recursive: true, force: true });
  }
}

export const command: Command = new Command('demo')
  .description('Run the bot on this machine, with a stand-in for Teams and a simulated fleet')
  .option(
    '--port <number>',
    "the page's port; the bot takes the next, and 0 takes free ones",
    asWholeNumber(0, 65_534),
    3980,
  )
  .option('--data <dir>', 'keep the demo in this folder')
  .option('--config <file>', 'the settings, if not drivewarden.yaml in that folder')
  .option('--fleet <number>', 'how many devices to simulate', asWholeNumber(0, 10_000), 40)
  .option('--json', 'print the addresses as one line of JSON')
  .action(demo);
