import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readHistory } from '../../services/files/history.js';
import { openSource } from '../../services/files/open.js';
import { newReading } from '../../services/files/reading.js';
import type { Source } from '../../services/files/types.js';
import { scratchFolder } from '../support/cli.js';

export function saved(content: string | Uint8Array, name = 'file.csv'): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}

/** The samples of a history file, and how it was read. */
export async function historyOf(content: string | Uint8Array, options = {}, name?: string) {
  const source = (await openSource(saved(content, name), options)) as Source;
  const reading = newReading(source);
  return { rows: (await all(readHistory(source, reading, { homeZone: 'UTC' }))).flat(), reading };
}
