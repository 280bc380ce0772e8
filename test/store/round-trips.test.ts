// What PostgreSQL's connection gathers into one round trip, and that this changes no result.

import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { sql } from 'kysely';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hashToken } from '../../services/access/tokens.js';
import { requireDeviceToken } from '../../services/identity/by-token.js';
import { receiveReport } from '../../services/intake/receive-report.js';
import { GB } from '../../services/model/bytes.js';
import { parseReport } from '../../services/model/parse-report.js';
import { MINUTE } from '../../services/model/time.js';
import { openPostgres } from '../../services/store/postgres.js';
import { connectionOn } from '../../services/store/postgres-connection.js';
import { prepared } from '../../services/store/prepared.js';
import { onPostgres } from '../support/database.js';
import { falling, reportOf } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const read = prepared((db, { name }: any) => db.selectFrom('meta').select('value').where('name', '=', name));
const insert = prepared((db, row: any) => db.insertInto('meta').values(row));
const update = prepared((db, { name, value }: any) => db.updateTable('meta').set({ value }).where('name', '=', name));

/** A store behind a relay that counts how often the client speaks again after the server has. */
async function countingStore(target: string) {
  const url = new URL(target);
  const [host, port] = [url.hostname, Number(url.port)];
  let trips = 0;
  const relay = createServer((client) => {
    const server = connect(port, host);
    let answered = true;
    client.on('data', () => ([trips, answered] = [trips + Number(answered), false])).pipe(server);
    server.on('data', () => (answered = true)).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  url.host = `127.0.0.1:${(relay.address() as any).port}`;
  const store = openPostgres(url.href);
  onTestFinished(() => store.close().then(() => void relay.close()));
  return { store, trips: () => trips };
}

describe.runIf(onPostgres)('on PostgreSQL', () => {
  test('a report takes three round trips, or four when its volume is judged', async () => {
    const world = await createWorld();
    const volume = { size: 500 * GB, free: 300 * GB };
    const device = await world.device('PC', { volume: { ...volume, samples: falling(world.clock(), volume.free, 0) } });
    const { store, trips } = await countingStore(world.env.DATABASE_URL);
    const [context, hash] = [{ ...world.context, store, db: store.db }, hashToken(device.token)];
    await requireDeviceToken(context, hash);
    const counts: number[] = [];
    for (let round = 0; round < 6; round++) {
      world.skip(60 * MINUTE);
      const [before, report] = [trips(), reportOf('PC', world.clock(), { volume })];
      for (const protector of report.volumes[0].bitLocker.protectors) protector.recoveryPassword = undefined;
      await receiveReport(context, hash, parseReport(report), 'test', await requireDeviceToken(context, hash));
      counts.push(trips() - before);
    }
    expect(counts).toEqual([3, 3, 3, 3, 3, 4]);
  });

  test('reads that come together share a round trip, and one that is refused fails alone', async () => {
    const world = await createWorld({ subscribed: false });
    const { store, trips } = await countingStore(world.env.DATABASE_URL);
    const names = ['a', 'b', 'c'];
    for (const name of names) await insert(store.db, { name, value: name });
    const readAll = (some: string[]) =>
      Promise.all(some.map((name) => read(store.db, { name }).catch(() => 'refused')));
    const before = trips();
    expect(await readAll(names)).toEqual(names.map((value) => [{ value }]));
    expect(trips() - before).toBe(1);
    expect(await readAll(['a', '\0', 'c'])).toEqual([[{ value: 'a' }], 'refused', [{ value: 'c' }]]);
  });

  test('no query is compiled to machine code', async () => {
    const { db } = (await createWorld({ subscribed: false })).context;
    expect((await sql`show jit`.execute(db)).rows).toEqual([{ jit: 'off' }]);
  });

  test('an object is refused as a value, and not stored as its name', async () => {
    const { store } = (await createWorld({ subscribed: false })).context;
    await expect(store.write((db) => insert(db, { name: 'a', value: {} }))).rejects.toThrow(/only text, numbers/);
  });

  test('a prepared query that failed at its first run works at its second', async () => {
    const { store } = await countingStore((await createWorld({ subscribed: false })).env.DATABASE_URL);
    await expect(read(store.db, { name: '\0' })).rejects.toThrow(/0x00/);
    expect(await read(store.db, { name: 'format' })).toHaveLength(1);
  });

  test('a write that travels with a `begin` that fails does not commit by itself', async () => {
    const world = await createWorld({ subscribed: false });
    const pool = new pg.Pool({ connectionString: world.env.DATABASE_URL });
    const connection = connectionOn(await pool.connect());
    connection.begin('nonsense');
    const writing = connection.executeQuery(
      world.context.db.insertInto('meta').values({ name: 'a', value: '1' }).compile(),
    );
    await expect(writing).rejects.toThrow(/nonsense/);
    connection.release();
    await pool.end();
    expect(await read(world.context.db, { name: 'a' })).toEqual([]);
  });

  test('a failed write is not acknowledged, even if the query that reported it was allowed to fail', async () => {
    const { store, db } = (await createWorld({ subscribed: false })).context;
    const writing = store.write(async (tx) => {
      for (const name of ['a', 'a']) await insert(tx, { name, value: '1' });
      await read(tx, { name: 'optional' }).catch(() => []);
    });
    await expect(writing).rejects.toThrow(/unique/i);
    expect(await read(db, { name: 'a' })).toEqual([]);
  });

  test('a deadlock between writes that travel with the commit is retried', async () => {
    const { store, db } = (await createWorld({ subscribed: false })).context;
    let arrived = 0;
    const crossing = (first: string, second: string) =>
      store.write(async (tx) => {
        await sql`set local deadlock_timeout = 50`.execute(tx);
        await tx.updateTable('meta').set({ value: first }).where('name', '=', first).execute();
        arrived++;
        await expect.poll(() => arrived).toBeGreaterThan(1);
        await update(tx, { name: second, value: first });
      });
    for (const name of ['a', 'b']) await insert(db, { name, value: '' });
    await Promise.all([crossing('a', 'b'), crossing('b', 'a')]);
    expect(arrived).toBe(3);
    expect(await read(db, { name: 'a' })).toEqual(await read(db, { name: 'b' }));
  });

  test('a connection that is kept after its transaction holds no write back', async () => {
    const { db } = (await createWorld({ subscribed: false })).context;
    await db.connection().execute(async (kept) => {
      await kept.transaction().execute((tx) => read.ahead(tx, { name: 'a' }));
      await insert(kept, { name: 'a', value: '1' });
    });
    expect(await read(db, { name: 'a' })).toEqual([{ value: '1' }]);
  });
});

describe('prepared queries', () => {
  test('what was read ahead is never older than a write of the same transaction', async () => {
    const { store } = (await createWorld({ subscribed: false })).context;
    const writes = [(db, row) => insert(db, row), (db, row) => db.insertInto('meta').values(row).execute()];
    for (const [index, write] of writes.entries())
      for (const name of [`early ${index}`, `late ${index}`, `together ${index}`])
        await store.write(async (db) => {
          if (name.startsWith('together')) await read(db, { name: 'another' });
          await read.ahead(db, { name });
          if (name.startsWith('late')) await read(db, { name: 'another' });
          await write(db, { name, value: '1' });
          expect(await read(db, { name })).toEqual([{ value: '1' }]);
        });
  });

  test('a write that fails undoes its transaction, and says why', async () => {
    const { store, db } = (await createWorld({ subscribed: false })).context;
    const writing = store.write(async (tx) => {
      for (const name of ['a', 'a', 'b']) await insert(tx, { name, value: '1' });
    });
    await expect(writing).rejects.toThrow(/unique/i);
    expect([await read(db, { name: 'a' }), await read(db, { name: 'b' })]).toEqual([[], []]);
  });
});
