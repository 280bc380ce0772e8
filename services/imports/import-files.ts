import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { openSource } from '../files/open.js';
import { addEncoding, newReading } from '../files/reading.js';
import { type ErrorCode, Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { type Context, transact } from '../store/context.js';
import { type FoundFile, findFiles } from './find-files.js';
import { recognize } from './formats.js';
import { startRehearsal } from './rehearsal.js';
import { addFile, addResult, type FileTally, type ImportSummary, newFileTally, newSummary } from './tally.js';
import {
  type FileImport,
  type ImportOptions,
  outcomes,
  type PreviewRow,
  type Result,
  refused,
  skipped,
} from './types.js';

export interface Watcher {
  /** In bytes, over all files. */
  onProgress?(done: number, total: number): void;
  /** Hears of every row, also those that the summary leaves out. */
  onResult?(file: string, result: Result): void;
}

const PREVIEW_ROWS = 5;

/** These cost only their file. Any other, like a database that is away, ends the import. */
const FAULTS_OF_A_FILE: ErrorCode[] = ['invalid', 'too-large', 'not-found', 'conflict'];

/** The readers name the file and the line, which a result holds apart from its message. */
function refusalOf(path: string, { message }: Failure): Result {
  if (!message.startsWith(path)) return refused(null, message);
  const rest = message.slice(path.length);
  const [place, line] = /^(?:, line (\d+))?: /.exec(rest) ?? [];
  if (place) return refused(line ? Number(line) : null, rest.slice(place.length));
  return refused(null, /^ (is|has|holds) /.test(rest) ? `it${rest}` : message);
}

type Run = Omit<FileImport, 'source' | 'reading' | 'preview'>;

/** Gives the reason if the file is of no known kind. */
async function readInto(tally: FileTally, run: Run, note: (result: Result) => void): Promise<string | undefined> {
  const source = await openSource(tally.file, run.options);
  if ('unusable' in source) return `it ${source.unusable}`;
  const format = await recognize(source);
  if (!format)
    return `it was read as ${source.format}, and holds no recovery keys, free-space history or Autopilot hashes under known headings. Name the columns with --column.`;
  const reading = newReading(source);
  const rows: PreviewRow[] = [];
  Object.assign(tally, { kind: format.kind, reading, preview: rows });
  const preview = (row: () => PreviewRow): void => void (rows.length < PREVIEW_ROWS && rows.push(row()));
  try {
    for await (const results of format.run({ ...run, source, reading, preview })) results.forEach(note);
  } finally {
    addEncoding(reading, source);
  }
  return undefined;
}

async function importFile(run: Run, { path, inFolder, failure }: FoundFile, watcher: Watcher): Promise<FileTally> {
  const tally = newFileTally(path);
  const note = (result: Result): void => {
    addResult(tally, result);
    watcher.onResult?.(path, result);
  };
  try {
    if (failure) throw failure;
    const unknown = await readInto(tally, run, note);
    if (unknown) note((inFolder ? skipped : refused)(null, unknown));
    if (outcomes.every((outcome) => tally[outcome] === 0)) note(skipped(null, 'it has no rows.'));
  } catch (error) {
    if (!(error instanceof Failure && FAULTS_OF_A_FILE.includes(error.code))) throw error;
    note(refusalOf(path, error));
  }
  return tally;
}

/** Imports files and folders. What is good is kept whatever else is refused, and a repeat adds nothing twice. */
export async function importFiles(
  context: Context,
  actor: Actor,
  paths: string[],
  options: ImportOptions,
  watcher: Watcher = {},
): Promise<ImportSummary> {
  await authorizeGlobal(context, actor, { action: 'import.run' });
  const files = findFiles(paths);
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const summary = newSummary(options.dryRun ?? false);
  const rehearsal = options.dryRun ? startRehearsal() : undefined;
  let [done, anyKnown] = [0, false];
  try {
    for (const file of files) {
      const onProgress = (bytes: number): void => watcher.onProgress?.(done + bytes, total);
      const tally = await importFile({ context, actor, options, rehearsal, onProgress }, file, watcher);
      addFile(summary, tally);
      onProgress(file.size);
      done += file.size;
      anyKnown ||= tally.kind !== null || tally.refused > 0;
    }
  } finally {
    rehearsal?.close();
  }
  if (!anyKnown) {
    throw new Failure(
      'invalid',
      `No file in ${paths.join(', ')} holds recovery keys, free-space history or Autopilot hashes. Check the path.`,
    );
  }
  const detail = `${plural(files.length, 'file')}: ${outcomes.map((outcome) => `${summary[outcome]} ${outcome}`).join(', ')}`;
  if (!rehearsal) await transact(context, (tx) => writeAudit(tx, actor, { action: 'import.run', detail }));
  return summary;
}
