// Finds the passwords in free text, and the key ID and drive of each. Labels are translated, so order decides.
import { GUID, letterIn, plainText, readPassword } from './key-values.js';

export interface KeyPair {
  /** Where the password starts in the plain text. */
  offset: number;
  /** It may be damaged. */
  written: string;
  keyId?: string;
  mountPoint?: string;
  /** There are IDs nearby, and nothing shows which is this password's. */
  unclear?: boolean;
}

interface Id {
  offset: number;
  keyId: string;
  labelled: boolean;
}

/** Groups joined by hyphens or by spaces, or digits alone. A damaged password must match too, so that it is reported. */
const PASSWORD =
  /(?<![\d])(?:\d{1,12}(?: ?- ?\d{1,12}){3,40}(?:\.\.\.)?|\d{6}(?: \d{6}){7}(?!\d)|\d{5,7}(?: \d{5,7}){3,8}|\d{40,56}(?!\d))/g;
const OTHER_ID = /(volume|device|object|tenant|machine|computer|user|disk|partition|tpm)[ _]?(gu|uu)?(id)?["'\s:={]*$/i;

function passwordsIn(text: string): KeyPair[] {
  const masked = text.replace(GUID, (guid) => '#'.repeat(guid.length));
  return [...masked.matchAll(PASSWORD)].flatMap(({ 0: written, index: offset }): KeyPair[] => {
    if (
      written.replace(/\D/g, '').length < 24 ||
      /^[a-f]/i.test(written.includes('-') ? '' : masked.charAt(offset + written.length))
    )
      return [];
    // As in "123456-…-123456 - 2024-01-02".
    const start = /^\d{6}(-\d{6}){7}(?= )/.exec(written)?.[0];
    return [{ offset, written: start && 'problem' in readPassword(written) ? start : written }];
  });
}

/** The eight characters of a recovery screen, after a label or right before a password. Digits alone are a record number. */
const SHORT_ID =
  /(?<=id[:= ]{1,3}\{?)(?!\d{8})[\da-f]{8}(?![\w-])|(?<![\w-])(?!\d{8})[\da-f]{8}(?=[\s:=|)}\]-]{1,4}\d{6}-\d{6}-)/gi;

function idsIn(text: string): Id[] {
  return [...text.matchAll(text.search(GUID) < 0 ? SHORT_ID : GUID)].flatMap(({ 0: guid, index: offset }): Id[] => {
    const before = text.slice(Math.max(0, offset - 40), offset);
    if (OTHER_ID.test(before) || !/[^0-]/.test(guid)) return [];
    return [{ offset, keyId: guid.toUpperCase(), labelled: /[:=][ \t{]*$/.test(before) }];
  });
}

/** Pairs within each line or paragraph that has one of each, and gives what is left. */
function pairWithin(text: string, separator: RegExp, pairs: KeyPair[], ids: Id[]): [KeyPair[], Id[]] {
  const ends = [...[...text.matchAll(separator)].map(({ index }) => index), text.length];
  const left: [KeyPair[], Id[]] = [[], []];
  let [nextPair, nextId] = [0, 0];
  for (const end of ends) {
    const [firstPair, firstId] = [nextPair, nextId];
    while ((pairs[nextPair]?.offset ?? Infinity) < end) nextPair++;
    while ((ids[nextId]?.offset ?? Infinity) < end) nextId++;
    const [own, near] = [pairs.slice(firstPair, nextPair), ids.slice(firstId, nextId)];
    if (own[0] && own.length === 1 && near.length === 1) own[0].keyId = near[0]?.keyId;
    else {
      for (const pair of own) left[0].push(pair);
      for (const id of near) left[1].push(id);
    }
  }
  return left;
}

function pairInOrder(all: KeyPair[], pairs: KeyPair[], ids: Id[]): void {
  if (ids.length === 0) return;
  const isAfter = (id: Id, n: number): boolean =>
    id.offset > (pairs[n]?.offset ?? Infinity) && id.offset < (pairs[n + 1]?.offset ?? Infinity);
  const isTwoLists = (ids.at(-1)?.offset ?? 0) < (pairs[0]?.offset ?? 0) && ids.every(({ labelled }) => !labelled);
  if (ids.length === pairs.length && (ids.every(isAfter) || isTwoLists)) {
    for (const [n, pair] of pairs.entries()) pair.keyId = ids[n]?.keyId;
    return;
  }
  // Where IDs may follow their passwords, pairing backwards would give every password its neighbour's ID.
  const isReversed = (ids[0]?.offset ?? 0) > (pairs[0]?.offset ?? 0);
  let next = 0;
  for (const pair of all) {
    const first = next;
    while ((ids[next]?.offset ?? Infinity) < pair.offset) next++;
    if (pair.keyId) continue;
    const before = ids.slice(first, next);
    const nearest = before.at(-1);
    // manage-bde lists other protectors too, and labels each ID.
    const isClear = !isReversed && (nearest?.labelled || before.every(({ keyId }) => keyId === nearest?.keyId));
    if (nearest && isClear) pair.keyId = nearest.keyId;
    else pair.unclear = true;
  }
}

/** A letter holds until the next one, unless letters follow their passwords. */
function addDrives(text: string, pairs: KeyPair[]): void {
  let [from, mountPoint]: [number, string | undefined] = [0, undefined];
  for (const pair of pairs) {
    const letters = text
      .slice(from, pair.offset)
      .split(/\s+/)
      .flatMap((word) => (word.includes(':') && letterIn(word)) || []);
    if (from === 0 && letters.length === 0) return;
    // A table of several volumes says nothing about the passwords below it.
    const isTable = /\b[A-Z]: .*\n.*\b[A-Z]: .*\n/.test(text.slice(Math.max(from, pair.offset - 2000), pair.offset));
    mountPoint = isTable ? undefined : (letters.at(-1) ?? mountPoint);
    pair.mountPoint = mountPoint;
    from = pair.offset + 1;
  }
}

export function keyPairsIn(written: string): KeyPair[] {
  if (/^\d{6}(-\d{6}){7}$/.test(written)) return [{ offset: 0, written }];
  const text = plainText(written);
  const pairs = passwordsIn(text);
  pairInOrder(pairs, ...pairWithin(text, /\n[ \t\r]*\n/g, ...pairWithin(text, /\n/g, pairs, idsIn(text))));
  addDrives(text, pairs);
  return pairs;
}
