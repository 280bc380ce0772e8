import { Failure } from '../../model/errors.js';
import { splitLines } from '../text-file.js';

const TOKEN =
  /\s*([{}[\]:,]|"(?:[^"\\\n\r\t]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)/y;

/** Where the text stops being JSON. The parser's own message often lacks the place, and quotes the text. */
function faultOffset(text: string): number {
  const open: string[] = [];
  // The first characters of the tokens that may come next; 0 stands for a number or a literal.
  let allowed = '{["0';
  let isKey = false;
  for (let offset = 0; ; offset = TOKEN.lastIndex) {
    TOKEN.lastIndex = offset;
    const kind = TOKEN.exec(text)?.[1]?.charAt(0).replace(/[\w-]/, '0');
    if (!kind || !allowed.includes(kind)) return offset + Math.max(0, text.slice(offset).search(/\S/));
    if (kind === '{' || kind === '[') open.push(kind === '{' ? '}' : ']');
    if (kind === '}' || kind === ']') open.pop();
    const close = open.at(-1);
    const afterKey: boolean = isKey && kind === '"';
    isKey = kind === '{' || (kind === ',' && close === '}');
    if (afterKey) allowed = ':';
    else if ('{[,:'.includes(kind)) allowed = (isKey ? '"' : '{["0') + ('{['.includes(kind) ? close : '');
    else allowed = close ? `,${close}` : '';
  }
}

/** PowerShell 5.1 writes a time as "\/Date(ms)\/"; it comes back as ISO 8601. */
function reviveDate(_key: string, value: unknown): unknown {
  const match = typeof value === 'string' ? /^\/Date\((-?\d{1,14})(?:[+-]\d{4})?\)\/$/.exec(value) : null;
  return match ? new Date(Number(match[1])).toISOString() : value;
}

const parse = (text: string): unknown => JSON.parse(text, text.includes('/Date(') ? reviveDate : undefined);

/** JSON behind a stray first line must fail as JSON: read as text, its keys would lose their computers. */
export const isJson = (head: string): boolean =>
  /^\s*(\[\s*)?(\{\s*["}]|\]\s*$)|^\s*\[\s*(\[|"\d{6}-)|(?<!")"RecoveryPassword"\s*:/i.test(head);

export interface JsonDocument {
  line: number | null;
  /** Undefined if this part of the file is not JSON. */
  value: unknown;
  text: string;
}

function documentOf(text: string, line: number): JsonDocument {
  try {
    return { line, value: parse(text.replace(/,\s*$/, '')), text };
  } catch {
    return { line, value: undefined, text };
  }
}

/** JSON Lines, and the indented documents that a script appended to one file. Each starts at the left margin. */
function appendedDocuments(text: string): JsonDocument[] {
  const parts: { line: number; lines: string[] }[] = [];
  splitLines(text).forEach((written, index) => {
    const isContinued = /^[\s\]}]|^$/.test(written);
    if (isContinued) parts.at(-1)?.lines.push(written);
    else parts.push({ line: index + 1, lines: [written] });
  });
  return parts.map(({ line, lines }) => documentOf(lines.join('\n').trimEnd(), line));
}

/** The documents in a text. An error gives the line but never the content, which may hold passwords. */
export function parseJson(path: string, text: string): JsonDocument[] {
  if (!text.trim()) throw new Failure('invalid', `${path} is empty. Export it again.`);
  try {
    return [{ line: null, value: parse(text), text }];
  } catch (error) {
    if (error instanceof RangeError) throw new Failure('invalid', `${path} is nested too deeply. Export it again.`);
    const documents = appendedDocuments(text);
    const whole = documents.filter(({ value }) => typeof value === 'object');
    if (documents.length > 1 && whole.length * 2 >= documents.length) return documents;
    const offset = faultOffset(text);
    const line = splitLines(text.slice(0, offset)).length;
    const problem = text.slice(offset).trim() ? 'this is not valid JSON' : 'the JSON ends too early';
    throw new Failure('invalid', `${path}, line ${line}: ${problem}. Correct that line, or export the file again.`);
  }
}
