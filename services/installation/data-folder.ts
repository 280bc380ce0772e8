// The files of an installation.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { decodeText } from '../files/decode.js';
import { Failure, messageOf } from '../model/errors.js';
import { type Keyring, keyringFrom, newMasterKeyLine } from '../store/keyring.js';
import { CONFIG_TEMPLATE } from './config-template.js';

export interface DataFolder {
  path: string;
  config: string;
  database: string;
  masterKey: string;
  checkpoints: string;
  /** The bot's credentials, if `setup` stored them. */
  credentials: string;
  /** Present only in a demo's folder, which takes nothing from the environment. */
  demoMarker: string;
}

export function dataFolder(folder: string): DataFolder {
  const path = resolve(folder);
  return {
    path,
    config: join(path, 'drivewarden.yaml'),
    database: join(path, 'drivewarden.db'),
    masterKey: join(path, 'master.key'),
    checkpoints: join(path, 'audit-checkpoints.jsonl'),
    credentials: join(path, 'credentials.env'),
    demoMarker: join(path, 'DEMO'),
  };
}

const hasKeyInEnvironment = (env: NodeJS.ProcessEnv): boolean =>
  Boolean(env.DRIVEWARDEN_MASTER_KEY || env.DRIVEWARDEN_MASTER_KEY_FILE);

/** A restore opens the backup with the original master key, and `init` would make another. */
export function requireRestorable(folder: DataFolder, env: NodeJS.ProcessEnv, config = folder.config): void {
  const missing = [
    !hasKeyInEnvironment(env) && !existsSync(folder.masterKey) && 'master.key',
    config === folder.config && !existsSync(config) && 'drivewarden.yaml',
  ].filter(Boolean);
  if (missing.length === 0) return;
  const fix =
    'The backup opens only with the master key of the installation that wrote it, and an empty settings file will do.';
  throw new Failure('setup', `Copy ${missing.join(' and ')} into ${folder.path} first. ${fix}`);
}

export function loadKeyring(folder: DataFolder, env: NodeJS.ProcessEnv): Keyring {
  const inline = env.DRIVEWARDEN_MASTER_KEY;
  if (inline) return keyringFrom(() => inline, 'DRIVEWARDEN_MASTER_KEY', null);
  const file = env.DRIVEWARDEN_MASTER_KEY_FILE || folder.masterKey;
  const read = (): string => {
    try {
      return decodeText(readFileSync(file));
    } catch (error) {
      const fix = 'Put it back, or set DRIVEWARDEN_MASTER_KEY. For a new installation, run "drivewarden init".';
      throw new Failure('setup', `The master key cannot be read (${messageOf(error)}). ${fix}`);
    }
  };
  return keyringFrom(read, file, file);
}

/** Writes what is missing and overwrites nothing. Gives the files that it wrote. */
export function initFolder(folder: DataFolder, env: NodeJS.ProcessEnv): string[] {
  const needsKey = !existsSync(folder.masterKey) && !hasKeyInEnvironment(env);
  if (needsKey && existsSync(folder.database)) {
    throw new Failure(
      'setup',
      `${folder.path} has a database but no master key. Restore master.key: a new one cannot open the stored keys.`,
    );
  }
  mkdirSync(folder.path, { recursive: true, mode: 0o700 });
  const key = `# Drivewarden's master keys. Without them no stored recovery key opens. Keep a copy apart from the backups.\n${newMasterKeyLine(1)}\n`;
  const files: [path: string, content: string, mode: number][] = [];
  if (!existsSync(folder.config)) files.push([folder.config, CONFIG_TEMPLATE, 0o644]);
  if (needsKey) files.push([folder.masterKey, key, 0o600]);
  for (const [path, content, mode] of files) writeFileSync(path, content, { flag: 'wx', mode, flush: true });
  return files.map(([path]) => path);
}
