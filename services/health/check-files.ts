import { statSync } from 'node:fs';
import { loadKeyring } from '../installation/data-folder.js';
import { isDemo } from '../installation/open.js';
import { loadConfig } from '../settings/load-config.js';
import { type Check, ok, warning } from './examination.js';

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
