import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { advisoryLock } from '../../services/store/context.js';
import { openPostgres } from '../../services/store/postgres.js';
import { scratchDatabase } from '../support/database.js';
import { postgresUrl } from '../support/tools.js';

test.skipIf(!postgresUrl())('a replica that freezes in a transaction loses its lock, and its write', async () => {
  const url = await scratchDatabase();
  const [frozen, other] = [openPostgres(url), openPostgres(url)];
  onTestFinished(async () => void (await Promise.all([frozen.close(), other.close()])));

  const write = frozen.write(async (db) => {
    const { rows } = await sql`show idle_in_transaction_session_timeout`.execute(db);
    expect(rows).toEqual([{ idle_in_transaction_session_timeout: '20s' }]);
    await advisoryLock({ store: frozen, db }, 'audit');
    await sql`set local idle_in_transaction_session_timeout = 100`.execute(db);
    await other.write((second) => advisoryLock({ store: other, db: second }, 'audit'));
  });
  await expect(write).rejects.toMatchObject({ code: 'unavailable' });
  expect((await frozen.write((db) => sql`select 1 as one`.execute(db))).rows).toEqual([{ one: 1 }]);
});
