import { appendFileSync, rmSync } from 'node:fs';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { writeCheckpoint } from '../../services/audit/checkpoints.js';
import { verifyAudit } from '../../services/audit/verify.js';
import { writeAudit } from '../../services/audit/write.js';
import { DAY } from '../../services/model/time.js';
import { transact } from '../../services/store/context.js';
import { readMeta, writeMeta } from '../../services/store/meta.js';
import { textOf } from '../support/cards.js';
import { createWorld } from '../support/world.js';

async function logOf(entries: number) {
  const world = await createWorld();
  const append = (detail = 'entry') =>
    transact(world.context, (tx) => writeAudit(tx, SYSTEM, { action: 'test', detail }));
  while ((await world.audit()).length < entries) await append();
  const tamper = (...statements: string[]) =>
    transact(world.context, async ({ db }) => {
      for (const statement of statements) await sql.raw(statement).execute(db);
    });
  /** Gives a function that puts the log back as it is now, as restoring a copy would. */
  const copy = async () => {
    const head = (await readMeta(world.context.db, 'audit-head'))!;
    return () =>
      tamper(`delete from audit where seq > ${head.seq}`).then(() =>
        transact(world.context, ({ db }) => writeMeta(db, 'audit-head', head)),
      );
  };
  return {
    world,
    append,
    tamper,
    copy,
    problem: async (copied?) => (await verifyAudit(world.context, copied)).problem,
  };
}

test('a change to any column of an entry is found, and the entry named', async () => {
  const { world, tamper, problem } = await logOf(20);
  const { seq, ...entry } = (await world.audit())[14];
  for (const [column, value] of Object.entries(entry)) {
    const set = (to) =>
      transact(world.context, ({ db }) =>
        db
          .updateTable('audit')
          .set({ [column]: to })
          .where('seq', '=', seq)
          .execute(),
      );
    await set(column === 'at' ? 1 : 'x');
    expect([column, await problem()]).toEqual([column, 'Entry 15 was edited or moved.']);
    await set(value);
  }
  expect(await problem()).toBeNull();
  await tamper('delete from audit where seq = 1');
  expect(await world.cli(['audit', 'verify'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Entry 1 was removed'),
  });
});

test.each([
  [['delete from audit where seq = 12'], /Entry 12 was removed/],
  [
    ['update audit set seq = -seq where seq in (11, 12)', 'update audit set seq = 23 + seq where seq < 0'],
    /Entry 11 was edited or moved/,
  ],
  [['delete from audit where seq > 18'], /Entries 19 to 20 are missing/],
  [['delete from audit'], /Entries 1 to 20 are missing/],
  [['delete from audit where seq = 20', "delete from meta where name = 'audit-head'"], /head was removed/],
  [
    [
      'delete from audit where seq = 20',
      `update meta set value = replace(value, '"seq":20', '"seq":19') where name = 'audit-head'`,
    ],
    /entry 19 was altered/,
  ],
])('%j is found', async (statements, found) => {
  const { tamper, problem } = await logOf(20);
  await tamper(...statements);
  expect(await problem()).toMatch(found);
});

test('a restored older database is found by the checkpoint file, also once it has been written to again', async () => {
  const { world, append, copy, problem } = await logOf(20);
  const restore = await copy();
  await append('to be hidden');
  await writeCheckpoint(world.context);
  appendFileSync(world.folder.checkpoints, '{"at":"torn by a cra');
  await restore();
  expect(await problem()).toMatch(/Entries 21 to 21 are missing/);
  await append('in its place');
  await writeCheckpoint(world.context);
  expect(await problem()).toMatch(/Entry 21 is not the one in its checkpoint/);
});

test("with the file gone too, a digest's checkpoint finds it", async () => {
  const { world, copy, problem } = await logOf(20);
  const restore = await copy();
  await world.device('PC1');
  await world.pass(0);
  await world.pass(DAY);
  const [, checkpoint] = /Audit checkpoint (\S+)/.exec(textOf(world.posts()))!;
  expect(await problem([checkpoint])).toBeNull();
  await restore();
  rmSync(world.folder.checkpoints);
  expect([await problem(), await problem([checkpoint])]).toEqual([
    null,
    expect.stringMatching(/Entries 21 to \d+ are missing/),
  ]);
  expect(await problem([checkpoint.replace(/^\d+/, '20')])).toMatch(/was altered/);
});

test('entries written at the same moment form one chain', async () => {
  const { world, append, problem } = await logOf(10);
  // In waves, since PostgreSQL's pool lets a writer wait for only five seconds.
  for (let wave = 0; wave < 11; wave++) await Promise.all(Array.from({ length: 100 }, () => append()));
  expect([await problem(), (await verifyAudit(world.context)).entries]).toEqual([null, 1110]);
});
