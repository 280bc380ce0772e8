import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Logger } from 'pino';
import { checkpointAt, GENESIS } from '../audit/chain.js';
import { customerGraphs } from '../graph/tenants.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import type { Clock } from '../model/time.js';
import type { Config } from '../settings/config.js';
import { secretFrom } from '../settings/environment.js';
import { advisoryLock, type Context } from '../store/context.js';
import { activeVersion, fingerprintOf, type Keyring } from '../store/keyring.js';
import { keyvOn } from '../store/keyv.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { migrate } from '../store/migrate.js';
import { readSecret, writeSecret } from '../store/secrets.js';
import { openSqlite } from '../store/sqlite.js';
import type { Store } from '../store/store.js';
import { type KeyRow, passwordOf } from '../vault/keys.js';
import { versionsInUse } from '../vault/rekey.js';
import { linkSecrets } from '../vault/reveals.js';
import { type DataFolder, loadKeyring } from './data-folder.js';

/** A random key of its own, sealed by the master key, so that the log outlives every master key. */
const AUDIT_KEY = 'audit key';

export interface OpenOptions {
  folder: DataFolder;
  env: NodeJS.ProcessEnv;
  config: Config;
  log: Logger;
  graph?: Graph | null;
  clock?: Clock;
}

export const isDemo = (folder: DataFolder): boolean => existsSync(folder.demoMarker);

export async function openStore(folder: DataFolder, env: NodeJS.ProcessEnv): Promise<Store> {
  const url = secretFrom(env, 'DATABASE_URL');
  if (!url) return openSqlite(folder.database);
  if (!/^postgres(ql)?:\/\//.test(url))
    throw new Failure('setup', 'DATABASE_URL must start with postgres://. Unset it to use SQLite.');
  return (await import('../store/postgres.js')).openPostgres(url);
}

/** Marks a new database as a demo's or not, and ties it to the master key. */
function found(store: Store, keyring: Keyring, folder: DataFolder): Promise<void> {
  const mode = isDemo(folder) ? 'demo' : 'production';
  return store.write(async (db) => {
    await advisoryLock({ store, db }, 'migrate');
    const existing = await readMeta(db, 'mode');
    if (existing === mode) return;
    if (existing)
      throw new Failure(
        'setup',
        `This is a ${existing} database, and never opens as a ${mode} one. Use another --data folder.`,
      );
    if (existsSync(folder.checkpoints)) {
      const fix = 'Check DATABASE_URL, or run "drivewarden restore". To start afresh, move that file away.';
      throw new Failure(
        'setup',
        `The database is empty, but ${folder.checkpoints} shows that this installation has run. ${fix}`,
      );
    }
    const [version, auditKey] = [Math.max(...keyring.versions()), randomBytes(32)];
    await writeMeta(db, 'mode', mode);
    await writeMeta(db, 'master-key', { version, fingerprint: fingerprintOf(keyring.key(version)) });
    await writeSecret({ store, db, keyring }, AUDIT_KEY, auditKey.toString('base64'));
    await writeMeta(db, 'audit-head', checkpointAt(auditKey, 0, GENESIS));
  });
}

/** Fails unless this process holds every master key that the data needs. */
export async function proveKeys(store: Store, keyring: Keyring): Promise<Buffer> {
  const { db } = store;
  const active = await activeVersion({ db, keyring });
  for (const version of await versionsInUse({ db })) {
    const sound = db
      .selectFrom('recovery_keys')
      .selectAll()
      .where('key_version', '=', version)
      .where('damaged', '=', 0);
    const samples: KeyRow[] = version === active ? [] : await sound.limit(20).execute();
    if (samples.length > 0 && samples.every((key) => passwordOf({ keyring }, key) === undefined)) {
      throw new Failure(
        'setup',
        `Master key ${version} in ${keyring.source} does not open the keys sealed with it. Restore the original.`,
      );
    }
  }
  const auditKey = await readSecret({ store, db, keyring }, AUDIT_KEY);
  if (!auditKey) throw new Failure('setup', 'The audit key in the database is damaged. Restore a backup.');
  return Buffer.from(auditKey, 'base64');
}

/** Opens an installation, creating and migrating its database as needed. Close it with `context.store.close()`. */
export async function openInstallation({
  folder,
  config,
  log,
  graph = null,
  clock = Date.now,
  ...options
}: OpenOptions): Promise<Context> {
  const env = isDemo(folder) ? {} : options.env;
  const keyring = loadKeyring(folder, env);
  const store = await openStore(folder, env);
  try {
    await migrate(store);
    await found(store, keyring, folder);
    const auditKey = await proveKeys(store, keyring);
    const context: Context = {
      store,
      db: store.db,
      kv: keyvOn(store, clock),
      config,
      clock,
      log,
      keyring,
      auditKey,
      checkpointFile: folder.checkpoints,
      graph,
      graphIn: customerGraphs(env),
    };
    await linkSecrets(context);
    return context;
  } catch (error) {
    await store.close();
    throw error;
  }
}
