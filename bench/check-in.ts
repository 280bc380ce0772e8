// An idle check-in of the real agent, beside starting PowerShell and making one request. Run: node dist/bench/check-in.js [AGENT]
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageRoot } from '../services/model/package-root.js';
import { SECOND } from '../services/model/time.js';
import { percentile } from './people.js';

const ROUNDS = 25;
const run = promisify(execFile);
const agent = join(process.argv[2] ?? join(packageRoot, 'agent'), 'Drivewarden.ps1');

let checkIns = 0;
const server = createServer((request, response) => {
  checkIns += Number(request.url?.endsWith('/check-in'));
  request.resume().on('end', () => response.end('{"reportNow":false,"hold":false}'));
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const root = mkdtempSync(join(tmpdir(), 'drivewarden-check-in-'));
try {
  const data = join(root, 'Drivewarden');
  mkdirSync(data);
  writeFileSync(join(data, 'settings.json'), JSON.stringify({ url }));
  writeFileSync(join(data, 'device.token'), Buffer.from('dwd_bench').toString('base64'));
  writeFileSync(join(data, 'state.json'), JSON.stringify({ reportedAt: Math.floor(Date.now() / SECOND) - 60 }));
  const quiet = { POWERSHELL_TELEMETRY_OPTOUT: '1', DOTNET_CLI_TELEMETRY_OPTOUT: '1' };
  const env = {
    ...process.env,
    ...quiet,
    ProgramData: root,
    ProgramFiles: root,
    SystemRoot: root,
    COMPUTERNAME: 'PC1',
  };
  // Started directly, since the time of "dotnet tool run" would flatter the ratio.
  const home = await run('dotnet', ['tool', 'run', 'pwsh', '-NoProfile', '-Command', '$PSHOME'], {
    cwd: packageRoot,
    env: { ...process.env, ...quiet },
  });
  const script = [join(home.stdout.trim(), 'pwsh.dll'), '-NoProfile', '-File', join(packageRoot, 'bench/check-in.ps1')];

  const times = { bare: [] as number[], standIns: [] as number[], agent: [] as number[] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [mode, taken] of Object.entries(times)) {
      const started = performance.now();
      // PowerShell compiles ahead what its last run used, so each kind of run keeps its own record of that.
      await run('dotnet', [...script, mode, url, agent], { env: { ...env, XDG_CACHE_HOME: join(root, mode) } });
      taken.push(performance.now() - started);
    }
  }
  if (checkIns !== 3 * ROUNDS) throw new Error(`The server saw ${checkIns} check-ins, and not ${3 * ROUNDS}.`);
  const [bare = 0, withStandIns = 0, whole = 0] = Object.values(times).map((taken) => percentile(taken, 0.5));
  const own = whole - (withStandIns - bare);
  console.log(`Starting PowerShell and making one request: ${bare.toFixed(0)} ms`);
  console.log(`An idle check-in, less ${(withStandIns - bare).toFixed(0)} ms for the stand-ins: ${own.toFixed(0)} ms`);
  console.log(`Ratio: ${(own / bare).toFixed(2)} (at most 1.3)`);
} finally {
  server.close();
  rmSync(root, { recursive: true });
}
