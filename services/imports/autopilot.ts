// Hardware hashes, as Get-WindowsAutoPilotInfo and vendors list them.
import { isRounded } from '../files/amounts.js';
import { looksGarbled } from '../files/decode.js';
import type { Field } from '../files/headings.js';
import { decideLayout, type Kind, type Layout, plannedRows } from '../files/layout.js';
import { addLayout } from '../files/reading.js';
import type { Header, Row } from '../files/types.js';
import { identifying } from '../fleet/devices.js';
import { addHardwareHash, type HardwareHash, readHardwareHash } from '../intune/hardware-hashes.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { storeRows } from './batches.js';
import { type FileImport, type Result, refused, skipped } from './types.js';

export const AUTOPILOT: Kind = ['hash', 'serial', 'product-id', 'group-tag', 'assigned-user'];

const KNOWN = 'that serial number has a hardware hash already.';

type Entry = HardwareHash & { line: number | null; doubt?: string };

/** Without a header, three columns can only be Microsoft's first three. A fourth may be a group tag or a manufacturer. */
function layoutOf({ source: { path, options }, reading }: FileImport, header: Header, rows: Row[]): Layout {
  const isHeadless = header.headings.every((heading) => !heading);
  const columns =
    isHeadless && header.headings.length === 3
      ? { serial: '1', 'product-id': '2', ...options.columns }
      : options.columns;
  const layout = decideLayout(path, header, rows, AUTOPILOT, { ...options, columns });
  if (layout.columns.hash && !layout.columns.serial) {
    const cause = isHeadless
      ? ' has no header. Add a first line like Device Serial Number,Windows Product ID,Hardware Hash,Group Tag'
      : `, line ${header.line ?? 1}: the header lacks Device Serial Number. Name it with --column serial=HEADING`;
    throw new Failure('invalid', `${path}${cause}.`);
  }
  addLayout(reading, layout);
  return layout;
}

function entryOf({ source }: FileImport, layout: Layout, { line, cells, damage }: Row): Entry | Result {
  if (!layout.columns.hash) return skipped(line, 'there is no column of hardware hashes.');
  if (damage) return refused(line, damage);
  // A group tag may well be called "None", so no value counts as blank.
  const cell = (field: Field): string => cells[layout.columns[field]?.[0]?.index ?? -1] ?? '';
  const [serial, productId] = [cell('serial'), cell('product-id')];
  if (isRounded(serial)) return refused(line, 'a spreadsheet rounded the serial number. Use the original export.');
  if (!identifying(serial))
    return refused(line, 'the serial number is empty or a placeholder. Autopilot needs a real one.');
  const read = readHardwareHash(cell('hash'));
  if ('problem' in read) return refused(line, `${read.problem} Run Get-WindowsAutoPilotInfo again.`);
  // The tag decides which profile a device gets, and is not corrected once it is queued.
  if (source.decoding.guessed && looksGarbled(`${cell('group-tag')} ${cell('assigned-user')}`)) {
    return refused(
      line,
      'the group tag or the user is in another code page. Add --encoding, or save the file as UTF-8.',
    );
  }
  return {
    line,
    serial: cleanText(serial, 128),
    hash: read.hash,
    productKey: isRounded(productId) ? null : cleanText(productId, 128),
    groupTag: cleanText(cell('group-tag'), 512),
    assignedUser: cleanText(cell('assigned-user'), 255),
    doubt: isRounded(productId)
      ? 'a spreadsheet rounded the product ID, so it is left out. The hash is enough.'
      : undefined,
  };
}

async function* entriesIn(run: FileImport): AsyncGenerator<(Entry | Result)[]> {
  for await (const [layout, rows] of plannedRows(
    run.source,
    (header, first) => layoutOf(run, header, first),
    run.onProgress,
  )) {
    yield rows.map((row) => entryOf(run, layout, row));
  }
}

export const importAutopilot = (run: FileImport): AsyncGenerator<Result[]> =>
  storeRows<Entry>(run, entriesIn(run), {
    action: 'hash.import',
    noun: 'Autopilot device',
    async store(tx, entries) {
      const results: Result[] = [];
      for (const { line, doubt, ...entry } of entries) {
        const isNew = (await addHardwareHash(tx, entry, run.options.organization)) === 'added';
        results.push(isNew ? { line, outcome: 'added', message: doubt } : skipped(line, KNOWN));
      }
      return results;
    },
    rehearse: ({ serial, line }, result) =>
      run.rehearsal?.remember(`serial ${serial.toLowerCase()}`, '') === 'same' ? skipped(line, KNOWN) : result,
    preview: ({ line, serial, productKey, groupTag, assignedUser, hash }) => ({
      line,
      serial,
      productId: productKey || null,
      groupTag: groupTag || null,
      assignedUser: assignedUser || null,
      hashLength: hash.length,
    }),
  });
