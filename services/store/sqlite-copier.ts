// Copies the write-ahead log back into the database on another thread. Those are scattered writes and two flushes,
// which SQLite would otherwise make in the middle of a commit, with the event loop standing still.
import { threadOn } from './sqlite-thread.js';

const WRITES_PER_COPY = 300;
/** A short-lived command is not worth a thread. */
const WRITES_BEFORE_START = 1000;

export interface Copier {
  noteWrites(count: number): void;
  stop(): Promise<void>;
}

export function logCopier(file: string): Copier {
  const thread = threadOn(file);
  let [uncopied, copying] = [WRITES_PER_COPY - WRITES_BEFORE_START, false];
  const done = (): void => {
    copying = false;
  };
  return {
    noteWrites(count) {
      uncopied += count;
      if (copying || uncopied < WRITES_PER_COPY) return;
      [uncopied, copying] = [0, true];
      // If this fails, the writer's own checkpoint takes over, and reports what is wrong.
      thread.run('pragma wal_checkpoint(passive)').then(done, done);
    },
    stop: thread.stop,
  };
}
