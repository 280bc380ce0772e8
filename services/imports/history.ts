// Hands each sample of a history file to its computer.
import { type HistoryRefusal, type HistoryRow, readHistory } from '../files/history.js';
import { addNote } from '../files/reading.js';
import { searchName } from '../fleet/devices.js';
import { formatBytes } from '../model/bytes.js';
import { Failure } from '../model/errors.js';
import { isoTime } from '../model/time.js';
import { addRow, storeTarget, type Target, targetOf } from './store-history.js';
import { type FileImport, type Result, refused, skipped } from './types.js';

/** The samples, with --device as the computer of those that name none, or of all if the file names just one. */
async function* rowsOf(run: FileImport): AsyncGenerator<(HistoryRow | HistoryRefusal)[]> {
  const { source, reading, options, onProgress } = run;
  const settings = { homeZone: run.context.config.timeZone, strict: true };
  const computers = new Set<string>();
  for await (const rows of options.device ? readHistory(source, reading, settings) : []) {
    for (const row of rows) if ('computer' in row && row.computer) computers.add(searchName(row.computer));
    if (computers.size !== 1) break;
  }
  const [only = ''] = computers;
  if (computers.size > 1)
    addNote(reading, 'the file names several computers, so each gets its own history, whatever --device says.');
  else if (only && only !== searchName(options.device ?? ''))
    addNote(reading, `the file names ${only}, and its history goes to ${options.device}, as --device says.`);
  for await (const rows of readHistory(source, reading, { ...settings, onProgress })) {
    yield rows.map((row) =>
      'problem' in row || (row.computer && computers.size !== 1) ? row : { ...row, computer: options.device },
    );
  }
}

export async function* importHistory(run: FileImport): AsyncGenerator<Result[]> {
  const targets = new Map<string | undefined, Target | { problem: string; rows: number }>();
  for await (const rows of rowsOf(run)) {
    const results: Result[] = [];
    for (const row of rows) {
      if ('problem' in row) {
        results.push((row.empty ? skipped : refused)(row.line, row.problem));
        continue;
      }
      const { line, computer = null, drive, at, free, size } = row;
      run.preview(() => ({
        line,
        computer,
        drive,
        time: isoTime(at),
        free: formatBytes(free),
        size: size && formatBytes(size),
      }));
      const name = row.computer?.toLowerCase();
      const target = targets.get(name) ?? (await targetOf(run, row.computer).catch(asProblem));
      targets.set(name, target);
      if ('problem' in target) target.rows++;
      else results.push(...[addRow(run, target, row) ?? []].flat());
    }
    yield results;
  }
  for (const target of targets.values()) {
    if ('problem' in target) yield [{ ...refused(null, target.problem), count: targets.size > 1 ? target.rows : 1 }];
    else yield await storeTarget(run, target);
  }
}

/** A computer that is not known costs only its own rows. */
function asProblem(error: unknown): { problem: string; rows: number } {
  if (error instanceof Failure && ['not-found', 'conflict'].includes(error.code))
    return { problem: error.message, rows: 0 };
  throw error;
}
