import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { type Context, locked, type Reader, type Transaction, transact } from '../store/context.js';
import { fingerprintOf, type Keyring, newMasterKeyLine } from '../store/keyring.js';
import { writeMeta } from '../store/meta.js';
import { readSecret, sealNow, writeSecret } from '../store/secrets.js';
import { bindingOf, passwordOf, updateKey } from './keys.js';

const BATCH = 100;

export interface RekeyResult {
  version: number;
  resealed: number;
  /** Older versions that something still needs: a key that does not open is left as it is. */
  stillNeeded: number[];
}

export async function versionsInUse({ db }: Pick<Reader, 'db'>): Promise<number[]> {
  const rows = await db
    .selectFrom('recovery_keys')
    .select('key_version')
    .union(db.selectFrom('secrets').select('key_version'))
    .execute();
  return rows.flatMap(({ key_version }) => key_version ?? []);
}

/** The new key is on disk before anything is sealed with it. */
export function addMasterKey(keyring: Keyring): void {
  const line = newMasterKeyLine(Math.max(...keyring.versions()) + 1);
  if (!keyring.file) {
    const fix =
      'Add a higher VERSION:BASE64 (32 random bytes) to it on every replica, restart them, and run this without --new.';
    throw new Failure('setup', `The master keys come from ${keyring.source}. ${fix}`);
  }
  const file = openSync(keyring.file, 'a');
  writeSync(file, `\n${line}\n`);
  fsyncSync(file);
  closeSync(file);
}

async function resealBatch(
  tx: Transaction,
  version: number,
  after: string,
): Promise<{ last?: string; resealed: number }> {
  const stale = tx.db
    .selectFrom('recovery_keys')
    .selectAll()
    .where('key_version', '!=', version)
    .where('id', '>', after);
  const keys = await locked(tx, stale.orderBy('id').limit(BATCH)).execute();
  let resealed = 0;
  for (const key of keys) {
    const password = passwordOf(tx, key);
    if (password === undefined) continue;
    await updateKey(tx, key, await sealNow(tx, password, bindingOf(key)));
    resealed++;
  }
  return { last: keys.at(-1)?.id, resealed };
}

/** Seals everything with the highest master key. Each batch commits alone, so it can be stopped and run again. */
export async function rekey(
  context: Context,
  actor: Actor,
  onProgress: (resealed: number) => void,
): Promise<RekeyResult> {
  const version = Math.max(...context.keyring.versions());
  const event = { action: 'vault.rekey', detail: `to master key ${version}` };
  await authorizeGlobal(context, actor, event);
  await transact(context, async (tx) => {
    await writeMeta(tx.db, 'master-key', { version, fingerprint: fingerprintOf(tx.keyring.key(version)) });
    for (const { name } of await tx.db.selectFrom('secrets').select('name').execute()) {
      const secret = await readSecret(tx, name);
      if (secret !== undefined) await writeSecret(tx, name, secret);
    }
    await writeAudit(tx, actor, event);
  });
  let resealed = 0;
  for (let after: string | undefined = ''; after !== undefined; ) {
    const from: string = after;
    const batch = await transact(context, (tx) => resealBatch(tx, version, from));
    [after, resealed] = [batch.last, resealed + batch.resealed];
    onProgress(resealed);
  }
  return { version, resealed, stillNeeded: (await versionsInUse(context)).filter((used) => used !== version) };
}
