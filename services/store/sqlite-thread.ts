// A thread with a connection of its own to the SQLite file. It can read and make a checkpoint, but not write.
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

/** Text, so that it runs alike from the source and from the build. */
const SCRIPT = `
const { parentPort, workerData } = require('node:worker_threads');
const database = new (require(workerData.driver).DatabaseSync)(workerData.file);
database.exec('pragma busy_timeout = 5000; pragma query_only = on; pragma temp_store = memory');
parentPort.on('message', (order) => {
  if (order === 'stop') {
    database.close();
    return parentPort.close();
  }
  try {
    const statement = database.prepare(order.sql);
    statement.setReturnArrays(true);
    const started = performance.now();
    const rows = statement.all(...order.parameters);
    const milliseconds = performance.now() - started;
    parentPort.postMessage({ columns: statement.columns().map(({ name }) => name), rows, milliseconds });
  } catch (error) {
    parentPort.postMessage({ error: error.message });
  }
});`;

export interface Rows {
  columns: string[];
  rows: unknown[][];
  milliseconds: number;
}

export interface Thread {
  /** One at a time. The thread starts with the first, and again after it has failed. */
  run(sql: string, parameters?: readonly unknown[]): Promise<Rows>;
  /** Lets a statement that is under way end first. */
  stop(): Promise<void>;
}

export function threadOn(file: string): Thread {
  let running: { worker: Worker; ended: Promise<void> } | undefined;
  let settle: ((answer: Rows | { error: string }) => void) | undefined;

  function start(): NonNullable<typeof running> {
    const driver = createRequire(import.meta.url).resolve('@photostructure/sqlite');
    const worker = new Worker(SCRIPT, { eval: true, execArgv: [], workerData: { file, driver } });
    let error = 'The thread has ended.';
    worker.on('message', (answer) => settle?.(answer));
    worker.on('error', ({ message }) => {
      error = message;
    });
    const ended = new Promise((resolve) => worker.once('exit', resolve)).then(() => {
      running = undefined;
      settle?.({ error });
    });
    return { worker, ended };
  }

  return {
    run: (sql, parameters = []) =>
      new Promise((resolve, reject) => {
        settle = (answer) => ('error' in answer ? reject(new Error(answer.error)) : resolve(answer));
        running ??= start();
        running.worker.postMessage({ sql, parameters });
      }),
    async stop() {
      running?.worker.postMessage('stop');
      await running?.ended;
    },
  };
}
