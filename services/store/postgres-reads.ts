// Outside a transaction, the prepared reads that arrive together, or that wait for a connection, share one round trip.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type pg from 'pg';
import { type Result, sendBatch } from './postgres-batch.js';
import { isOutage, outage } from './postgres-connection.js';
import type { PreparedQuery } from './prepared.js';

export function sharedReads(pool: pg.Pool): (query: PreparedQuery) => Promise<Result> {
  let gathering: { queries: PreparedQuery[]; results: Promise<Result[]> } | undefined;

  async function send(queries: PreparedQuery[], onTurn: () => void = () => undefined): Promise<Result[]> {
    const client = await pool
      .connect()
      .finally(onTurn)
      .catch((error) => Promise.reject(outage(error)));
    try {
      const results = await sendBatch(client, queries);
      client.release();
      return results;
    } catch (error) {
      client.release(isOutage(error));
      throw isOutage(error) ? outage(error) : error;
    }
  }

  function gather(): NonNullable<typeof gathering> {
    const queries: PreparedQuery[] = [];
    const close = (): void => {
      gathering = undefined;
    };
    const results = nextTurn().then(() => send(queries, close));
    return { queries, results };
  }

  return async (query) => {
    gathering ??= gather();
    const { queries, results } = gathering;
    const index = queries.push(query) - 1;
    try {
      return (await results)[index] as Result;
    } catch (error) {
      // The statement that was refused may have been another's.
      if (queries.length === 1 || isOutage(error)) throw error;
      return (await send([query]))[0] as Result;
    }
  };
}
