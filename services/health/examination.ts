// What the checks of `doctor` are handed, and what they answer.

import type { SignedInGraph } from '../graph/credentials.js';
import type { DataFolder } from '../installation/data-folder.js';
import type { Config } from '../settings/config.js';
import type { AppCredentials } from '../settings/environment.js';
import type { Context } from '../store/context.js';
import type { Keyring } from '../store/keyring.js';
import type { Store } from '../store/store.js';

/** Whether a person is a member of a channel's team. */
export type Roster = (channel: string, person: string) => Promise<boolean>;

/** Everything that leaves this machine, apart from the database. */
export interface Network {
  teamsLogin(app: AppCredentials): Promise<void>;
  /** `kv` holds each channel's address. */
  roster(app: AppCredentials, kv: Context['kv']): Promise<Roster>;
  graph(app: AppCredentials): SignedInGraph;
  fetch(url: string, init: RequestInit): Promise<Response>;
}

export interface Examination {
  folder: DataFolder;
  configFile: string;
  env: NodeJS.ProcessEnv;
  network: Network;
  /** Each is set by its own check, once it has proved usable, for the checks after it. */
  config?: Config;
  keyring?: Keyring;
  store?: Store;
}

export interface Outcome {
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  message: string;
  fix: string | null;
}

/** A check may also throw, which fails it with its usual fix. */
export interface Check {
  name: string;
  fix: string;
  run(examination: Examination): Promise<Outcome>;
}

export const ok = (message: string): Outcome => ({ status: 'ok', message, fix: null });
export const skipped = (message: string): Outcome => ({ status: 'skipped', message, fix: null });
export const warning = (message: string, fix: string): Outcome => ({ status: 'warning', message, fix });
export const failed = (message: string, fix: string): Outcome => ({ status: 'failed', message, fix });

export const DEMO = skipped('A demo does not use this.');
export const NO_CONFIG = skipped('The configuration cannot be read.');
export const NO_CONFIG_OR_DATABASE = skipped('This needs the configuration and the database.');
