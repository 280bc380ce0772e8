// Excel workbooks. They are read whole, so their size is checked before the library sees them.
import { readFileSync, statSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import readSheets from 'read-excel-file/universal';
import { MB } from '../../model/bytes.js';
import { Failure } from '../../model/errors.js';
import { SECOND } from '../../model/time.js';
import type { ReadOptions, Row } from '../types.js';
import { gridReader } from './grid.js';
import { numberText } from './records.js';

const LARGEST = 64 * MB;
const MOST_CELLS = 5_000_000;

const tooLarge = (path: string, what: string): Failure =>
  new Failure('too-large', `${path} is a workbook of over ${what}. Save it as CSV.`);

/** The library fills every gap up to the farthest cell, however few are used. */
function cellsSpanned(sheet: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters = '', row] of sheet.matchAll(/\sr\s*=\s*["']([A-Z]*)(\d+)/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * columns;
}

/** fflate never unpacks more than the size that an entry declares. */
function checkSize(path: string, bytes: Uint8Array): void {
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter({ name, size, originalSize }) {
      unpacked += Math.max(size, originalSize);
      if (unpacked > LARGEST) throw tooLarge(path, '64 MB when unpacked');
      return name.endsWith('.xml');
    },
  });
  const cells = Object.values(parts).reduce((sum, part) => sum + cellsSpanned(strFromU8(part)), 0);
  if (cells > MOST_CELLS) throw tooLarge(path, '5 million cells');
}

/** A workbook's times have no zone. */
const cellText = (cell: unknown): string =>
  cell instanceof Date
    ? (new Date(Math.round(cell.getTime() / SECOND) * SECOND).toJSON()?.slice(0, 19) ?? '')
    : String(cell ?? '').trim();

/** The rows of every sheet. Undefined for an archive that is no workbook. */
export async function readWorkbook(path: string, options: ReadOptions): Promise<Row[] | undefined> {
  if (statSync(path).size > LARGEST) {
    if (/\.xls[xm]$/i.test(path)) throw tooLarge(path, '64 MB');
    return undefined;
  }
  const bytes = new Uint8Array(readFileSync(path));
  if (!Buffer.from(bytes.buffer).includes('xl/workbook.xml')) return undefined;
  try {
    checkSize(path, bytes);
    const sheets = await readSheets(bytes.buffer, { parseNumber: numberText });
    return sheets.flatMap(({ sheet, data }) => {
      const rows = gridReader(options)(data.map((cells, n) => ({ line: n + 1, cells: cells.map(cellText) })));
      for (const { header } of rows) header.sheet = sheet;
      return rows;
    });
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure('invalid', `${path} is a damaged workbook. Open it in Excel, and save it again or as CSV.`);
  }
}
