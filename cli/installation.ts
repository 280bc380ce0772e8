// What the commands that use stored data share.

import { existsSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { commandLineActor } from '../services/access/actors.js';
import type { Actor } from '../services/access/types.js';
import { writeCheckpoint } from '../services/audit/checkpoints.js';
import { graphAs } from '../services/graph/credentials.js';
import { misspeltFlags } from '../services/health/misspelt-names.js';
import { withCredentials } from '../services/installation/credentials-file.js';
import { type DataFolder, dataFolder } from '../services/installation/data-folder.js';
import { logDestination } from '../services/installation/log-destination.js';
import { createLogger } from '../services/installation/logger.js';
import { isDemo, type OpenOptions, openInstallation } from '../services/installation/open.js';
import { Failure } from '../services/model/errors.js';
import { type Config, placeName } from '../services/settings/config.js';
import { appCredentialsFrom, secretFrom } from '../services/settings/environment.js';
import { loadConfig } from '../services/settings/load-config.js';
import { noteSpelling } from '../services/settings/place-names.js';
import type { Context } from '../services/store/context.js';

export interface DataOptions {
  data: string;
  config?: string;
}

export const dataOption = (): Option =>
  new Option('--data <dir>', "the installation's folder").default(process.env.DRIVEWARDEN_DATA || '.');

/** So that a place that is given as an argument is checked for misspelling too. */
function placesAsOptions(command: Command): void {
  for (const [index, argument] of command.registeredArguments.entries())
    if (argument.parseArg === asPlace) command.setOptionValue(argument.name(), command.processedArgs[index]);
}

/** A command with `--data` and `--config`. */
export const dataCommand = (name: string, description: string): Command =>
  new Command(name)
    .description(description)
    .addOption(dataOption())
    .option('--config <file>', 'the settings, if not drivewarden.yaml in that folder')
    .hook('preAction', placesAsOptions);

export function readSettings(options: DataOptions): { folder: DataFolder; config: Config } {
  const folder = dataFolder(options.data);
  if (!options.config && !existsSync(folder.config)) {
    throw new Failure(
      'setup',
      `${folder.path} has no drivewarden.yaml. Name the installation's folder with --data, or make one with "drivewarden init".`,
    );
  }
  return { folder, config: loadConfig(options.config ?? folder.config) };
}

export function openOptions(options: DataOptions): OpenOptions {
  const { folder, config } = readSettings(options);
  const env = withCredentials(folder, process.env);
  const graph = secretFrom(env, 'MicrosoftAppId') && !isDemo(folder) ? graphAs(() => appCredentialsFrom(env)) : null;
  return { folder, env, config, graph, log: createLogger('warn', logDestination(2)) };
}

/** Opens the installation for one command, and checkpoints whatever that adds to the audit log. */
export async function withInstallation<Result>(
  options: DataOptions,
  work: (context: Context, actor: Actor) => Promise<Result>,
  { checkpoint = true } = {},
): Promise<Result> {
  const context = await openInstallation(openOptions(options));
  try {
    for (const warning of await misspeltFlags(context, options)) console.error(`Warning: ${warning}`);
    return await work(context, commandLineActor(process.env));
  } finally {
    if (checkpoint)
      await writeCheckpoint(context).catch((error) =>
        context.log.warn(`No audit checkpoint was written: ${error.message}`),
      );
    await context.store.close();
  }
}

export function asPlace(value: string): string {
  const parsed = placeName.safeParse(value);
  if (!parsed.success) throw new InvalidArgumentError(`It ${parsed.error.issues[0]?.message}.`);
  noteSpelling(value);
  return parsed.data;
}

export const asWholeNumber =
  (least: number, most: number) =>
  (value: string): number => {
    if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
