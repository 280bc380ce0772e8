// Where an installation's database is, for the commands that must not create one by looking.
import { secretFrom } from '../settings/environment.js';
import type { DataFolder } from './data-folder.js';
import { isDemo } from './open.js';

export const usesPostgres = (folder: DataFolder, env: NodeJS.ProcessEnv): boolean =>
  !isDemo(folder) && secretFrom(env, 'DATABASE_URL') !== undefined;

/** The environment in which the folder's own SQLite file is opened. */
export const withoutDatabaseUrl = (env: NodeJS.ProcessEnv): NodeJS.ProcessEnv => ({
  ...env,
  DATABASE_URL: undefined,
  DATABASE_URL_FILE: undefined,
});
