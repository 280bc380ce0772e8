import { HISTORY, whyNoHistory } from './history-plan.js';
import { decideLayout, firstRows } from './layout.js';
import { openSource } from './open.js';
import type { ReadOptions, Source } from './types.js';

/** Gives the reason instead if the file is no history, which reads on from its name. */
export async function openHistory(path: string, options: ReadOptions): Promise<Source | string> {
  const source = await openSource(path, options);
  if ('unusable' in source) return ` ${source.unusable}`;
  const rows = await firstRows(source);
  const headers = new Set(rows.length > 0 ? rows.map(({ header }) => header) : source.header && [source.header]);
  const problems = [...headers].map((header) => whyNoHistory(decideLayout(path, header, rows, HISTORY, options)));
  return problems.includes(undefined) ? source : (problems[0] ?? ' holds no table of samples. Export it as CSV.');
}
