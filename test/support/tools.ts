// The outside programs that some suites need. Each is undefined where it is missing, and its suites skip.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

const onPath = (...names) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

const packages = process.env.NUGET_PACKAGES ?? join(homedir(), '.nuget', 'packages');

export const osslsigncode = () => onPath('openssl') && onPath('osslsigncode');

/** The reference assemblies of .NET Framework 4.6.2, which restoring .config/net462.csproj fetches. */
export const frameworkReferences = () =>
  [join(packages, 'microsoft.netframework.referenceassemblies.net462/1.0.3/build/.NETFramework/v4.6.2')].find((path) =>
    existsSync(path),
  );

export const openssl = () => onPath('openssl');
export const caddy = () => onPath('caddy');
export const tinyproxy = () => onPath('tinyproxy');

/** The Bicep compiler, which restoring .config/bicep.csproj fetches. */
export function bicep() {
  const project = readFileSync(new URL('../../.config/bicep.csproj', import.meta.url), 'utf8');
  const [, name, version] = /Include="(.*?)" Version="\[(.*?)\]"/.exec(project)!;
  const path = join(packages, name.toLowerCase(), version, 'tools', 'bicep');
  return existsSync(path) ? path : undefined;
}

export const chromium = () => process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');

/** The command, with its leading arguments, that starts PowerShell 7 itself, with no launcher between to outlive it. */
export function powerShell(): string[] | undefined {
  const manifest = JSON.parse(readFileSync(new URL('../../.config/dotnet-tools.json', import.meta.url), 'utf8'));
  const tools = join(packages, 'powershell', manifest.tools.powershell.version, 'tools');
  const [framework = ''] = existsSync(tools) ? readdirSync(tools) : [];
  const restored = join(tools, framework, 'any', 'unix', 'pwsh.dll');
  const [dotnet, installed] = [onPath('dotnet'), onPath('pwsh')];
  // .NET reads its trusted roots from the environment that it starts with.
  const root = process.env.AGENT_ROOT_CERTIFICATE;
  const trusting = root ? ['env', `SSL_CERT_FILE=${root}`] : [];
  if (dotnet && existsSync(restored)) return [...trusting, dotnet, restored];
  return installed ? [...trusting, installed] : undefined;
}

export const postgresUrl = () => process.env.TEST_DATABASE_URL;
