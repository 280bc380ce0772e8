// Changes to a settings file. They are made in its text, because printing the parsed file again would move its comments.
import { readFileSync } from 'node:fs';
import { isMap, isNode, isScalar, isSeq, type Node, type Pair, parseDocument, stringify } from 'yaml';
import { decodeText } from '../files/decode.js';
import { Failure } from '../model/errors.js';
import { parseConfig } from '../settings/load-config.js';
import { replaceFile } from './replace-file.js';

/** A setting under a heading. `set` replaces it, `default` leaves one that is written, and `add` extends a list. */
export type Edit = [how: 'set' | 'default' | 'add', heading: string, name: string, value: unknown];

const inline = (value: unknown): string =>
  stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();
const startOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);
const columnOf = (text: string, at: number): number => at - (text.lastIndexOf('\n', at - 1) + 1);
const insert = (text: string, at: number, added: string): string => text.slice(0, at) + added + text.slice(at);
const pairIn = (node: unknown, name: string): Pair | undefined =>
  isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === name) : undefined;

function change(text: string, written: Node, [how, , , value]: Edit): string {
  const [start = 0, end = 0] = written.range ?? [];
  if (how === 'default' || (isScalar(written) && written.value === value)) return text;
  if (how === 'set') return text.slice(0, start) + inline(value) + text.slice(end);
  if (isSeq(written) && written.flow)
    return insert(text, start + 1, inline(value) + (written.items.length ? ', ' : ''));
  return insert(text, start, `- ${inline(value)}\n${' '.repeat(columnOf(text, start))}`);
}

function apply(given: string, edit: Edit): string {
  const [how, heading, name, value] = edit;
  const sectionIn = (yaml: string): Pair | undefined => pairIn(parseDocument(yaml).contents, heading);
  const text = sectionIn(given) ? given : `${given}\n${heading}:\n`;
  const section = sectionIn(text);
  // The text is no longer valid, which the caller finds.
  if (!section) return text;
  const written = pairIn(section.value, name)?.value;
  if (isNode(written)) return change(text, written, edit);
  const start = startOf(section.value);
  if (isMap(section.value) && section.value.flow)
    return insert(text, start + 1, `${name}: ${inline(how === 'add' ? [value] : value)}, `);
  const indent = ' '.repeat(isMap(section.value) ? columnOf(text, start) : 2);
  const line = `${indent}${name}:${how === 'add' ? `\n${indent}  -` : ''} ${inline(value)}\n`;
  const below = text.indexOf('\n', startOf(section.key)) + 1;
  // The commented example would now be a second setting of that name.
  const example = new RegExp(`^((?:[# ].*\\n)*?)#  ${name}:.*\\n`);
  return text.slice(0, below) + line + text.slice(below).replace(example, '$1');
}

/** Changes a valid settings file and keeps the rest as it is. Gives whether there was anything to change. */
export function editSettings(file: string, edits: Edit[]): boolean {
  const original = decodeText(readFileSync(file));
  const before = original.replace(/\r\n?/g, '\n').replace(/(?<!\n)$/, '\n');
  const root = parseDocument(before).contents;
  // A file that is all in braces, as JSON is, has no lines to add to.
  const lines = isMap(root) && root.flow ? stringify(root.toJSON()).replace(/^\{\}/, '') : before;
  const after = edits.reduce(apply, lines);
  if (after === lines) return false;
  try {
    parseConfig(after, file);
  } catch {
    const wanted = edits.map(([, heading, name, value]) => `${heading}.${name}: ${inline(value)}`).join('; ');
    throw new Failure(
      'setup',
      `${file} is written in a way that cannot be changed safely. Set these yourself: ${wanted}`,
    );
  }
  replaceFile(file, original.includes('\r\n') ? after.replaceAll('\n', '\r\n') : after);
  return true;
}
