import { join } from 'node:path';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { copyTables, tablesOfSqlite } from '../../services/backup/copy-tables.js';
import { openSqliteAsItIs } from '../../services/backup/sqlite-file.js';
import { scratchFolder } from '../support/cli.js';
import { onPostgres, scratchDatabase } from '../support/database.js';
import { passwordOf } from '../support/reports.js';
import { postgresUrl } from '../support/tools.js';
import { altered, backupOf, busyWorld, newMachine, onServer, rowsOf } from './installations.js';

test('the copy takes tables that it has never heard of, in batches, and notices a changed value', async () => {
  const [from, to] = ['from', 'to'].map((name) => openSqliteAsItIs(join(scratchFolder(), name)));
  for (const { db } of [from, to])
    await sql`create table novel (a text, b integer, c blob, primary key (b, a))`.execute(db);
  await sql`with recursive n(i) as (select 1 union all select i + 1 from n where i < 1001)
    insert into novel select 'row ' || i, i % 3, iif(i % 2, randomblob(i % 5 + 1), null) from n`.execute(from.db);
  const tables = await tablesOfSqlite(from.db);
  const copy = () => to.write((db) => copyTables(from.db, db, tables));
  expect(await copy()).toEqual({ novel: 1001 });
  await sql`create trigger spoil after insert on novel when new.a = 'row 999'
    begin update novel set c = x'00' where a = new.a; end`.execute(to.db);
  await expect(copy()).rejects.toThrow('The copy of table novel differs');
});

describe.skipIf(!postgresUrl())('migrate --to', { timeout: 180_000 }, () => {
  test('moves every row, and the keys and the audit log work there', async () => {
    const world = await busyWorld();
    const url = await scratchDatabase();
    if (!onPostgres) expect((await world.cli(['migrate', '--to', url])).stderr).toContain('is in use. Stop the server');
    const many = `with recursive n(i) as (select 1 union all select i + 1 from n where i < 450)
      insert into kv select char(65 + i % 58, 200 + i), 'value', null from n`;
    const backup = altered(await backupOf(world), many);
    const source = newMachine(world.folder);
    await source.json('restore', backup);

    const withPassword = Object.assign(new URL(url), { password: new URL(url).password || 'not-for-the-log' });
    const move = await source.json('migrate', '--to', withPassword.href);
    expect(move).toMatchObject({ keys: 3, damage: null, rows: { devices: 3, kv: rowsOf(backup).kv.length } });
    const moved = newMachine(world.folder, { DATABASE_URL: url });
    const [there, here] = [rowsOf(await backupOf(moved)), rowsOf(await backupOf(source))];
    const withoutBackup = (rows) => ({ ...rows, audit: rows.audit.slice(0, -1), meta: rows.meta.length });
    expect(withoutBackup(there)).toEqual(withoutBackup(here));
    expect(there.audit.at(-2)).toMatchObject({
      action: 'database.migrate',
      detail: `to ${withPassword.host}${withPassword.pathname}`,
    });
    expect((await moved.cli(['keys', 'reveal', 'SQL01', '--reason', 'locked-out'])).stdout).toContain(
      passwordOf('SQL01'),
    );
    expect(await moved.json('audit', 'verify')).toMatchObject({ whole: true });
    await source.refuses(['migrate', '--to', url], 'already holds data');
  });

  test('refuses a bad URL and a damaged source, and a failure leaves the target empty', async () => {
    const world = await busyWorld();
    const [backup, url, source] = [await backupOf(world), await scratchDatabase(), newMachine(world.folder)];
    await source.refuses(['migrate', '--to', 'mysql://127.0.0.1/x'], 'must be a URL like postgres://');
    await source.refuses(['migrate', '--to', url], /There is no .* to move/);
    await source.json('restore', altered(backup, "update audit set detail = 'x' where seq = 2"), '--accept-damage');
    await source.refuses(['migrate', '--to', url], /Nothing was moved.*Entry 2 was edited/);

    // SQLite takes any value in any column.
    await source.json('restore', altered(backup, "update tokens set uses = 'many'"), '--replace');
    expect(await source.cli(['migrate', '--to', url])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Table tokens cannot be copied[^\n]*\n$/),
    });
    expect(await onServer(url, "select tablename from pg_tables where schemaname = 'public'")).toEqual([]);
  });
});
