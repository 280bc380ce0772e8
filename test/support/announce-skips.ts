import { postgresPrograms } from './postgres-programs.js';
import { chromium, frameworkReferences, osslsigncode, postgresUrl, powerShell } from './tools.js';

export default function announceSkips() {
  const missing = [
    !chromium() && 'the browser suites: install Chromium, or set CHROMIUM to its path',
    !powerShell() && 'the agent suites: install PowerShell 7, or run "dotnet tool restore"',
    !frameworkReferences() && 'the rules for the agent\'s source: run "dotnet restore .config/net462.csproj"',
    !osslsigncode() && 'the signing test: install osslsigncode and openssl',
    !postgresUrl() && 'the PostgreSQL suites: set TEST_DATABASE_URL to a server where they may create databases',
    !postgresPrograms() && "the suites that restart PostgreSQL: install Debian's postgresql package",
  ].filter(Boolean);
  const notice = missing.map((line) => `Skipped ${line}.`).join('\n');
  if (notice && process.env.DRIVEWARDEN_NO_SKIPS) throw new Error(notice);
  return () => notice && console.warn(notice);
}
