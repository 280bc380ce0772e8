// The agent's scan beside a bare walk of the same real files. Run: node dist/bench/scan.js [FILES] [COPIES]
import { execFileSync } from 'node:child_process';
import { closeSync, ftruncateSync, futimesSync, mkdirSync, mkdtempSync, openSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatBytes } from '../services/model/bytes.js';
import { packageRoot } from '../services/model/package-root.js';
import { DAY } from '../services/model/time.js';

const ROUNDS = 5;
const [files = 200_000, copies = 10] = process.argv.slice(2).map(Number);

let seed = 1;
function random(): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
}

/** Eight files to a folder on average. Sizes are log-normal around 8 KB, and the files are sparse. */
function plant(root: string): void {
  const folders = [root];
  mkdirSync(root);
  for (let made = 0; made < files; ) {
    const folder = join(
      folders[Math.floor(random() * folders.length)] ?? root,
      `folder-${folders.length.toString(36)}`,
    );
    mkdirSync(folder);
    folders.push(folder);
    for (let left = Math.ceil(-7.5 * Math.log(random())); left > 0 && made < files; left--) {
      const file = openSync(join(folder, `file-${made++}.dat`), 'w');
      const normal = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
      const written = new Date(Date.now() - 400 * DAY * random() ** 2);
      ftruncateSync(file, Math.round(8192 * Math.exp(2.6 * normal)));
      futimesSync(file, written, written);
      closeSync(file);
    }
  }
}

const folder = mkdtempSync(join(tmpdir(), 'drivewarden-scan-'));
try {
  const tree = join(folder, 'tree');
  plant(tree);
  mkdirSync(`${tree}-links`);
  for (let copy = 0; copy < copies; copy++) symlinkSync(tree, join(`${tree}-links`, `copy-${copy}`));
  const script = [join(packageRoot, 'bench/scan.ps1'), join(packageRoot, 'agent/Drivewarden'), tree, String(ROUNDS)];
  const output = execFileSync('dotnet', ['tool', 'run', 'pwsh', '-NoProfile', '-File', ...script], {
    cwd: packageRoot,
  });
  const { times, held, entries }: { times: { bare: number; scan: number }[]; held: number[]; entries: number } =
    JSON.parse(output.toString());
  const ratios = times.map(({ bare, scan }) => scan / bare).sort((a, b) => a - b);
  for (const { bare, scan } of times)
    console.log(`Processor time: bare walk ${bare.toFixed(2)} s, scan ${scan.toFixed(2)} s`);
  console.log(`Median ratio on ${files} files: ${ratios[Math.floor(ROUNDS / 2)]?.toFixed(2)}`);
  console.log(`Most memory held in each ${files} files of one scan: ${held.map(formatBytes).join(', ')}`);
  console.log(`Entries in its summary: ${entries}`);
} finally {
  rmSync(folder, { recursive: true });
}
