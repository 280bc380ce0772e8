import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { Failure, messageOf } from '../../services/model/errors.js';
import { teamsAppPackage } from '../../services/packaging/teams-app.js';
import { secretFrom } from '../../services/settings/environment.js';
import { printJson } from '../print.js';

interface Options {
  appId?: string;
  url: string;
  out: string;
  json?: boolean;
}

function writePackage({ appId = secretFrom(process.env, 'MicrosoftAppId'), url, out, json }: Options): void {
  const zip = teamsAppPackage({ appId, url });
  const file = resolve(out);
  try {
    writeFileSync(file, zip);
  } catch (error) {
    throw new Failure('setup', `The package cannot be written (${messageOf(error)}). Choose another file with --out.`);
  }
  if (json) printJson({ file, appId });
  else console.log(`Wrote ${file}.\nUpload it in the Teams admin center, under Teams apps > Manage apps.`);
}

export const command = new Command('manifest')
  .description('Write the app package to upload to Teams')
  .option('--app-id <id>', "the bot's Application (client) ID (default: MicrosoftAppId)")
  .option('--url <url>', "where the app's website, privacy and terms links lead", 'https://example.com')
  .option('--out <file>', 'the zip to write', 'drivewarden-teams.zip')
  .option('--json', 'print JSON')
  .action(writePackage);
