// Storing rows a few at a time, so that a running server never waits long for the database.
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeAudit } from '../audit/write.js';
import { plural } from '../model/text.js';
import { advisoryLock, type Transaction, transact } from '../store/context.js';
import type { FileImport, PreviewRow, Result } from './types.js';

const BATCH = 1000;
/** A server on SQLite looks for the write lock every few milliseconds, and must find it free. */
const PAUSE_MILLISECONDS = 5;

const ROLL_BACK = new Error('This is a dry run.');

/** A transaction that a dry run takes back. */
export async function write<Value>(run: FileImport, work: (tx: Transaction) => Promise<Value>): Promise<Value> {
  let value: Value | undefined;
  await transact(run.context, async (tx) => {
    value = await work(tx);
    if (run.rehearsal) throw ROLL_BACK;
  }).catch((error) => {
    if (error !== ROLL_BACK) throw error;
  });
  await sleep(PAUSE_MILLISECONDS);
  return value as Value;
}

export interface Storing<Item> {
  action: string;
  noun: string;
  /** Gives a result for each item, in order. */
  store(tx: Transaction, items: Item[]): Promise<Result[]>;
  /** Corrects a dry run's result for what earlier batches would have stored. */
  rehearse(item: Item, result: Result): Result;
  preview(item: Item): PreviewRow;
}

/** What precedes a fault in the file is handed over before the fault is thrown. */
async function* batchesOf<Row>(pieces: AsyncIterable<Row[]>): AsyncGenerator<Row[]> {
  const batch: Row[] = [];
  try {
    for await (const rows of pieces) for (const row of rows) if (batch.push(row) === BATCH) yield batch.splice(0);
  } catch (error) {
    yield batch;
    throw error;
  }
  yield batch;
}

function storeBatch<Item>(run: FileImport, { action, noun, store }: Storing<Item>, items: Item[]): Promise<Result[]> {
  return write(run, async (tx) => {
    // Enrollments and other imports take this turn too, so none misses a row of this batch or adds it again.
    await advisoryLock(tx, 'audit');
    const results = await store(tx, items);
    const changed = results.filter(({ outcome }) => outcome === 'added' || outcome === 'updated');
    const lines = changed[0]?.line ? `, lines ${changed[0].line} to ${changed.at(-1)?.line}` : '';
    const detail = `${plural(changed.length, noun)} from ${basename(run.source.path)}${lines}`;
    if (changed.length > 0) await writeAudit(tx, run.actor, { action, detail });
    return results;
  });
}

/** Stores the items among the rows, and gives every row's result in the order of the file. */
export async function* storeRows<Item extends { line: number | null }>(
  run: FileImport,
  rows: AsyncIterable<(Item | Result)[]>,
  storing: Storing<Item>,
): AsyncGenerator<Result[]> {
  const isItem = (row: Item | Result): row is Item => !('outcome' in row);
  for await (const batch of batchesOf(rows)) {
    const items = batch.filter(isItem);
    const stored = items.length > 0 ? await storeBatch(run, storing, items) : [];
    for (const item of items) run.preview(() => storing.preview(item));
    let next = 0;
    yield batch.map((row) => (isItem(row) ? storing.rehearse(row, stored[next++] as Result) : row));
  }
}
