// Finds and reads the history files that `forecast` is given.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { findHeader } from '../services/files/header.js';
import { type HistoryRow, historyColumns, readHistoryFile } from '../services/files/history-file.js';
import { readHead } from '../services/files/text-stream.js';
import { Failure } from '../services/model/errors.js';
import { plural } from '../services/model/text.js';
import { DAY } from '../services/model/time.js';

export interface SavedVolume {
  file: string;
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

async function ifHistoryFile(file: string, note: Note): Promise<string[]> {
  if (isFolder(file)) return [];
  if (findHeader(await readHead(file), historyColumns)) return [file];
  note(`${file}: skipped, since it lacks the columns SizeRemaining and Epoch.`);
  return [];
}

async function filesIn(folder: string, { note, fail }: Remarks): Promise<string[]> {
  if (!isFolder(folder))
    throw new Failure('invalid', `${folder} is not a folder. Name the folder of the history files.`);
  const files: string[] = [];
  for (const name of readdirSync(folder).sort()) {
    if (/\.csv$/i.test(name)) files.push(...(await attempt(() => ifHistoryFile(join(folder, name), note), fail)));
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

async function volumesIn(file: string, note: Note): Promise<SavedVolume[]> {
  const drives = new Map<string, HistoryRow[]>();
  for await (const row of readHistoryFile(file)) {
    if ('problem' in row) throw new Failure('invalid', `${file}, line ${row.line}: ${row.problem}`);
    if (!drives.get(row.drive)?.push(row)) drives.set(row.drive, [row]);
  }
  if (drives.size === 0) return [{ file, drive: '', rows: [] }];
  return [...drives].map(([drive, all]) => {
    const rows = withoutStrays(
      all.sort((a, b) => a.at - b.at),
      Date.now(),
    );
    const strays = all.length - rows.length;
    if (strays > 0)
      note(`${file}, line ${all[rows.length]?.line}: left out ${plural(strays, 'sample')} from the future.`);
    return { file, drive, rows };
  });
}

/** Every drive in the files and folders that are named, or else in the current folder. */
export async function readVolumes(
  paths: string[],
  folder: string | undefined,
  remarks: Remarks,
): Promise<SavedVolume[]> {
  const { note, fail } = remarks;
  const files: string[] = [];
  for (const path of paths) {
    // A name that matches nothing is a mistake in the command, which is better told before a long run than after it.
    if (!existsSync(path)) throw new Failure('invalid', `Cannot read ${path}: there is no such file. Check the path.`);
    files.push(...(await attempt(async () => (isFolder(path) ? filesIn(path, remarks) : [path]), fail)));
  }
  if (folder !== undefined || paths.length === 0)
    files.push(...(await attempt(() => filesIn(folder ?? '.', remarks), fail)));
  const volumes: SavedVolume[] = [];
  for (const file of files) volumes.push(...(await attempt(() => volumesIn(file, note), fail)));
  return volumes;
}
