// The agent, with the server's address and an enrollment token, as Intune or any other tool deploys it.

import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, sep } from 'node:path';
import { zipSync } from 'fflate';
import { Failure } from '../model/errors.js';
import { packageRoot } from '../model/package-root.js';
import { isScript } from './check-folders.js';
import { checkFiles, type PackagedCheck } from './checks.js';
import type { CleanUpFolder } from './clean-up-folders.js';
import { sealIntuneWin } from './intunewin.js';

export type PackageFormat = 'intunewin' | 'zip';

/** What to enter where the package is deployed. */
export interface Deployment {
  installCommand: string;
  uninstallCommand: string;
  /** The agent is there when this value is at least this version. */
  detection: { keyPath: string; valueName: string; version: string };
  returnCodes: Record<number, 'Success' | 'Failed'>;
}

export const SETTINGS_FILE = 'drivewarden.json';
const SETUP_FILE = 'Install.ps1';
const AGENT = join(packageRoot, 'agent');
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export function formatOf(file: string): PackageFormat {
  const extension = extname(file).slice(1).toLowerCase();
  if (extension === 'intunewin' || extension === 'zip') return extension;
  throw new Failure('invalid', '--out must end in .intunewin, for Intune, or in .zip, for an RMM or group policy.');
}

/** By the agent's own rules, so that a mistake shows here and not on every device. */
export function serverUrlOf(text: string): string {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url || url.username || url.password || /[?#]/.test(url.href))
    throw new Failure(
      'invalid',
      '--url must look like https://drivewarden.example.com, without a password or a query.',
    );
  if (url.protocol !== 'https:' && !LOOPBACK.test(url.hostname))
    throw new Failure('invalid', 'Recovery passwords travel to the server, so --url must start with https://.');
  if (/\/api\/(messages|v1)\b/.test(url.pathname))
    throw new Failure(
      'invalid',
      '--url is the address of the server, not of a route. Leave out /api and what follows.',
    );
  return url.href.replace(/\/+$/, '');
}

export type AgentFiles = Record<string, Buffer>;

const SIGNATURE = /(\r\n)*# SIG # Begin signature block\r\n(# [\w+/=]+\r\n)+# SIG # End signature block(\r\n)?$/;

export function agentFiles(): AgentFiles {
  const paths = readdirSync(AGENT, { recursive: true, encoding: 'utf8' }).sort();
  const files = paths.filter((path) => statSync(join(AGENT, path)).isFile());
  return Object.fromEntries(files.map((path) => [path.replaceAll(sep, '/'), readFileSync(join(AGENT, path))]));
}

/** Writes a copy of the agent and its checks to be signed, and gives the number of scripts. */
export function exportAgent(folder: string, checks: PackagedCheck[]): number {
  if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).length > 0))
    throw new Failure('invalid', `${folder} is in use. Name a new or empty folder.`);
  const files = { ...agentFiles(), ...checkFiles(checks) };
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return Object.keys(files).filter(isScript).length;
}

/** The agent from an exported folder. One unsigned or stale script would stop it on every device, so each is checked. */
export function signedAgentFiles(folder: string): AgentFiles {
  const entries = Object.entries(agentFiles()).map(([name, own]) => {
    const path = join(folder, name);
    if (!existsSync(path))
      throw new Failure('invalid', `${path} is missing. Run "drivewarden agent export", and sign that copy.`);
    const signed = readFileSync(path);
    const text = signed.toString('latin1');
    if (!SIGNATURE.test(text))
      throw new Failure('invalid', `${path} is not signed, or its line ends were changed. Sign every file.`);
    if (text.replace(SIGNATURE, '') !== own.toString('latin1').trimEnd())
      throw new Failure('invalid', `${path} is not this version's script. Export the agent again, and sign that copy.`);
    return [name, signed];
  });
  return Object.fromEntries(entries);
}

export function agentPackage(
  format: PackageFormat,
  settings: { url: string; enrollmentToken: string; cleanUpFolders?: CleanUpFolder[]; checksStamp?: string },
  files = agentFiles(),
): Uint8Array {
  const zip = zipSync({ ...files, [SETTINGS_FILE]: Buffer.from(JSON.stringify(settings, null, 2)) });
  return format === 'zip' ? zip : sealIntuneWin(zip, 'Drivewarden agent', SETUP_FILE);
}

export function deployment(): Deployment {
  const manifest = readFileSync(join(AGENT, 'Drivewarden', 'Drivewarden.psd1'), 'utf8');
  const version = /^\s*ModuleVersion\s*=\s*'([\d.]+)'/m.exec(manifest)?.[1];
  if (!version) throw new Failure('setup', "The agent's manifest has no ModuleVersion. Install Drivewarden again.");
  const run = (script: string): string => `powershell.exe -NoProfile -ExecutionPolicy Bypass -File ${script}`;
  return {
    installCommand: run(SETUP_FILE),
    uninstallCommand: run('Uninstall.ps1'),
    detection: { keyPath: 'HKEY_LOCAL_MACHINE\\SOFTWARE\\Drivewarden', valueName: 'Version', version },
    returnCodes: { 0: 'Success', 1: 'Failed' },
  };
}
