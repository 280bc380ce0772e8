// `forecast --sample`: adds a row to the history file of each volume.
import { appendFileSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { decodeText, markedEncoding } from '../services/files/decode.js';
import type { Field } from '../services/files/headings.js';
import { readHistory } from '../services/files/history.js';
import { HISTORY } from '../services/files/history-plan.js';
import { decideLayout, firstRows } from '../services/files/layout.js';
import { openHistory } from '../services/files/open-history.js';
import { newReading } from '../services/files/reading.js';
import { skipReason } from '../services/forecast/watch.js';
import { Failure, messageOf } from '../services/model/errors.js';
import { MINUTE, SECOND } from '../services/model/time.js';
import type { ForecastSettings } from '../services/settings/policy.js';
import type { Remarks } from './forecast-files.js';
import type { LocalVolume } from './forecast-machine.js';

/** Half an hour, less the seconds by which a scheduled run may start sooner than the one before. */
const SPACING = 29.5 * MINUTE;

const HEADINGS = {
  drive: 'DriveLetter',
  free: 'SizeRemaining',
  time: 'Epoch',
  size: 'Size',
  'drive-type': 'DriveType',
};

type Column = keyof typeof HEADINGS;

function cellsOf({ name, free, size, driveType }: LocalVolume, now: number): Record<Column, string | number> {
  return { drive: name, free, time: Math.floor(now / SECOND), size, 'drive-type': driveType ?? '' };
}

function startFile(file: string, volume: LocalVolume, now: number): void {
  const cells = cellsOf(volume, now);
  // In the column DriveLetter, a mount point would mean a volume without a letter, which is skipped by default.
  const mounted = volume.mountPoint?.startsWith('/');
  const columns = (Object.keys(cells) as Column[]).filter((column) => column !== 'drive' || !mounted);
  const lines = [columns.map((column) => HEADINGS[column]), columns.map((column) => cells[column])];
  appendFileSync(file, `${lines.join('\n')}\n`);
}

/**
 * Another script or a spreadsheet may have written the file, so the row takes its columns, delimiter and encoding.
 * Gives false if the file has a recent sample.
 */
async function continueFile(file: string, volume: LocalVolume, now: number): Promise<boolean> {
  const source = await openHistory(file, {});
  if (typeof source === 'string') throw new Failure('invalid', `${file}${source}`);
  const reading = newReading(source);
  for await (const rows of readHistory(source, reading, { homeZone: 'UTC' })) {
    if (rows.some((row) => 'at' in row && row.drive === volume.name && Math.abs(now - row.at) < SPACING)) return false;
  }
  const { header, delimiter } = source;
  const columns = header && decideLayout(file, header, await firstRows(source), HISTORY, {}).columns;
  const inBytes = reading.columns.every(
    ({ field, as }) => !['free', 'size'].includes(field) || as?.startsWith('in bytes'),
  );
  if (!header || columns?.free?.length !== 1 || !inBytes) {
    throw new Failure(
      'invalid',
      `${file} is not CSV with free space in bytes, so no row can be added. Choose another --path.`,
    );
  }
  const row: (string | number)[] = header.headings.map(() => '');
  const cells = { ...cellsOf(volume, now), hostname: columns.hostname?.[0]?.values[0] ?? hostname() };
  for (const [field, value] of Object.entries(cells)) {
    const [column] = columns[field as Field] ?? [];
    if (column) row[column.index] = value;
  }
  const bytes = readFileSync(file);
  const text = decodeText(bytes);
  const newline = /\r\n?/.exec(text)?.[0] ?? '\n';
  const line = `${/[\r\n]$/.test(text) ? '' : newline}${row.join(delimiter)}${newline}`;
  appendFileSync(file, iconv.encode(line, (markedEncoding(bytes) ?? 'utf8') as 'utf8', { addBOM: false }));
  return true;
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
      else if (!(await continueFile(file, volume, now)))
        note(`Took no sample of ${volume.name}, since ${file} has one from the last 30 minutes.`);
    } catch (error) {
      fail(`Took no sample of ${volume.name}. ${messageOf(error)}`);
    }
  }
}
