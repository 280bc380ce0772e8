import { setImmediate as nextTurn } from 'node:timers/promises';
import { createTask } from 'node-cron';
import { DAY, HOUR, MINUTE, wallClock } from '../../services/model/time.js';
import { type Context, transact } from '../../services/store/context.js';
import { readMeta, writeMeta } from '../../services/store/meta.js';

const LOOK_BACK = 32 * DAY;

const QUARTER = 15 * MINUTE;

/** What the wall clock shows, to the minute, as if that were UTC. */
const wallTime = (time: number, timeZone: string): number =>
  Date.parse(`${wallClock(time - (time % MINUTE), timeZone).replace(' ', 'T')}Z`);

/** The latest that the wall clock has shown. While it repeats an hour in autumn, that is the end of the hour. */
function latestWallTime(time: number, timeZone: string): number {
  const earlier = Array.from({ length: 8 }, (_, n) => time - (time % QUARTER) - n * QUARTER - MINUTE);
  return Math.max(...[time, ...earlier].map((one) => wallTime(one, timeZone)));
}

/**
 * The latest minute after `since`, and up to `now`, that the cron expression names. It walks the wall clock, so a minute
 * that spring skips comes due when the clock has passed it, and one that autumn repeats comes due once.
 */
async function lastSlot(expression: string, timeZone: string, since: number, now: number): Promise<number | undefined> {
  const [from, to] = [latestWallTime(since, timeZone), latestWallTime(now, timeZone)];
  const task = createTask(expression, () => undefined, { timezone: 'UTC' });
  try {
    for (let slot = to; slot > Math.max(from, to - LOOK_BACK); slot -= MINUTE) {
      if (task.match(new Date(slot))) return now - (now % MINUTE) - (to - slot);
      // After days of downtime this is a long walk.
      if (slot % HOUR === 0) await nextTurn();
    }
    return undefined;
  } finally {
    task.destroy();
  }
}

/**
 * Runs the work if its time has come since it was last looked at, so that one missed during downtime runs once.
 * It is noted only afterwards: work that fails or is cut off runs again.
 */
export async function whenDue(
  context: Context,
  name: string,
  expression: string | null,
  work: (slot: number) => Promise<unknown>,
): Promise<void> {
  const now = context.clock();
  const since = (await readMeta(context.db, `schedule:${name}`)) ?? now;
  const slot = expression === null ? undefined : await lastSlot(expression, context.config.timeZone, since, now);
  if (slot !== undefined) await work(slot);
  await transact(context, ({ db }) => writeMeta(db, `schedule:${name}`, now));
}
