import { accessSync, constants, existsSync, statfsSync } from 'node:fs';
import { sql } from 'kysely';
import { tablesOf } from '../backup/holds-data.js';
import { describeSoundness, soundnessOf } from '../backup/soundness.js';
import { openSqliteAsItIs } from '../backup/sqlite-file.js';
import type { DataFolder } from '../installation/data-folder.js';
import { usesPostgres } from '../installation/location.js';
import { isDemo, openStore, proveKeys } from '../installation/open.js';
import { formatBytes, MB } from '../model/bytes.js';
import { plural } from '../model/text.js';
import { MINUTE } from '../model/time.js';
import { readChannels } from '../outbox/subscriptions.js';
import { configSchema } from '../settings/config.js';
import { readMeta } from '../store/meta.js';
import { FORMAT } from '../store/migrate.js';
import type { Store } from '../store/store.js';
import { type Check, failed, type Outcome, ok, skipped, warning } from './examination.js';
import { deliveryHealth } from './status.js';

const [FULL, LOW] = [8 * MB, 500 * MB];
const LATE = 15 * MINUTE;
const NO_DATABASE = skipped('There is no database to look into.');

function sqliteHealth({ path, database }: DataFolder): Outcome {
  for (const written of [path, database]) accessSync(written, constants.W_OK);
  const { bavail, bsize } = statfsSync(path);
  const free = bavail * bsize;
  const message = `SQLite in ${database}, with ${formatBytes(free)} free on its disk.`;
  const fix = 'Make room on that disk: once it is full, reports are refused and no key can be revealed.';
  return free >= LOW ? ok(message) : (free < FULL ? failed : warning)(message, fix);
}

async function postgresHealth({ db }: Store, folder: DataFolder): Promise<Outcome> {
  const { rows } = await sql<{ name: string; setting: string }>`select name, setting from pg_settings
    where name in ('transaction_read_only', 'fsync', 'synchronous_commit', 'server_version')`.execute(db);
  const settings = Object.fromEntries(rows.map(({ name, setting }) => [name, setting]));
  if (settings.transaction_read_only === 'on')
    return failed(
      'PostgreSQL takes no writes.',
      'Point DATABASE_URL at the primary, and check that its disk has room.',
    );
  const off = ['fsync', 'synchronous_commit'].find((name) => settings[name] === 'off');
  if (off) return failed(`PostgreSQL has ${off} off, so a crash can lose an acknowledged key.`, `Set ${off} = on.`);
  if (!existsSync(folder.database)) return ok(`PostgreSQL ${settings.server_version}.`);
  return warning(`A command run without DATABASE_URL would use ${folder.database} instead.`, 'Move that file away.');
}

/** Checkpoints prove that there once was a database. */
const notFounded = (message: string, { checkpoints }: DataFolder): Outcome =>
  existsSync(checkpoints)
    ? failed(
        `${message} Yet ${checkpoints} shows that this installation has run.`,
        'Check DATABASE_URL, or restore a backup.',
      )
    : warning(
        message,
        'The server sets it up at its first start. To use an existing one, set DATABASE_URL or restore a backup.',
      );

async function formatProblem(store: Store, folder: DataFolder): Promise<Outcome | undefined> {
  const founded = (await tablesOf(store)).includes('meta');
  const [format, mode] = founded ? [await readMeta(store.db, 'format'), await readMeta(store.db, 'mode')] : [];
  if (!format || !mode) return notFounded('The database is empty.', folder);
  if (format > FORMAT)
    return failed(`The database has format ${format}; this release reads up to ${FORMAT}.`, 'Upgrade Drivewarden.');
  if (format < FORMAT) return warning(`The database has format ${format}.`, 'Start the server, which upgrades it.');
  if ((mode === 'demo') !== isDemo(folder))
    return failed(`This is a ${mode} database, and the folder is not.`, 'Use another --data folder or database.');
  return undefined;
}

export const database: Check = {
  name: 'database',
  fix: 'For PostgreSQL, check DATABASE_URL and that the server is up. For SQLite, check the rights on the folder, or restore a backup.',
  async run(examination) {
    const { folder, env } = examination;
    const postgres = usesPostgres(folder, env);
    if (!postgres && !existsSync(folder.database)) return notFounded(`There is no ${folder.database}.`, folder);
    const store = postgres ? await openStore(folder, env) : openSqliteAsItIs(folder.database);
    try {
      const problem = await formatProblem(store, folder);
      if (problem) return problem;
      examination.store = store;
      return postgres ? await postgresHealth(store, folder) : sqliteHealth(folder);
    } finally {
      if (!examination.store) await store.close();
    }
  },
};

export const vault: Check = {
  name: 'keys and audit log',
  fix: 'Use the master key that belongs to this database.',
  async run({ store, keyring, folder }) {
    if (!store) return NO_DATABASE;
    if (!keyring) return skipped('There is no master key to open them with.');
    const auditKey = await proveKeys(store, keyring);
    const soundness = await soundnessOf({ db: store.db, keyring, auditKey, checkpointFile: folder.checkpoints });
    if (!soundness.damage) return ok(`${describeSoundness(soundness)}.`);
    return failed(
      soundness.damage,
      'Run "drivewarden keys check" and "drivewarden audit verify", and keep your backups.',
    );
  },
};

export const channels: Check = {
  name: 'channel subscriptions',
  fix: 'Mend the database first.',
  async run({ store, config = configSchema.parse({}) }) {
    if (!store) return NO_DATABASE;
    const reader = { db: store.db, config, clock: Date.now };
    const [subscribed, delivery] = [await readChannels(reader), await deliveryHealth(reader)];
    if (subscribed.length === 0)
      return failed(
        'No channel is subscribed, so alerts go nowhere.',
        'As an admin, say "@Drivewarden subscribe" in one.',
      );
    const refused = subscribed.filter(({ problem }) => problem).map(({ name, problem }) => `${name}: ${problem}`);
    if (refused.length > 0)
      return failed(
        refused.join(' '),
        'Add the app to that team again, and mention it in the channel. If the channel is gone, run "drivewarden channels remove NAME".',
      );
    const held = `Waiting for delivery: ${plural(delivery.waiting, 'message')}.`;
    if (delivery.problem)
      return failed(`${held} ${delivery.problem}`, 'Check the Teams credentials, and that the server can reach Teams.');
    if (delivery.longestWait > LATE) return warning(held, 'Check that the server is running.');
    return ok(`Subscribed: ${subscribed.map(({ name }) => name).join(', ')}.`);
  },
};
