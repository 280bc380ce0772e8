import { sql } from 'kysely';
import type { Context } from './context.js';
import { activeVersion, type Sealed, seal, unseal } from './keyring.js';

type Sealer = Pick<Context, 'db' | 'keyring' | 'store'>;

/** Seals with the active master key. The shared lock makes a rekey wait for this transaction, and so miss nothing. */
export async function sealer(tx: Sealer): Promise<(secret: string, binding: string) => Sealed> {
  if (tx.store.dialect === 'postgres') await sql`select 1 from meta where name = 'master-key' for share`.execute(tx.db);
  const version = await activeVersion(tx);
  return (secret, binding) => seal(tx.keyring, version, secret, binding);
}

export const sealNow = async (tx: Sealer, secret: string, binding: string): Promise<Sealed> =>
  (await sealer(tx))(secret, binding);

export async function writeSecret(tx: Sealer, name: string, secret: string): Promise<void> {
  const sealed = await sealNow(tx, secret, name);
  await tx.db
    .insertInto('secrets')
    .values({ name, ...sealed })
    .onConflict((conflict) => conflict.column('name').doUpdateSet(sealed))
    .execute();
}

export async function readSecret(context: Sealer, name: string): Promise<string | undefined> {
  const row = await context.db.selectFrom('secrets').selectAll().where('name', '=', name).executeTakeFirst();
  return row && unseal(context.keyring, row, name);
}
