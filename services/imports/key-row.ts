// The keys in one row, whatever its container. A doubt about an ID or a name costs that ID or name, never the password.
import { isRounded } from '../files/amounts.js';
import { looksGarbled } from '../files/decode.js';
import { type KeyPair, keyPairsIn } from '../files/key-pairs.js';
import {
  guidsIn,
  hasPassword,
  hostnameIn,
  isBlank,
  isValidPassword,
  keyIdsIn,
  letterIn,
  plainText,
  readPassword,
  recoveryObjectIn,
} from '../files/key-values.js';
import { type Column, cellIn, cellOf, type Layout } from '../files/layout.js';
import type { Row, Source } from '../files/types.js';
import { cleanText } from '../model/text.js';
import { type FoundKey, type Result, refused } from './types.js';

const NAMING = ['hostname', 'distinguished-name', 'name'] as const;
const UNCLEAR_ID = 'it is not clear which key ID goes with this password, so it is stored without one.';
const NO_HOSTNAME =
  "the computer's name is not a hostname, and is left out. To keep it as written, name its column with --column hostname=HEADING.";
const GARBLED = "the computer's name is in another code page, and is left out. Run this again with --encoding.";

function pairsOf(cell: string, isPasswordColumn: boolean): KeyPair[] {
  if (isBlank(cell) || (!isPasswordColumn && !hasPassword(cell))) return [];
  const pairs = keyPairsIn(cell);
  if (pairs.length > 0 || !isPasswordColumn) return pairs;
  // Words alone, like "Drive C: is not encrypted", are no damaged password.
  const isRemark = !/\d{3}|^System\./.test(cell) && /\p{L}/u.test(cell);
  return isRemark
    ? []
    : [
        {
          offset: 0,
          written: plainText(cell)
            .replace(/^'|^[^\d]*:/, '')
            .trim(),
        },
      ];
}

/** Several password columns have an ID column each, in the same order, or the first has the only one. */
function idColumnsOf({ columns }: Layout, password: Column): Column[] {
  const [passwords = [], ids = []] = [columns.password, columns['key-id']];
  const byIndex = (list: Column[]): Column[] => list.toSorted((a, b) => a.index - b.index);
  if (passwords.length === 1) return ids;
  if (ids.length === passwords.length) return byIndex(ids).splice(byIndex(passwords).indexOf(password), 1);
  return password === passwords[0] && password.heading.fits.password ? ids : [];
}

/** Lists in neighbouring cells go together in order, if they are equally long. */
function pairsInColumn(layout: Layout, row: Row, column: Column): KeyPair[] {
  const pairs = pairsOf(
    row.cells[column.index] ?? '',
    column.heading.fits.password !== undefined || layout.columns.password?.length === 1,
  );
  if (pairs.length === 0) return pairs;
  const ids =
    idColumnsOf(layout, column)
      .map(({ index }) => keyIdsIn(row.cells[index] ?? ''))
      .find(({ length }) => length > 0) ?? [];
  const drives = cellOf(layout, row, 'drive')
    .split(/[\s,;|]+/)
    .flatMap((word) => letterIn(word) ?? []);
  // A list of all of a volume's protectors has their types beside it.
  const types = cellOf(layout, row, 'protector')
    .split(/[\s,;|{}]+/)
    .filter(Boolean);
  const own =
    ids.length > pairs.length && ids.length === types.length
      ? ids.filter((_, n) => /^(recoverypassword|3)$/i.test(types[n] ?? ''))
      : ids;
  for (const [n, pair] of pairs.entries()) {
    if (own.length === pairs.length) pair.keyId ??= own[n];
    pair.unclear = !pair.keyId && (pair.unclear || own.length > 0);
    pair.mountPoint ??=
      letterIn(column.heading.drive ?? '') ?? drives[drives.length === 1 ? 0 : drives.length === pairs.length ? n : -1];
  }
  return pairs;
}

/** A separator too many moves the cells after it. The password shows on which side of it the fault lies. */
function realign(layout: Layout, row: Row): Row {
  const { length } = row.header.headings;
  const [excess, expected] = [row.cells.length - length, layout.columns.password?.[0]?.index ?? 0];
  if (excess <= 0) return row;
  const shift = row.cells.findIndex(hasPassword) - expected;
  const ids = new Set(layout.columns['key-id']?.map(({ index }) => index));
  const cells = row.header.headings.map((_, n) => {
    const [least, greatest] = n < expected ? [0, shift] : [shift, n === expected ? shift : excess];
    const candidates = row.cells.slice(n + Math.max(0, least), n + greatest + 1);
    const fitting = ids.has(n) ? candidates.filter((cell) => guidsIn(cell).length > 0) : candidates;
    return n === 0 && expected > 0 && !ids.has(n)
      ? (row.cells[0] ?? '')
      : fitting.length === 1
        ? (fitting[0] ?? '')
        : '';
  });
  return { ...row, cells };
}

function computerOf(source: Source, layout: Layout, row: Row): { hostname?: string; doubt?: string } {
  let first: string | undefined;
  let found: string | undefined;
  for (const field of NAMING) {
    for (const column of layout.columns[field] ?? []) {
      const cell = cellIn(column, row);
      if (found || isBlank(cell) || hasPassword(cell)) continue;
      first ??= cell;
      found = hostnameIn(cell);
    }
  }
  if (first === undefined) return {};
  if (source.decoding.guessed && looksGarbled(found ?? first)) return { doubt: GARBLED };
  if (found) return { hostname: found };
  if (recoveryObjectIn(first)) return {};
  if (source.options.columns?.hostname && !/not found|dummy/i.test(first)) return { hostname: cleanText(first, 255) };
  return { doubt: NO_HOSTNAME };
}

/** Where else a password may stand: in notes, or under the wrong heading in a row that lacks a cell. */
function otherCells({ options }: Source, { columns, ignored }: Layout, { cells, damage }: Row): string[] {
  if (damage) return cells;
  const leftOut = ignored.filter(({ isRuledOut }) => isRuledOut || options.columns?.password);
  const passed = new Set([...(columns.password ?? []), ...leftOut].map(({ index }) => index));
  return cells.filter((_, index) => !passed.has(index));
}

function pairsInRow(source: Source, layout: Layout, row: Row, written: Row): KeyPair[] {
  const own = (layout.columns.password ?? []).flatMap((column) => pairsInColumn(layout, row, column));
  const others = otherCells(source, layout, written);
  const pairs = [
    ...own,
    ...others.flatMap((cell) => pairsOf(cell, false)).filter((pair) => 'password' in readPassword(pair.written)),
  ];
  if (pairs.length < 2) return pairs;
  const digitsOf = (pair: KeyPair): string => pair.written.replace(/\D/g, '');
  const seen = new Set<string>();
  return pairs.filter((pair) => {
    const isNew = !seen.has(digitsOf(pair)) || (pair.keyId !== undefined && !seen.has(digitsOf(pair) + pair.keyId));
    seen.add(digitsOf(pair)).add(digitsOf(pair) + pair.keyId);
    return isNew;
  });
}

/** One valid password, at most one ID and no other key: nearly every row, which then needs no pairing. */
function solePair(layout: Layout, row: Row): KeyPair[] | undefined {
  const { password = [], 'key-id': ids = [], drive } = layout.columns;
  const written = row.cells[password[0]?.index ?? -1] ?? '';
  if (row.damage || password.length > 1 || ids.length > 1 || !isValidPassword(written)) return undefined;
  for (const cell of row.cells) if (cell !== written && hasPassword(cell)) return undefined;
  const [keyIds, letter] = [keyIdsIn(cellOf(layout, row, 'key-id')), drive ? cellOf(layout, row, 'drive') : ''];
  if (keyIds.length > 1 || letter.length > 3 || password[0]?.heading.drive) return undefined;
  return [{ offset: 0, written, keyId: keyIds[0], mountPoint: letter ? letterIn(letter) : undefined }];
}

/** Empty for a row without a password. */
export function keysInRow(source: Source, layout: Layout, written: Row): (FoundKey | Result)[] {
  const row = written.damage ? realign(layout, written) : written;
  const { line, damage } = written;
  const pairs = solePair(layout, row) ?? pairsInRow(source, layout, row, written);
  if (damage && !pairs.some((pair) => 'password' in readPassword(pair.written))) return [refused(line, damage)];
  if (pairs.length === 0) return [];
  const { hostname, doubt } = computerOf(source, layout, row);
  const name = cellOf(layout, row, 'name');
  const serial = cellOf(layout, row, 'serial');
  const path = cellOf(layout, row, 'distinguished-name');
  const isNamed = pairs.length === 1 && (name !== '' || path !== '');
  const object = isNamed ? (recoveryObjectIn(name) ?? recoveryObjectIn(path)) : undefined;
  const idInName = isNamed && /(?<!volume)\{.{36}\}$/i.test(name) ? guidsIn(name).at(-1) : undefined;
  return pairs.map(({ written: text, keyId, mountPoint, unclear }): FoundKey | Result => {
    const read = readPassword(text);
    if ('problem' in read) return refused(line, `${line === null && hostname ? `${hostname}: ` : ''}${read.problem}`);
    const id = object?.keyId ?? keyId ?? idInName;
    return {
      line,
      password: read.password,
      keyId: id,
      hostname,
      serial: !serial || isRounded(serial) || hasPassword(serial) ? undefined : cleanText(serial, 128),
      mountPoint,
      createdAt: object?.createdAt,
      isBare: !id && row.cells.filter((cell) => !isBlank(cell)).length === 1 && guidsIn(row.cells.join()).length === 0,
      doubt: damage
        ? `${damage} The password is kept with what could be read beside it.`
        : unclear && !id
          ? UNCLEAR_ID
          : doubt,
    };
  });
}
