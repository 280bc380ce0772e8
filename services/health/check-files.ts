import { statSync } from 'node:fs';
import { loadKeyring } from '../installation/data-folder.js';
import { isDemo } from '../installation/open.js';
import { loadConfig } from '../settings/load-config.js';
import { type Check, NO_CONFIG_OR_DATABASE, ok, warning } from './examination.js';
import { misspeltSettings } from './misspelt-names.js';

export const configuration: Check = {
  name: 'configuration',
  fix: 'Correct the file, or name the right one with --data or --config.',
  async run(examination) {
    const { configFile, folder } = examination;
    examination.config = loadConfig(configFile);
    if (isDemo(folder) || examination.config.access.grants.some(({ role }) => role === 'admin'))
      return ok(`${configFile} is valid.`);
    return warning('Nobody has the admin role, so nobody can subscribe a channel.', 'Grant it under access.grants.');
  },
};

export const masterKey: Check = {
  name: 'master key',
  fix: 'Put your copy of the master key in place, readable by the account that runs the server.',
  async run(examination) {
    const keyring = loadKeyring(examination.folder, examination.env);
    examination.keyring = keyring;
    if (keyring.file && process.platform !== 'win32' && statSync(keyring.file).mode & 0o004)
      return warning(`Every account on this machine may read ${keyring.file}.`, `Run: chmod 600 ${keyring.file}`);
    return ok(`${keyring.source} holds version ${keyring.versions().join(', ')}.`);
  },
};

export const names: Check = {
  name: 'names in the settings',
  fix: 'Mend the database first.',
  async run({ store, config }) {
    if (!store || !config) return NO_CONFIG_OR_DATABASE;
    const warnings = await misspeltSettings({ db: store.db, config });
    if (warnings.length === 0) return ok('No organization, location or device seems misspelt.');
    return warning(warnings.join(' '), 'Correct them and run "drivewarden reload", unless they are yet to enroll.');
  },
};
