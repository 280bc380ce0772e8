// Lets work on the whole fleet give way to requests. Node.js accepts one connection in each turn of its event loop, so a
// chore that filled every turn would leave agents and Teams queueing in the kernel.
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../services/store/context.js';

const STRETCH_MILLISECONDS = 5;
/** A chore goes on after this long, however busy the server is, or however long a person's request takes. */
const LONGEST_REST_MILLISECONDS = { forAgents: 20, forPeople: 100 };
const BUSY = 0.5;

/** Gives a function to await between steps. After a stretch of work, it waits until the server has time to spare. */
function pacing(someoneWaits: () => boolean): () => Promise<void> {
  // Time spent waiting, as for PostgreSQL, is no work.
  const worked = (): number => performance.eventLoopUtilization().active;
  let [workedBefore, rest]: [number, Promise<void> | undefined] = [worked(), undefined];
  async function untilQuiet(): Promise<void> {
    const { forAgents, forPeople } = LONGEST_REST_MILLISECONDS;
    for (let [began, resting] = [performance.now(), true]; resting; ) {
      const before = performance.eventLoopUtilization();
      await sleep(2);
      const isBusy = performance.eventLoopUtilization(before).utilization > BUSY;
      resting = performance.now() - began < (someoneWaits() ? forPeople : isBusy ? forAgents : 0);
    }
    [workedBefore, rest] = [worked(), undefined];
  }
  return async () => {
    if (worked() - workedBefore > STRETCH_MILLISECONDS) rest ??= untilQuiet();
    await rest;
  };
}

/** The same context, but it may rest after a read or a transaction. It never rests inside a transaction. */
export function inBackground(context: Context, someoneWaits: () => boolean): Context {
  const giveWay = pacing(someoneWaits);
  const db = context.db.withPlugin({
    transformQuery: ({ node }) => node,
    transformResult: ({ result }) => giveWay().then(() => result),
  });
  return {
    ...context,
    db,
    store: { ...context.store, db, write: (work, subject) => context.store.write(work, subject).finally(giveWay) },
    // A reload replaces the settings.
    get config() {
      return context.config;
    },
  };
}
