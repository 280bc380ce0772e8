// `forecast --sample`: adds a row to the history file of each volume.
import { appendFileSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { decodeText, markedEncoding } from '../services/files/decode.js';
import { requireHeader } from '../services/files/header.js';
import { historyColumns, readHistoryFile } from '../services/files/history-file.js';
import { skipReason } from '../services/forecast/watch.js';
import { Failure, messageOf } from '../services/model/errors.js';
import { MINUTE, SECOND } from '../services/model/time.js';
import type { ForecastSettings } from '../services/settings/policy.js';
import type { Remarks } from './forecast-files.js';
import type { LocalVolume } from './forecast-machine.js';

/** Half an hour, less the seconds by which a scheduled run may start sooner than the one before. */
const SPACING = 29.5 * MINUTE;

type Column = keyof typeof historyColumns;

function cellsOf({ name, free, size, driveType }: LocalVolume, now: number): Record<Column, string | number> {
  return { drive: name, free, at: Math.floor(now / SECOND), size, driveType: driveType ?? '' };
}

function startFile(file: string, volume: LocalVolume, now: number): void {
  const cells = cellsOf(volume, now);
  // In the column DriveLetter, a mount point would mean a volume without a letter, which is skipped by default.
  const mounted = volume.mountPoint?.startsWith('/');
  const columns = (Object.keys(cells) as Column[]).filter((column) => column !== 'drive' || !mounted);
  const lines = [columns.map((column) => historyColumns[column].headings[0]), columns.map((column) => cells[column])];
  appendFileSync(file, `${lines.join('\n')}\n`);
}

/** Another script or a spreadsheet may have written the file, so the row takes its columns, delimiter and encoding. */
function continueFile(file: string, volume: LocalVolume, now: number): void {
  const bytes = readFileSync(file);
  const text = decodeText(bytes);
  const { headings, indexes, delimiter } = requireHeader(file, text, historyColumns);
  const row: (string | number)[] = headings.map(() => '');
  for (const [column, value] of Object.entries(cellsOf(volume, now))) {
    if (indexes[column as Column] >= 0) row[indexes[column as Column]] = value;
  }
  const newline = /\r\n?/.exec(text)?.[0] ?? '\n';
  const line = `${/[\r\n]$/.test(text) ? '' : newline}${row.join(delimiter)}${newline}`;
  appendFileSync(file, iconv.encode(line, (markedEncoding(bytes) ?? 'utf8') as 'utf8', { addBOM: false }));
}

async function hasRecentSample(file: string, name: string, now: number): Promise<boolean> {
  for await (const row of readHistoryFile(file)) {
    if (!('problem' in row) && row.drive === name && Math.abs(now - row.at) < SPACING) return true;
  }
  return false;
}

/** A file that cannot take its row is left as it is, and does not keep the other volumes from being sampled. */
export async function takeSamples(
  volumes: LocalVolume[],
  { folder, settings, now }: { folder: string; settings: ForecastSettings; now: number },
  { note, fail }: Remarks,
): Promise<void> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new Failure('invalid', `Cannot create the folder ${folder}. Choose another --path. ${messageOf(error)}`);
  }
  for (const volume of volumes) {
    const file = join(folder, `${volume.name}.csv`);
    const reason = skipReason(volume, volume.assigned ? { ...settings, includeUnassignedVolumes: true } : settings);
    try {
      if (reason) note(`Took no sample of ${volume.name}, since ${reason}.`);
      else if (!statSync(file, { throwIfNoEntry: false })?.size) startFile(file, volume, now);
      else if (!(await hasRecentSample(file, volume.name, now))) continueFile(file, volume, now);
      else note(`Took no sample of ${volume.name}, since ${file} has one from the last 30 minutes.`);
    } catch (error) {
      fail(`Took no sample of ${volume.name}. ${messageOf(error)}`);
    }
  }
}
