// Hands each sample of a history file to its computer.
import { type HistoryRefusal, type HistoryRow, readHistory } from '../files/history.js';
import { addNote } from '../files/reading.js';
import { searchName } from '../fleet/devices.js';
import { formatBytes } from '../model/bytes.js';
import { Failure } from '../model/errors.js';
import { isoTime } from '../model/time.js';
import { addRow, storeTarget, type Target, targetOf } from './store-history.js';
import { type FileImport, type Result, refused, skipped } from './types.js';

interface Unusable {
  problem: string;
  rows: number;
}

/** The samples, with --device as the computer of those that name none, or of all if the file names just one. */
async function* rowsOf(run: FileImport): AsyncGenerator<(HistoryRow | HistoryRefusal)[]> {
  const { source, reading, options, onProgress } = run;
  const settings = { homeZone: run.context.config.timeZone, strict: true };
  const computers = new Set<string>();
  for await (const rows of options.device ? readHistory(source, reading, settings) : []) {
    for (const row of rows) if ('computer' in row && row.computer) computers.add(row.computer.toLowerCase());
    if (computers.size !== 1) break;
  }
  const [only = ''] = computers;
  if (computers.size > 1)
    addNote(reading, 'the file names several computers, so each gets its own history, whatever --device says.');
  else if (only && searchName(only) !== searchName(options.device ?? ''))
    addNote(reading, `the file names ${only}, and its history goes to ${options.device}, as --device says.`);
  for await (const rows of readHistory(source, reading, { ...settings, onProgress })) {
    yield rows.map((row) =>
      'problem' in row || (row.computer && computers.size !== 1) ? row : { ...row, computer: options.device },
    );
  }
}

export async function* importHistory(run: FileImport): AsyncGenerator<Result[]> {
  const targets = new Map<string | undefined, Target | Unusable>();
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
  refuseNamesakes(targets);
  for (const target of targets.values()) {
    if ('problem' in target) yield [{ ...refused(null, target.problem), count: targets.size > 1 ? target.rows : 1 }];
    else yield await storeTarget(run, target);
  }
}

/** A device is found by its short name, which sql01.east.example and sql01.west.example share. */
function refuseNamesakes(targets: Map<string | undefined, Target | Unusable>): void {
  const qualified = [...targets].flatMap(([name, target]) =>
    name?.includes('.') && 'device' in target ? [{ name, target }] : [],
  );
  const counts = new Map<string, number>();
  for (const { target } of qualified) counts.set(target.device.id, (counts.get(target.device.id) ?? 0) + 1);
  for (const {
    name,
    target: { device, gathered },
  } of qualified) {
    if (counts.get(device.id) === 1 || name === device.hostname.toLowerCase()) continue;
    targets.set(name, {
      problem: `${name} is one of several computers in the file that ${device.hostname} could be. Put each in a file of its own.`,
      rows: [...gathered.values()].reduce((sum, { rows }) => sum + rows, 0),
    });
  }
}

/** A computer that is not known costs only its own rows. */
function asProblem(error: unknown): Unusable {
  if (error instanceof Failure && ['not-found', 'conflict'].includes(error.code))
    return { problem: error.message, rows: 0 };
  throw error;
}
