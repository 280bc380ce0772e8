// Finds and reads the history files that `forecast` is given.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type HistoryRefusal, type HistoryRow, readHistory } from '../services/files/history.js';
import { openHistory } from '../services/files/open-history.js';
import { addEncoding, describeReading, newReading } from '../services/files/reading.js';
import type { ReadOptions } from '../services/files/types.js';
import { Failure } from '../services/model/errors.js';
import { cleanText, plural } from '../services/model/text.js';
import { DAY } from '../services/model/time.js';

export interface SavedVolume {
  file: string;
  /** Undefined where the file names none. */
  computer?: string;
  drive: string;
  /** Oldest first. */
  rows: HistoryRow[];
}

type Note = (message: string) => void;

export interface Remarks {
  /** Something was left out on purpose. */
  note: Note;
  /** Something went wrong with one file. The others are still read. */
  fail: Note;
}

const MOST_LISTED_ROWS = 5;
const OWN_HEADING = /^(DriveLetter|SizeRemaining|Epoch|Size|DriveType)$/;

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** Gives nothing for a file or folder that cannot be used, so that it does not stop the rest of a batch. */
async function attempt<Item>(read: () => Promise<Item[]>, fail: Note): Promise<Item[]> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Failure || (error instanceof Error && 'syscall' in error))) throw error;
    fail(error.message);
    return [];
  }
}

async function ifHistoryFile(file: string, options: ReadOptions, note: Note): Promise<string[]> {
  if (isFolder(file)) return [];
  const opened = await openHistory(file, options);
  if (typeof opened !== 'string') return [file];
  note(`${file}: skipped, since it is no history${opened.replace(/^ /, ': it ')}`);
  return [];
}

async function filesIn(folder: string, options: ReadOptions, { note, fail }: Remarks): Promise<string[]> {
  if (!isFolder(folder))
    throw new Failure('invalid', `${folder} is not a folder. Name the folder of the history files.`);
  const files: string[] = [];
  for (const name of readdirSync(folder).sort()) {
    if (/\.csv$/i.test(name))
      files.push(...(await attempt(() => ifHistoryFile(join(folder, name), options, note), fail)));
  }
  if (files.length > 0) return files;
  throw new Failure('invalid', `There are no history files in "${folder}". Name a file, or a folder with --path.`);
}

/** A wrong clock shows as a few samples in the future, far from the others. They must not pass for the newest. */
function withoutStrays(rows: HistoryRow[], now: number): HistoryRow[] {
  const isStray = ({ at }: HistoryRow, n: number): boolean =>
    n > rows.length / 2 && at > now + DAY && at - (rows[n - 1]?.at ?? at) > 14 * DAY;
  const first = rows.findIndex(isStray);
  return first < 0 ? rows : rows.slice(0, first);
}

const placeOf = (file: string, line?: number | null): string => (line ? `${file}, line ${line}` : file);

/** The samples of each computer's drives. A bad row costs only itself, unless most are bad. */
async function seriesIn(file: string, options: ReadOptions, note: Note): Promise<HistoryRow[][]> {
  const source = await openHistory(file, options);
  if (typeof source === 'string') throw new Failure('invalid', `${file}${source}`);
  const reading = newReading(source);
  const series = new Map<string, HistoryRow[]>();
  const bad: HistoryRefusal[] = [];
  for await (const rows of readHistory(source, reading, { homeZone: 'UTC' })) {
    for (const row of rows) {
      if ('problem' in row) bad.push(row);
      else {
        const name = `${row.computer?.toLowerCase()} ${row.drive}`;
        if (!series.get(name)?.push(row)) series.set(name, [row]);
      }
    }
  }
  const fault = bad.find(({ empty }) => !empty);
  // With most rows gone, the rest would give a forecast that only seems sound.
  const isMostlyBad =
    bad.filter(({ empty }) => !empty).length > [...series.values()].reduce((sum, { length }) => sum + length, 0);
  if (fault && isMostlyBad)
    throw new Failure('invalid', cleanText(`${placeOf(file, fault.line)}: ${fault.problem}`, 1000));
  addEncoding(reading, source);
  // A file in Drivewarden's own layout leaves nothing to interpret.
  const isOwn =
    reading.notes.length + reading.ignored.length === 0 &&
    reading.columns.every(({ heading, as = 'in bytes' }) => OWN_HEADING.test(heading) && as === 'in bytes');
  for (const line of isOwn ? [] : describeReading(reading)) note(`${file}: ${line}`);
  for (const { line, problem } of bad.slice(0, MOST_LISTED_ROWS))
    note(`${placeOf(file, line)}: left out, since ${problem}`);
  if (bad.length > MOST_LISTED_ROWS) note(`${file}: left out ${plural(bad.length - MOST_LISTED_ROWS, 'more row')}.`);
  return [...series.values()];
}

async function volumesIn(file: string, options: ReadOptions, note: Note): Promise<SavedVolume[]> {
  const series = await seriesIn(file, options, note);
  if (series.length === 0) return [{ file, drive: '', rows: [] }];
  return series.map((all) => {
    const { computer, drive } = all[0] as HistoryRow;
    const rows = withoutStrays(
      all.sort((a, b) => a.at - b.at),
      Date.now(),
    );
    const strays = all.length - rows.length;
    if (strays > 0)
      note(`${placeOf(file, all[rows.length]?.line)}: left out ${plural(strays, 'sample')} from the future.`);
    return { file, computer, drive, rows };
  });
}

/** Every drive in the files and folders that are named, or else in the current folder. */
export async function readVolumes(
  paths: string[],
  folder: string | undefined,
  options: ReadOptions,
  remarks: Remarks,
): Promise<SavedVolume[]> {
  const { note, fail } = remarks;
  const files: string[] = [];
  for (const path of paths) {
    // A name that matches nothing is a mistake in the command, which is better told before a long run than after it.
    if (!existsSync(path)) throw new Failure('invalid', `Cannot read ${path}: there is no such file. Check the path.`);
    files.push(...(await attempt(async () => (isFolder(path) ? filesIn(path, options, remarks) : [path]), fail)));
  }
  if (folder !== undefined || paths.length === 0)
    files.push(...(await attempt(() => filesIn(folder ?? '.', options, remarks), fail)));
  const volumes: SavedVolume[] = [];
  for (const file of files) volumes.push(...(await attempt(() => volumesIn(file, options, note), fail)));
  return volumes;
}
