// Measures the processor time and peak memory of `drivewarden import`, on an export of keys and on one ten times as large.
// Usage: node dist/bench/import-keys.js [keys, 20000 by default] [another build's dist/cli/main.js, to compare with]
import { spawnSync } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatBytes, KB, MB } from '../services/model/bytes.js';
import { packageRoot } from '../services/model/package-root.js';

const MEMORY_LIMIT = 200 * MB;
const ROWS_A_WRITE = 1000;
const ROUNDS = 3;
/** Loaded into the command's process, so that the figures are the kernel's own. */
const REPORT_USAGE =
  'data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))';

interface Usage {
  seconds: number;
  peak: number;
}

/** Seconds for the whole file, and for one key. */
type Times = { whole: number; start: number };

function row(computer: number): string {
  const bytes = randomBytes(16);
  const password = Array.from({ length: 8 }, (_, n) => String(bytes.readUInt16BE(2 * n) * 11).padStart(6, '0'));
  return `"PC-${computer}","{${randomUUID().toUpperCase()}}","${password.join('-')}","2026-01-02T03:04:05Z"\r\n`;
}

function writeExport(file: string, keys: number): void {
  writeFileSync(file, '"ComputerName","KeyProtectorId","RecoveryPassword","Created"\r\n');
  for (let written = 0; written < keys; written += ROWS_A_WRITE) {
    appendFileSync(
      file,
      Array.from({ length: Math.min(ROWS_A_WRITE, keys - written) }, (_, n) => row(written + n)).join(''),
    );
  }
}

function run(program: string, ...args: string[]): Usage & { stdout: string } {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_USAGE, program, ...args], {
    encoding: 'utf8',
    env: {},
  });
  if (status !== 0) throw new Error(`drivewarden ${args[0]} failed: ${stderr}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr.trim().split('\n').at(-1) ?? '');
  return { stdout, seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6, peak: usage.maxRSS * KB };
}

const [count = '20000', other] = process.argv.slice(2);
if (!(Number(count) > 0)) throw new Error('Give the number of keys, like 20000.');
const folder = mkdtempSync(join(tmpdir(), 'drivewarden-import-'));

function measure(name: string, program: string, keys: number): Usage {
  const [file, data] = [join(folder, 'keys.csv'), mkdtempSync(join(folder, 'data-'))];
  writeExport(file, keys);
  run(program, 'init', '--data', data);
  const { stdout, seconds, peak } = run(program, 'import', file, '--data', data, '--json');
  if (JSON.parse(stdout).added !== keys) throw new Error(`${name} did not add all ${keys} keys.`);
  console.log(
    `${name}: ${keys} keys in ${seconds.toFixed(2)} s of processor time, with at most ${formatBytes(peak)} resident`,
  );
  return { seconds, peak };
}

try {
  const own = join(packageRoot, 'dist/cli/main.js');
  const ratios = Array.from({ length: other ? ROUNDS : 0 }, () => {
    const [ours, theirs] = [own, other ?? own].map((program, n) => {
      const name = n === 0 ? 'This build' : 'The other build';
      return { whole: measure(name, program, Number(count)).seconds, start: measure(name, program, 1).seconds };
    }) as [Times, Times];
    return { whole: theirs.whole / ours.whole, perKey: (theirs.whole - theirs.start) / (ours.whole - ours.start) };
  });
  const median = (name: 'whole' | 'perKey'): string | undefined =>
    ratios
      .map((ratio) => ratio[name])
      .sort((a, b) => a - b)[1]
      ?.toFixed(1);
  if (other)
    console.log(
      `At the median this build is ${median('whole')} times as fast, and ${median('perKey')} times without start-up.`,
    );
  else measure('This build', own, Number(count));
  if (measure('This build', own, 10 * Number(count)).peak >= MEMORY_LIMIT) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
