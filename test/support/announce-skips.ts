import { postgresPrograms } from './postgres-programs.js';
import {
  bicep,
  caddy,
  chromium,
  frameworkReferences,
  openssl,
  osslsigncode,
  postgresUrl,
  powerShell,
  tinyproxy,
} from './tools.js';

export default function announceSkips() {
  const missing = [
    !chromium() && 'the browser suites: install Chromium, or set CHROMIUM to its path',
    !powerShell() && 'the agent suites: install PowerShell 7, or run "dotnet tool restore"',
    !frameworkReferences() && 'the rules for the agent\'s source: run "dotnet restore .config/net462.csproj"',
    !osslsigncode() && 'the signing test: install osslsigncode and openssl',
    !openssl() && 'the sign-in tests: install openssl',
    !tinyproxy() && 'the tests of the outbound proxy: install tinyproxy',
    !caddy() && 'the tests over HTTPS: install Caddy',
    !bicep() && 'the Bicep template: run "dotnet restore .config/bicep.csproj"',
    !postgresUrl() && 'the PostgreSQL suites: set TEST_DATABASE_URL to a server where they may create databases',
    !postgresPrograms() && "the suites that restart PostgreSQL: install Debian's postgresql package",
  ].filter(Boolean);
  const notice = missing.map((line) => `Skipped ${line}.`).join('\n');
  if (notice && process.env.DRIVEWARDEN_NO_SKIPS) throw new Error(notice);
  return () => notice && console.warn(notice);
}
