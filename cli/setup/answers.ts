// What `setup` needs to be told. Each answer comes from a flag, an earlier run, or a question, in that order.
import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { z } from 'zod';
import type { DataFolder } from '../../services/installation/data-folder.js';
import { replaceFile } from '../../services/installation/replace-file.js';
import { Failure } from '../../services/model/errors.js';
import { closest } from '../../services/model/text.js';
import { serverUrlOf } from '../../services/packaging/agent-package.js';
import { type Config, DEFAULT_PLACE } from '../../services/settings/config.js';
import { objectId } from '../../services/settings/policy.js';
import { FEATURE_NAMES, FEATURES, type FeatureName } from './features.js';

export const REGISTRATIONS = ['teams', 'az', 'managed-identity'] as const;
export const FRONTS = ['caddy', 'compose', 'other'] as const;

/** What is kept in setup.json between runs. The address and the admin are kept in the settings. */
const progressSchema = z.object({
  register: z.enum(REGISTRATIONS).optional(),
  features: z.array(z.enum(FEATURE_NAMES)).optional(),
  behind: z.enum(FRONTS).optional(),
  organization: z.string().optional(),
  /** What the agent packages were made for. */
  agent: z.object({ url: z.string(), tokenId: z.string() }).optional(),
  /** The Caddyfile as it was written, which shows whether somebody has edited it since. */
  caddyfile: z.string().optional(),
});
export type Progress = z.infer<typeof progressSchema>;

export interface Answers extends Required<Pick<Progress, 'register' | 'features' | 'behind' | 'organization'>> {
  url: string;
  /** Someone to make an admin. */
  admin?: string;
}

export type Flags = Partial<Omit<Answers, 'features'> & { features: string }>;
/** Puts a question to the person at the terminal. */
export type Ask = (question: string) => Promise<string>;

const progressFile = ({ path }: DataFolder): string => join(path, 'setup.json');

export function readProgress(folder: DataFolder): Progress {
  const file = progressFile(folder);
  if (!existsSync(file)) return {};
  const text = readFileSync(file, 'utf8');
  try {
    return progressSchema.parse(JSON.parse(text));
  } catch {
    throw new Failure('setup', `${file} is damaged. Delete it: it holds only the answers of earlier runs.`);
  }
}

export const saveProgress = (folder: DataFolder, changes: Progress): void =>
  replaceFile(progressFile(folder), JSON.stringify({ ...readProgress(folder), ...changes }, null, 2));

/** The object IDs of people and groups. */
export const adminsOf = (config: Config | undefined): string[] =>
  config?.access.grants.flatMap(({ role, users, groups }) => (role === 'admin' ? [...users, ...groups] : [])) ?? [];

export const hasAdmin = (config: Config | undefined): boolean => adminsOf(config).length > 0;

/** The address goes into commands and into Caddy's configuration, so it may hold nothing that either would interpret. */
function addressFrom(text: string, behind: Answers['behind']): string {
  const url = serverUrlOf(text.includes('://') ? text : `https://${text}`);
  const { protocol, hostname, pathname } = new URL(url);
  if (
    protocol !== 'https:' ||
    isIP(hostname) ||
    !/^([a-z0-9-]+\.)+[a-z0-9-]+$/.test(hostname) ||
    /[^\w/.-]/.test(pathname)
  )
    throw new Failure('invalid', 'Teams needs a public name with HTTPS, like https://drivewarden.example.com.');
  if (pathname !== '/' && behind !== 'other')
    throw new Failure(
      'invalid',
      'Caddy serves a whole name. Leave out the path, or use your own proxy with --behind other.',
    );
  return url;
}

function adminFrom(text: string): string | undefined {
  if (text === '') return undefined;
  const { data } = objectId.safeParse(text);
  if (data) return data;
  const fix = 'It is on the user\'s page in the Entra admin center, and "whoami" in Teams shows it later.';
  throw new Failure('invalid', `The admin must be an Entra object ID, which is a GUID. ${fix}`);
}

function oneOf<Name extends string>(text: string, names: readonly Name[]): Name {
  const found = names.find((name) => name === text.toLowerCase());
  if (found) return found;
  const near = closest(text, names);
  throw new Failure('invalid', `"${text}" is not one of ${names.join(', ')}.${near ? ` Did you mean ${near}?` : ''}`);
}

const featuresFrom = (text: string): FeatureName[] =>
  text
    .split(/[\s,]+/)
    .filter((name) => name !== '' && name !== 'none')
    .map((name) => oneOf(name, FEATURE_NAMES));

export const FEATURE_LIST = FEATURE_NAMES.map((name) => `  ${name.padEnd(13)}${FEATURES[name].purpose}`).join('\n');

const QUESTIONS = {
  url: 'At which public address will Teams and your devices reach this server?\nAddress: ',
  admin: 'Who is the first admin? Give their Entra object ID, or press Enter to do that later.\nObject ID: ',
  register: `How will you register the bot?
  teams             With Microsoft's Teams CLI, which needs no Azure subscription
  az                With the Azure CLI and a client secret
  managed-identity  With the Azure CLI and no secret, if this server runs in Azure
Choice [teams]: `,
  features: `Which of these do you want? Each needs Graph permissions, and alerts need none of them.\n${FEATURE_LIST}\nFeatures [none]: `,
};

export async function gatherAnswers(flags: Flags, earlier: Progress, config?: Config, ask?: Ask): Promise<Answers> {
  /** Without a terminal, a question gets the answer that Enter would give. */
  async function answer<Value>(
    name: keyof typeof QUESTIONS,
    known: string | undefined,
    read: (text: string) => Value,
  ): Promise<Value> {
    const given = flags[name] ?? known;
    if (given !== undefined || !ask) return read(given?.trim() ?? '');
    for (let problem = ''; ; ) {
      const text = await ask(`${problem}\n${QUESTIONS[name]}`);
      try {
        return read(text.trim());
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        problem = `${error.message.replaceAll('--url', 'The address')}\n`;
      }
    }
  }
  // An installation that had an address before its first `setup` has a proxy too.
  const behind = flags.behind ?? earlier.behind ?? (config?.server.publicUrl ? 'other' : 'caddy');
  return {
    url: await answer('url', config?.server.publicUrl, (text) => {
      if (text) return addressFrom(text, behind);
      throw new Failure('invalid', '--url is needed, like https://drivewarden.example.com.');
    }),
    admin: await answer('admin', hasAdmin(config) ? '' : undefined, adminFrom),
    register: await answer('register', earlier.register, (text) => oneOf(text || 'teams', REGISTRATIONS)),
    features: await answer('features', earlier.features?.join(), featuresFrom),
    behind,
    organization: flags.organization ?? earlier.organization ?? DEFAULT_PLACE,
  };
}
