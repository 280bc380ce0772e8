import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { z } from 'zod';
import { Failure } from '../model/errors.js';
import { packageRoot } from '../model/package-root.js';

const WHERE_FROM = "Copy the Application (client) ID from the bot's app registration";

export interface TeamsApp {
  appId: string | undefined;
  /** Where the links on the app's About page lead. */
  url: string;
}

const source = (name: string): Buffer => readFileSync(join(packageRoot, 'manifest', name));

/** The zip that is uploaded to Teams: manifest/manifest.json with its placeholders filled, and the icons. */
export function teamsAppPackage({ appId, url }: TeamsApp): Uint8Array {
  if (!appId) throw new Failure('setup', `No app ID. ${WHERE_FROM} into --app-id or MicrosoftAppId.`);
  // The value is not repeated, since the likeliest mistake is to paste the client secret.
  if (!z.guid().safeParse(appId).success) throw new Failure('invalid', `The app ID is not a GUID. ${WHERE_FROM}.`);
  const link = URL.canParse(url) ? new URL(url) : undefined;
  if (link?.protocol !== 'https:' || link.username || link.password || link.href.length > 2048) {
    throw new Failure('invalid', '--url must be an https address without a password, like https://it.example.com.');
  }
  const values = new Map([
    ['{{appId}}', appId],
    ['{{url}}', link.href],
  ]);
  const manifest = JSON.parse(source('manifest.json').toString(), (_, value) => values.get(value) ?? value);
  return zipSync({
    'manifest.json': Buffer.from(JSON.stringify(manifest, null, 2)),
    'color.png': source('color.png'),
    'outline.png': source('outline.png'),
  });
}
