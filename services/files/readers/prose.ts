// Keys in running text: a saved recovery key, the output of manage-bde, or a script's log, in any language.
import { basename } from 'node:path';
import { readHeading } from '../headings.js';
import { keyPairsIn } from '../key-pairs.js';
import { guidsIn, hostnameIn, plainText } from '../key-values.js';
import type { Header, Row } from '../types.js';

/** The computer that a line names, as in "Computer Name: PC01". */
function computerNamedIn(line: string): string | undefined {
  const labelled = [...line.slice(0, 500).matchAll(/(?:^|[,;|] *|\s{2})\s*(\p{L}[\p{L} '’]{1,30})[:=] *([^\s,;|]+)/gu)];
  const value = labelled.find(([, label = '']) => readHeading(label).fits.hostname)?.[2];
  return value === undefined ? undefined : (hostnameIn(value) ?? '');
}

/** The name that starts the line of a password, as in "PC01: 123456-…". */
function leadingName(line: string): string | undefined {
  const word = /^([a-z][\w.-]*\d[\w.-]*):?\s/i.exec(line)?.[1];
  return word && !/key|password|protector|volume|drive|disk|bitlocker/i.test(word) ? hostnameIn(word) : undefined;
}

export function readProse(path: string, written: string[]): Row[] {
  const header: Header = {
    line: null,
    headings: ['ComputerName', 'MountPoint', 'KeyId', 'RecoveryPassword', 'Other IDs'],
  };
  const lines = written.map(plainText);
  const text = lines.join('\n');
  const pairs = keyPairsIn(text);
  const otherIds = guidsIn(text).length > pairs.filter(({ keyId }) => keyId).length;
  // Windows names a saved key after its ID.
  const inName =
    pairs.length === 1 && !otherIds && !/volume\W?\w{8}-/i.test(basename(path))
      ? guidsIn(basename(path))[0]
      : undefined;
  let [next, end, computer] = [0, 0, ''];
  return pairs.map(({ offset, written: password, keyId = inName, mountPoint = '' }) => {
    while (end <= offset) {
      const line = lines[next++] ?? '';
      computer = computerNamedIn(line) ?? computer;
      end += line.length + 1;
    }
    const name = computer || (leadingName(lines[next - 1] ?? '') ?? '');
    return { line: next, header, cells: [name, mountPoint, keyId ?? '', password, otherIds && !keyId ? 'yes' : ''] };
  });
}
