import { MINUTE, SECOND } from '../model/time.js';
import { type Context, transact } from './context.js';

/** Hits reach the database in batches of this size, so that a well-behaved caller never causes a write. */
const BATCH = 10;
const MAX_CALLERS = 200_000;

/** Counts a hit, and gives the seconds to wait if the caller is over the limit. */
export type RateLimit = (caller: string) => Promise<number | undefined>;

/** A limit per calendar minute that replicas share. They save their counts in batches of ten, so each may allow ten extra requests. */
export function rateLimit(context: Context, name: string, perMinute: number): RateLimit {
  let minute = 0;
  const seen = new Map<string, number>();
  const over = new Set<string>();

  const addBatch = (caller: string): Promise<{ hits: number }> =>
    transact(context, ({ db }) =>
      db
        .insertInto('counters')
        .values({ name: `${name}:${minute}:${caller}`, hits: BATCH, expires_at: (minute + 1) * MINUTE })
        .onConflict((conflict) =>
          conflict.column('name').doUpdateSet((eb) => ({ hits: eb('counters.hits', '+', BATCH) })),
        )
        .returning('hits')
        .executeTakeFirstOrThrow(),
    );

  return async (caller) => {
    const now = context.clock();
    if (Math.floor(now / MINUTE) !== minute || seen.size > MAX_CALLERS) {
      minute = Math.floor(now / MINUTE);
      seen.clear();
      over.clear();
    }
    if (over.has(caller)) return Math.ceil(((minute + 1) * MINUTE - now) / SECOND);
    const hits = (seen.get(caller) ?? 0) + 1;
    seen.set(caller, hits);
    if (hits % BATCH === 0 && (await addBatch(caller)).hits >= perMinute) over.add(caller);
    return undefined;
  };
}
