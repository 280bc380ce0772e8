// The bot's credentials in the data folder, where `setup` keeps them so that no shell has to export them.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { decodeText } from '../files/decode.js';
import { Failure, messageOf } from '../model/errors.js';
import { appCredentialsFrom } from '../settings/environment.js';
import type { DataFolder } from './data-folder.js';
import { replaceFile } from './replace-file.js';

const CREDENTIAL = /^(MicrosoftApp|Certificate)/;

export const hasCredentials = (env: NodeJS.ProcessEnv): boolean =>
  Boolean(env.MicrosoftAppId || env.MicrosoftAppId_FILE);

export function readCredentialsText(file: string): string {
  try {
    return decodeText(readFileSync(file));
  } catch (error) {
    throw new Failure('setup', `The credentials cannot be read (${messageOf(error)}).`);
  }
}

/** An environment that names an app is left as it is, so that the parts of two identities are never mixed. */
export function withCredentials(folder: DataFolder, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  if (hasCredentials(env) || !existsSync(folder.credentials)) return env;
  const stored = Object.entries(parseEnv(readCredentialsText(folder.credentials)));
  const others = Object.entries(env).filter(([name]) => !CREDENTIAL.test(name));
  return Object.fromEntries([...others, ...stored.filter(([name]) => CREDENTIAL.test(name))]);
}

/** Each variable, and its names in what the Teams CLI, `az ad app credential reset` and `az identity create` write. */
const WRITTEN_AS: Record<string, string[]> = {
  MicrosoftAppId: ['CLIENT_ID', 'appId', 'clientId'],
  MicrosoftAppTenantId: ['TENANT_ID', 'tenant', 'tenantId'],
  MicrosoftAppPassword: ['CLIENT_SECRET', 'password'],
};

function valuesIn(text: string, file: string): Record<string, unknown> {
  if (!text.trimStart().startsWith('{')) return { ...parseEnv(text) };
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message would quote the secret.
    throw new Failure('setup', `${file} is not whole JSON. Run the command that wrote it again.`);
  }
}

/** Checks the credentials that registering the bot wrote to `file`, and stores them for every command. */
export function importCredentials(folder: DataFolder, file: string): void {
  const values = valuesIn(readCredentialsText(file), file);
  const variables: Record<string, string> = 'principalId' in values ? { MicrosoftAppType: 'UserAssignedMsi' } : {};
  for (const [name, value] of Object.entries(values)) {
    const variable = CREDENTIAL.test(name)
      ? name
      : Object.keys(WRITTEN_AS).find((key) => WRITTEN_AS[key]?.includes(name));
    if (variable && typeof value === 'string')
      variables[variable] = variable.endsWith('_FILE') ? resolve(value) : value;
  }
  try {
    appCredentialsFrom(variables);
  } catch (error) {
    throw new Failure('setup', `${file} does not hold the bot's credentials. ${messageOf(error)}`);
  }
  const lines = Object.entries(variables).map(([name, value]) => {
    const quote = value.includes("'") ? '`' : "'";
    return `${name}=${quote}${value}${quote}\n`;
  });
  replaceFile(folder.credentials, lines.join(''), 0o600);
}
