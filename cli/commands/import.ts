import { setFlagsFromString } from 'node:v8';
import { type Command, InvalidArgumentError } from 'commander';
import { fields } from '../../services/files/headings.js';
import { describeReading } from '../../services/files/reading.js';
import { importFiles } from '../../services/imports/import-files.js';
import type { FileTally, ImportSummary, Remark } from '../../services/imports/tally.js';
import { type Counts, type ImportOptions, outcomes, type Result } from '../../services/imports/types.js';
import { Failure } from '../../services/model/errors.js';
import { cleanText, plural } from '../../services/model/text.js';
import { asPlace, type DataOptions, dataCommand, withInstallation } from '../installation.js';
import { printJson, printTable } from '../print.js';
import { progressBar } from '../progress-bar.js';
import { type ReadFlags, readOptionsOf, withReadFlags } from '../read-flags.js';

type Options = DataOptions & ImportOptions & ReadFlags & { json?: boolean; verbose?: boolean };

function asDevice(value: string): string {
  const name = cleanText(value, 255);
  if (name) return name;
  throw new InvalidArgumentError('It must be a hostname, serial number or device ID.');
}

/** File names come from elsewhere, and must not steer the terminal. */
const printable = (text: string): string => cleanText(text, 1000);

const countsOf = (counts: Counts): string =>
  outcomes
    .filter((outcome) => outcome !== 'updated' || counts.updated > 0)
    .map((outcome) => `${counts[outcome].toLocaleString('en-US')} ${outcome}`)
    .join(', ');

function describeRemark({ line, lastLine, count, outcome, message }: Remark): string {
  if (count === 0) return line === null ? `note: ${message}` : `line ${line}: ${message}`;
  if (line === null) return `${count > 1 ? `${count.toLocaleString('en-US')} ` : ''}${outcome}: ${message}`;
  return `${line === lastLine ? `line ${line}` : `lines ${line} to ${lastLine}`} ${outcome}: ${message}`;
}

function printPreview({ preview = [] }: FileTally): void {
  const names = Object.keys(preview[0] ?? {}).filter((name) => preview.some((row) => row[name] !== null));
  if (names.length === 0) return;
  console.log('\nThe first rows, as they were understood:');
  const headings = names.map((name) =>
    name
      .replace(/[A-Z]/, ' $&')
      .toLowerCase()
      .replace(/\bid$/, 'ID')
      .replace(/^./, (first) => first.toUpperCase()),
  );
  printTable(
    headings,
    preview.map((row) => names.map((name) => row[name])),
  );
}

/** A folder's files are mostly alike, so a reading is shown only where it differs from the one before. */
function printFiles({ files, dryRun }: ImportSummary): void {
  let shown = '';
  for (const [n, tally] of files.entries()) {
    console.log(`${printable(tally.file)}${tally.kind ? ` (${tally.kind})` : ''}: ${countsOf(tally)}`);
    for (const remark of tally.remarks) console.log(`  ${printable(describeRemark(remark))}`);
    if (tally.unlisted > 0) console.log(`  and ${plural(tally.unlisted, 'more row')}; --verbose lists them all.`);
    const reading =
      tally.reading &&
      describeReading(tally.reading)
        .map((line) => `  ${line}`)
        .join('\n');
    if (!reading || reading === shown) continue;
    shown = reading;
    console.log(reading);
    if (dryRun) printPreview(tally);
    if (dryRun && n < files.length - 1) console.log();
  }
}

function printSummary(summary: ImportSummary, { organization }: Options): void {
  printFiles(summary);
  if (summary.unlistedFiles > 0) console.log(`and ${plural(summary.unlistedFiles, 'more file')}.`);
  console.log(`\n${summary.dryRun ? 'Dry run, so nothing was stored' : 'In all'}: ${countsOf(summary)}.`);
  if (summary.waiting === 0) return;
  const advice = organization ? '' : ' If you serve several organizations, run this again with --organization.';
  console.log(
    `Waiting for a device to enroll: ${plural(summary.waiting, 'key')}, which can be found and revealed meanwhile.${advice}`,
  );
}

async function run(paths: string[], options: Options): Promise<void> {
  // Little outlives its batch, yet V8 would let garbage grow to several times that before collecting it.
  // Collecting so little on several threads costs more than it saves.
  setFlagsFromString('--heap-growing-percent=30 --no-parallel-scavenge');
  const bar = progressBar(process.stderr);
  function onResult(file: string, { line, outcome, message, count = 1 }: Result): void {
    if (!message) return;
    bar.clear();
    console.error(printable(`${file}: ${describeRemark({ line, lastLine: line, count, outcome, message })}`));
  }
  const watcher = { onProgress: bar.show, onResult: options.verbose ? onResult : undefined };
  const summary = await withInstallation(options, (context, actor) =>
    importFiles(context, actor, paths, { ...options, ...readOptionsOf(options) }, watcher).finally(bar.clear),
  );
  if (options.json) printJson(summary);
  else printSummary(summary, options);
  const file = summary.files.find(({ refused }) => refused > 0);
  const first = file?.remarks.find(({ outcome }) => outcome === 'refused');
  if (!file || !first) return;
  const place = `${file.file}${first.line === null ? '' : `, line ${first.line}`}`;
  const others = summary.refused > 1 ? ` That is the first of ${plural(summary.refused, 'refusal')}.` : '';
  throw new Failure('invalid', printable(`${place}: ${first.message}${others}`));
}

const base = dataCommand('import', 'Bring in recovery keys, free-space history and Autopilot hashes')
  .argument('<path...>', 'files or folders; each file is recognized by its content')
  .option('--organization <name>', 'the organization that the keys and devices belong to', asPlace)
  .option('--location <name>', 'where keys belong until they join their device', asPlace)
  .option('--device <name>', 'the device of files that name none: a hostname, serial number or ID', asDevice);

export const command: Command = withReadFlags(base, fields)
  .option('--dry-run', 'say what would happen, show the first rows as understood, and store nothing')
  .option('--verbose', 'list every row that is skipped or refused, on stderr')
  .option('--json', 'print JSON')
  .action(run);
