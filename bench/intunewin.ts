// The memory that packaging a large folder takes, beside that of a small one. Run: node dist/bench/intunewin.js [MB]
import { randomBytes } from 'node:crypto';
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatBytes, KB, MB } from '../services/model/bytes.js';
import { packageApp } from '../services/packaging/win32-app.js';

const FILE_MB = 4;
const megabytes = Number(process.argv[2] ?? 2048);
const out = mkdtempSync(join(tmpdir(), 'drivewarden-intunewin-'));
const folder = join(out, 'app');

async function measure(): Promise<number> {
  const { contentBytes, packageBytes } = await packageApp({ folder, setupFile: 'setup.exe', out });
  const peak = process.resourceUsage().maxRSS * KB;
  console.log(`${formatBytes(contentBytes)} into ${formatBytes(packageBytes)}: peak memory ${formatBytes(peak)}`);
  return peak;
}

try {
  mkdirSync(folder);
  // Random bytes do not compress, so the package is as large as the folder.
  writeFileSync(join(folder, 'setup.exe'), randomBytes(FILE_MB * MB));
  const small = await measure();
  for (let copy = 1; copy < megabytes / FILE_MB; copy++)
    linkSync(join(folder, 'setup.exe'), join(folder, `${copy}.cab`));
  console.log(`Ratio: ${((await measure()) / small).toFixed(2)}`);
} finally {
  rmSync(out, { recursive: true });
}
