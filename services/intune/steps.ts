// Long work is a generator of short steps, so that whoever runs it can stop between any two.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Graph, GraphRequest } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { HOUR, SECOND } from '../model/time.js';

/** Each step yields how long to pause before the next. */
export type Steps<Result = void> = AsyncGenerator<number, Result>;

const MAX_RETRIES = 6;
const FIRST_BACK_OFF = 2 * SECOND;
const CHUNK = 50;
const LONGEST_STEP = 0.2 * SECOND;

/** Like `Promise.all`, but one that fails leaves none of the others running unwatched. */
export async function allEnded<Result>(tasks: Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}

/** Waits in short steps, so that a tenant that does not answer holds up no other. */
async function* awaited<Result>(reply: Promise<Result>): Steps<Result> {
  const ended = Promise.allSettled([reply]);
  while (!(await Promise.race([ended, sleep(LONGEST_STEP, false, { ref: false })]))) yield 0;
  return reply;
}

/** Sits out throttling and outages for as long as Graph asks, and longer each time. The call must be safe to repeat. */
export async function* patiently<Result>(call: () => Promise<Result> | Steps<Result>): Steps<Result> {
  for (let retries = 0; ; retries++) {
    yield 0;
    try {
      const attempt = call();
      return attempt instanceof Promise ? await attempt : yield* attempt;
    } catch (error) {
      const asked = ((error instanceof Failure && error.retryAfterSeconds) || Infinity) * SECOND;
      if (asked > HOUR || retries === MAX_RETRIES) throw error;
      yield Math.max(asked, FIRST_BACK_OFF * 2 ** retries);
    }
  }
}

/** Hands over a collection of Graph's a few items at a time. */
export async function* inChunks(graph: Graph, request: GraphRequest, take: (items: unknown[]) => Promise<void>): Steps {
  const pages = graph.pages(request)[Symbol.asyncIterator]();
  for (;;) {
    const page = yield* patiently(() => awaited(pages.next()));
    if (page.done) return;
    for (let from = 0; from < page.value.length; from += CHUNK) {
      await take(page.value.slice(from, from + CHUNK));
      yield 0;
    }
  }
}

/** Walks a table by its IDs. `visit` takes the rows that follow an ID, and gives those it saw. */
export async function* inIdOrder(visit: (after: string, limit: number) => Promise<{ id: string }[]>): Steps {
  for (let after: string | undefined = ''; after !== undefined; yield 0) {
    const rows: { id: string }[] = await visit(after, 2 * CHUNK);
    after = rows.at(-1)?.id;
  }
}

/** Gives the message of the failure that ended the steps early, or null. */
export async function* problemOf(steps: Steps): Steps<string | null> {
  try {
    yield* steps;
    return null;
  } catch (error) {
    if (error instanceof Failure) return error.message;
    throw error;
  }
}
