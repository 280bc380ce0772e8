import { sql } from 'kysely';
import { Failure } from '../model/errors.js';
import { advisoryLock } from './context.js';
import { readMeta, writeMeta } from './meta.js';
import { initial } from './migrations/001-initial.js';
import { alertNews } from './migrations/002/alert-news.js';
import { bulkRotations } from './migrations/002/bulk-rotations.js';
import { checks } from './migrations/002/checks.js';
import { history } from './migrations/002/history.js';
import { fillDeviceFacts, queries, volumeSpace } from './migrations/002/queries.js';
import { secretsAndTwins } from './migrations/002/secrets-and-twins.js';
import { tenants } from './migrations/002/tenants.js';
import { volumeHistories } from './migrations/002/volume-histories.js';
import { webhooks } from './migrations/002/webhooks.js';
import type { Store } from './store.js';
import type { Db } from './tables.js';

interface Change {
  script: string;
  only?: Store['dialect'];
  /** Derives what the script's new tables hold from what was there. */
  fill?(db: Db): Promise<void>;
}

/** Each list leads to the next format version. Append a list; never edit one that was released. */
const migrations: Change[][] = [
  [{ script: initial }],
  [
    { script: volumeHistories },
    { script: secretsAndTwins },
    { script: queries, fill: fillDeviceFacts },
    { script: volumeSpace, only: 'sqlite' },
    { script: alertNews },
    { script: webhooks },
    { script: tenants },
    { script: bulkRotations },
    { script: checks },
    { script: history },
  ],
];
export const FORMAT: number = migrations.length;

/** PostgreSQL is told to compare text by bytes, as SQLite does, so that ranges and order agree. */
const TYPES: Record<Store['dialect'], Record<string, string>> = {
  sqlite: { TEXT: 'text', BIGINT: 'integer', BYTES: 'blob' },
  postgres: { TEXT: 'text collate "C"', BIGINT: 'bigint', BYTES: 'bytea' },
};

/** Brings the schema up to date in one transaction. Replicas that start together take turns. */
export function migrate(store: Store): Promise<void> {
  return store.write(async (db) => {
    const run = async (script: string): Promise<void> => {
      const typed = script.replace(/\b(TEXT|BIGINT|BYTES)\b/g, (name) => TYPES[store.dialect][name] ?? name);
      for (const statement of typed.split(';')) await sql.raw(statement).execute(db);
    };
    await advisoryLock({ store, db }, 'migrate');
    await run('create table if not exists meta (name TEXT primary key, value TEXT not null)');
    const format = (await readMeta(db, 'format')) ?? 0;
    if (format > FORMAT) {
      const versions = `format ${format}; this one reads up to ${FORMAT}`;
      throw new Failure('setup', `The database was written by a newer Drivewarden (${versions}). Upgrade Drivewarden.`);
    }
    for (const { script, only = store.dialect, fill } of migrations.slice(format).flat()) {
      if (only !== store.dialect) continue;
      await run(script);
      await fill?.(db);
    }
    if (format < FORMAT) await writeMeta(db, 'format', FORMAT);
  });
}
