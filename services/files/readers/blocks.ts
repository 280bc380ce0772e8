// Blocks of "name : value" lines, as Format-List and many scripts write them, and of "name=value" lines from wmic.
import { isKnownHeading } from '../headings.js';
import { hasPassword } from '../key-values.js';
import type { ReadOptions } from '../types.js';
import { MOST_COLUMNS, type NamedRecord, type NamedValue } from './records.js';

const PAIR = /^(\p{L}[^:=,;|\t"]{1,80}?)(?::(?:[ \t](.*))?|=(.*))$/u;
const GROUP = /^ {3}(\p{L}+: .*)$/u;

function pairIn(line: string): NamedValue | undefined {
  const [, name, value = '', assigned = ''] = PAIR.exec(line) ?? [];
  // In "Drive C: 123456-…" the colon is the drive's.
  return name && !/ [A-Z]$/.test(name) ? { name: name.trim(), value: value + assigned } : undefined;
}

export function isBlocks(lines: string[], { columns }: ReadOptions): boolean {
  const pairs = lines.flatMap((line) => pairIn(line) ?? []);
  const known = new Set([...new Set(pairs.map(({ name }) => name))].filter((name) => isKnownHeading(name, columns)));
  // Where the name beside a password never comes again, it may be a computer's.
  const isField = (name?: string): boolean =>
    known.has(name ?? '') || known.size > 2 || pairs.filter((pair) => pair.name === name).length > 1;
  const isNamed = (line: string, n: number): boolean =>
    /^\s/.test(line)
      ? pairs.some(({ value }) => hasPassword(value)) && Boolean(lines[n - 1]?.trim())
      : pairIn(line) !== undefined && isField(pairIn(line)?.name);
  const atMargin = lines.filter((line) => /^[^\s=*#-]/.test(line));
  return (
    known.size > 1 &&
    pairs.length >= atMargin.length * 0.6 &&
    lines.every((line, n) => !hasPassword(line) || isNamed(line, n))
  );
}

/** A block ends at an empty line or a rule. Where a name comes again, what stood before its first use is a block of its own. */
function blocksIn(lines: string[]): NamedRecord[] {
  const blocks: NamedRecord[] = [];
  let block: NamedRecord | undefined;
  for (const [index, line] of lines.entries()) {
    const pair = pairIn(block ? line : (GROUP.exec(line)?.[1] ?? line));
    const last = block?.values.at(-1);
    if (!pair) {
      if (!last || !/^\s+\S/.test(line)) block = undefined;
      else
        last.value +=
          (/(\d{6}-){7}\d{6}$|-[\da-f]{12}\}?$/i.test(last.value.slice(-60)) && line.trim().length > 30 ? '\n' : '') +
          line.trimStart();
      continue;
    }
    const earlier = block?.values.findIndex(({ name }) => name === pair.name) ?? -1;
    if (block && earlier > 0) blocks.push({ line: block.line, values: block.values.splice(earlier) });
    const isAbove =
      earlier < 0 &&
      block &&
      blocks.at(-2)?.values.some(({ name }) => name === pair.name) &&
      !blocks.at(-2)?.values.some(({ name }) => name === block?.values[0]?.name);
    if (!block || earlier >= 0 || isAbove || block.values.length > MOST_COLUMNS) {
      block = { line: index + 1, values: [] };
      blocks.push(block);
    }
    block.values.push(pair);
  }
  return blocks;
}

/** A block that shares no name with those after it is their heading, like a computer above its protectors. */
export function readBlocks(lines: string[]): NamedRecord[] {
  const records: NamedRecord[] = [];
  let open: { block: NamedRecord; handedDown: NamedValue[] }[] = [];
  const finish = (): void => {
    const last = open.at(-1)?.block;
    if (last)
      records.push({
        line: last.line,
        values: [...open.slice(0, -1).flatMap(({ handedDown }) => handedDown), ...last.values],
      });
  };
  for (const block of blocksIn(lines)) {
    const names = new Set(block.values.map(({ name }) => name));
    const level = open.findIndex((one) => one.block.values.some(({ name }) => names.has(name)));
    // After a list of several volumes, only what they all agree on holds for what follows.
    const sibling = level === open.length - 1 && block.values.length > 2 ? open[level]?.handedDown : undefined;
    const handedDown = block.values.filter(
      (one) => !sibling || sibling.some(({ name, value }) => name === one.name && value === one.value),
    );
    if (level >= 0 || open.length > 20) {
      finish();
      open = open.slice(0, Math.max(0, level));
    }
    open.push({ block, handedDown });
  }
  finish();
  return records;
}
