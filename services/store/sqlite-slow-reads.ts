// SQLite works in the thread that asks. So in a large database, only a read that is known to be quick runs in the
// event loop, and the others run on threads of their own.

import { statSync } from 'node:fs';
import type { CompiledQuery, QueryResult } from 'kysely';
import { MB } from '../model/bytes.js';
import { rowMaker } from './row-maker.js';
import type { RunStatement } from './sqlite-dialect.js';
import { type Rows, type Thread, threadOn } from './sqlite-thread.js';

/** About 5,000 devices. A smaller installation is spared the memory of the threads. */
export const LARGE_BYTES = 100 * MB;
const QUICK_MILLISECONDS = 5;
/** One statement can be quick or slow by its parameters, so a slow run is forgotten only bit by bit. */
const REMEMBERED = 0.7;
const MAX_REMEMBERED = 2000;
/** Reads that are known to be slow leave one thread to those that have not run yet, most of which are quick. */
const THREADS = 3;

export interface SlowReads {
  read(query: CompiledQuery, parameters: readonly unknown[]): Promise<QueryResult<object>>;
  stop(): Promise<void>;
}

interface Waiting {
  isSlow: boolean;
  start(thread: Thread): void;
}

export function slowReads(file: string, here: RunStatement, largeBytes: number): SlowReads {
  const times = new Map<string, number>();
  const threads = Array.from({ length: THREADS }, () => threadOn(file));
  const [free, waiting]: [Thread[], Waiting[]] = [[...threads], []];
  const underWay = new Set<Promise<unknown>>();
  let [isLarge, stopped] = [false, false];

  function note(sql: string, milliseconds: number): void {
    if (times.size >= MAX_REMEMBERED) times.delete(times.keys().next().value ?? '');
    times.set(sql, Math.max(milliseconds, REMEMBERED * (times.get(sql) ?? 0)));
  }

  function needsThread(sql: string): boolean {
    if (stopped || (times.get(sql) ?? Infinity) <= QUICK_MILLISECONDS) return false;
    isLarge ||= (statSync(file, { throwIfNoEntry: false })?.size ?? 0) >= largeBytes;
    return isLarge;
  }

  function startWaiting(): void {
    const index = waiting.findIndex(({ isSlow }) => free.length > (isSlow ? 1 : 0));
    if (index < 0) return;
    waiting.splice(index, 1)[0]?.start(free.pop() as Thread);
    startWaiting();
  }

  async function onThread(sql: string, parameters: readonly unknown[]): Promise<Rows> {
    const thread = await new Promise<Thread>((start) => {
      waiting.push({ isSlow: times.has(sql), start });
      startWaiting();
    });
    return thread.run(sql, parameters).finally(() => {
      free.push(thread);
      startWaiting();
    });
  }

  return {
    async read(query, parameters) {
      if (!needsThread(query.sql)) {
        const started = performance.now();
        const result = here(query, parameters);
        note(query.sql, performance.now() - started);
        return result;
      }
      const reading = onThread(query.sql, parameters);
      underWay.add(reading);
      const { columns, rows, milliseconds } = await reading.finally(() => underWay.delete(reading));
      note(query.sql, milliseconds);
      return { rows: rows.map(rowMaker(columns)) };
    },
    async stop() {
      stopped = true;
      await Promise.allSettled(underWay);
      await Promise.all(threads.map(({ stop }) => stop()));
    },
  };
}
