// Writes that share a transaction must end as they would have alone.

import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { hashToken } from '../../services/access/tokens.js';
import { readState } from '../../services/fleet/state.js';
import { receiveReport } from '../../services/intake/receive-report.js';
import { GB } from '../../services/model/bytes.js';
import { parseReport } from '../../services/model/parse-report.js';
import { MINUTE } from '../../services/model/time.js';
import { prepared } from '../../services/store/prepared.js';
import { onPostgres } from '../support/database.js';
import { reportOf, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const lock = prepared((db, { name }: any) =>
  db.selectFrom('counters').select('hits').where('name', '=', name).forUpdate(),
);
const set = prepared((db, { name, hits }: any) => db.updateTable('counters').set({ hits }).where('name', '=', name));

async function counters(...names: string[]) {
  const { store, db } = (await createWorld({ subscribed: false })).context;
  await store.write((tx) =>
    tx
      .insertInto('counters')
      .values(names.map((name) => ({ name, hits: 0, expires_at: 0 })))
      .execute(),
  );
  /** Adds one, and gives the ID of its transaction if `then` gives nothing else. */
  const count = (name: string, then: any = transactionOf, mayShare = true) =>
    store.write(
      async (tx) => {
        const [{ hits }]: any = await lock(tx, { name });
        await set(tx, { name, hits: hits + 1 });
        return then(tx);
      },
      { id: name, mayShare, readAhead: async (tx) => void (await lock.ahead(tx, { name })) },
    );
  const hits = async () =>
    (await db.selectFrom('counters').select('hits').orderBy('name').execute()).map((row) => row.hits);
  return { store, count, hits };
}

const transactionOf = async (tx) => (await tx.selectNoFrom(sql`txid_current()`.as('id')).executeTakeFirst()).id;

describe.runIf(onPostgres)('writes that arrive together on PostgreSQL', () => {
  test('share a transaction, unless they are about one subject or may not share', async () => {
    const { count, hits } = await counters('a', 'b', 'c');
    const [a, b, again, c] = await Promise.all([count('a'), count('b'), count('a'), count('c', transactionOf, false)]);
    expect([a === b, new Set([a, again, c]).size]).toEqual([true, 3]);
    expect(await hits()).toEqual([2, 1, 1]);
  });

  test.each([
    ['throws', () => Promise.reject(new Error('undo'))],
    ['is refused only at the commit', (tx) => set(tx, { name: 'c', hits: null })],
  ])('lose nothing and count nothing twice when one %s', async (_, fail) => {
    const { count, hits } = await counters('a', 'b', 'c');
    const outcomes = await Promise.allSettled([count('a'), count('b'), count('c', fail)]);
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled', 'rejected']);
    expect(await hits()).toEqual([1, 1, 0]);
  });

  test("see what an earlier one did to another's rows", async () => {
    const { count, hits } = await counters('a', 'b');
    await Promise.all([
      count('a', (tx) => tx.updateTable('counters').set({ hits: 10 }).where('name', '=', 'b').execute()),
      count('b'),
    ]);
    expect(await hits()).toEqual([1, 11]);
  });

  test('do not wait behind one whose row is locked, and that one still gets its turn', async () => {
    const { store, count, hits } = await counters('a', 'b', 'c');
    let held: Promise<unknown>[] = [];
    await store.write(async (tx) => {
      for (const name of ['a', 'c']) await lock(tx, { name });
      held = [count('a')];
      await count('b');
      held.push(count('c'));
      await sql`select pg_sleep(0.5)`.execute(tx);
    });
    await Promise.all(held);
    expect(await hits()).toEqual([1, 1, 1]);
  }, 15_000);

  test('leave no limit on lock waits behind', async () => {
    const { store, count } = await counters('a');
    await count('a');
    const limits = Array.from({ length: 10 }, () => store.write((tx) => sql<any>`show lock_timeout`.execute(tx)));
    expect(new Set((await Promise.all(limits)).map(({ rows }) => rows[0].lock_timeout))).toEqual(new Set(['0']));
  });

  test('are reports without passwords, each with a token of its own', async () => {
    const world = await createWorld({ subscribed: false });
    const devices: any[] = [];
    for (const name of ['PC0', 'PC1', 'PC2']) devices.push({ ...(await world.device(name)), name });
    world.skip(30 * MINUTE);
    const send = ({ name, token, id }, withPassword = false) => {
      const report = reportOf(name, world.clock());
      if (!withPassword)
        for (const protector of report.volumes[0].bitLocker.protectors) protector.recoveryPassword = undefined;
      return receiveReport(world.context, hashToken(token), parseReport(report), 'test', id);
    };
    await Promise.all([send(devices[0]), send(devices[1]), send(devices[2], true)]);
    const states = world.context.db.selectFrom('device_states').select(sql<string>`xmin::text`.as('writer'));
    const [first, second, third] = await Promise.all(
      devices.map(({ id }) => states.where('device_id', '=', id).execute()),
    );
    expect([second, third].map((rows) => rows[0].writer === first[0].writer)).toEqual([true, false]);

    // One of these was authenticated while its token belonged to another device.
    await Promise.all([send({ ...devices[0], id: '0' }), send(devices[0])]);
    expect((await readState(world.context, devices[0].id))?.reportIds).toHaveLength(4);
  });
});

test('reports that arrive together each get their own answer and state, and a refused one takes no other with it', async () => {
  const world = await createWorld({ subscribed: false });
  const names = ['PC0', 'PC1', 'PC2', 'PC3', 'PC4'];
  const devices: any[] = [];
  for (const name of names) devices.push(await world.device(name));
  for (const refused of [-1, 2]) {
    world.skip(30 * MINUTE);
    const outcomes = await Promise.allSettled(
      devices.map(({ id, token }, n) => {
        const volume = { size: 500 * GB, free: (300 + refused + n) * GB };
        const report = reportOf(names[n], world.clock(), { volume, bitLocker: n % 2 ? SUSPENDED : {} });
        for (const protector of report.volumes[0].bitLocker.protectors) protector.recoveryPassword = undefined;
        return receiveReport(
          world.context,
          hashToken(n === refused ? 'revoked' : token),
          parseReport(report),
          'test',
          id,
        );
      }),
    );
    const verdicts = names.map((_, n) => (n === refused ? 'unauthenticated' : n % 2 ? 'non-compliant' : 'compliant'));
    expect(outcomes.map((one: any) => one.value?.verdict ?? one.reason.code)).toEqual(verdicts);
    const volumes = world.context.db.selectFrom('volumes').innerJoin('devices', 'devices.id', 'device_id');
    expect((await volumes.select('free').orderBy('name').execute()).map(({ free }) => free / GB)).toEqual(
      names.map((_, n) => 300 + n + (n === refused ? -1 : refused)),
    );
  }
});
