// Where SQLite runs a read: on the writer's connection, on the reader's, or on a thread. None may change its result.

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { prepared } from '../../services/store/prepared.js';
import { openSqlite } from '../../services/store/sqlite.js';
import { threadOn } from '../../services/store/sqlite-thread.js';
import { scratchFolder } from '../support/cli.js';
import { onPostgres } from '../support/database.js';

const [LARGE, SMALL] = [0, Infinity];

async function storeOf(largeBytes: number) {
  const file = join(scratchFolder(), 'test.db');
  const store: any = openSqlite(file, largeBytes);
  let closing;
  const close = () => (closing ??= store.close());
  onTestFinished(close);
  await store.write((db) => sql`create table things (name text primary key, amount integer, bytes blob)`.execute(db));
  const add = (name: string, more = {}) =>
    store.write((db) =>
      db
        .insertInto('things')
        .values({ name, ...more })
        .execute(),
    );
  const names = async () => (await store.db.selectFrom('things').select('name').execute()).map(({ name }) => name);
  const countTo = (last: number) =>
    store.db
      .selectNoFrom(
        sql`(with recursive n (i) as (select 1 union all select i + 1 from n where i < ${last}) select max(i) from n)`.as(
          'last',
        ),
      )
      .executeTakeFirst();
  return { file, store, close, add, names, countTo };
}

/** A read in the event loop ends within a few microtasks, and one on a thread cannot. */
async function leavesTheLoop(read: () => Promise<unknown>) {
  let ended = false;
  const reading = read().then(() => (ended = true));
  for (let n = 0; n < 1000; n++) await null;
  const left = !ended;
  return reading.then(() => left);
}

describe.skipIf(onPostgres)('reading SQLite', () => {
  test('a thread gives the same rows, and sees every write that was acknowledged', async () => {
    const results: unknown[] = [];
    for (const size of [SMALL, LARGE]) {
      const { store, add, names } = await storeOf(size);
      await add('Zoë \u{1F4BE}', { amount: 2 ** 52, bytes: Uint8Array.of(0, 255) });
      expect(await names()).toHaveLength(1);
      await add('empty');
      const things = store.db.selectFrom('things').selectAll().orderBy('name');
      const rows = await things
        .where((eb) => eb('bytes', '=', Uint8Array.of(0, 255)).or('amount', 'is', null))
        .execute();
      results.push(rows.map((row) => ({ ...row, bytes: row.bytes && [...row.bytes] })));
    }
    expect(results[0]).toEqual([
      { name: 'Zoë \u{1F4BE}', amount: 2 ** 52, bytes: [0, 255] },
      { name: 'empty', amount: null, bytes: null },
    ]);
    expect(results[1]).toEqual(results[0]);
  });

  test('in a large database, only a read that is known to be quick stays in the event loop', async () => {
    const [large, small] = [await storeOf(LARGE), await storeOf(SMALL)];
    expect(await leavesTheLoop(() => small.countTo(500_000))).toBe(false);
    expect(await leavesTheLoop(() => large.countTo(500_000))).toBe(true);
    expect(await leavesTheLoop(() => large.countTo(500_000))).toBe(true);
    await expect.poll(() => leavesTheLoop(() => large.countTo(1)), { interval: 1, timeout: 30_000 }).toBe(false);
    const raw = sql`with one as (select 1) select * from one`;
    expect(await leavesTheLoop(() => raw.execute(large.store.db))).toBe(true);
    const byName = prepared((db: any, { name }: any) => db.selectFrom('things').selectAll().where('name', '=', name));
    expect(await leavesTheLoop(() => byName(large.store.db, { name: 'a' }))).toBe(false);
  });

  test('reads that outnumber the threads each get their own answer or error, and closing waits for them', async () => {
    const { store, countTo, close } = await storeOf(LARGE);
    const failing = store.db
      .selectFrom('nothing')
      .selectAll()
      .execute()
      .catch(({ message }) => message);
    const answers = Promise.all([failing, ...[300_000, 1, 2, 3, 4].map(countTo)]);
    await nextTurn();
    await close();
    expect(await answers).toEqual([
      expect.stringContaining('no such table: nothing'),
      ...[300_000, 1, 2, 3, 4].map((last) => ({ last })),
    ]);
  });

  test('a new read does not wait behind slow ones', async () => {
    const { countTo, names } = await storeOf(LARGE);
    // Starts every thread, and shows that counting is slow.
    await Promise.all([1, 2, 3].map(() => countTo(200_000)));
    const ended: string[] = [];
    const slow = [1, 2, 3].map(() => countTo(2_000_000).then(() => ended.push('slow')));
    await Promise.all([...slow, names().then(() => ended.push('new'))]);
    expect(ended[0]).toBe('new');
  });

  test.each([SMALL, LARGE])(
    'a read never sees a transaction that is still open (large from %d bytes)',
    async (size) => {
      const { store, names } = await storeOf(size);
      await store.write(async (db) => {
        await db.insertInto('things').values({ name: 'a' }).execute();
        expect(await names()).toEqual([]);
      });
      expect(await names()).toEqual(['a']);
    },
  );

  test.each([SMALL, LARGE])('nothing is written outside a transaction (large from %d bytes)', async (size) => {
    const { store } = await storeOf(size);
    const disguised = sql`with one as (select 'a' as name) insert into things (name) select name from one`;
    await expect(store.db.insertInto('things').values({ name: 'a' }).execute()).rejects.toThrow(/readonly/);
    await expect(disguised.execute(store.db)).rejects.toThrow(/readonly/);
  });

  test('a thread copies the log back into the database', async () => {
    const { file, add } = await storeOf(SMALL);
    await add('a', { bytes: new Uint8Array(1_000_000) });
    const [thread, before] = [threadOn(file), statSync(file).size];
    await thread.run('pragma wal_checkpoint(passive)').finally(thread.stop);
    expect(statSync(file).size).toBeGreaterThan(before + 900_000);
  });
});
