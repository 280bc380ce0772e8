// Having been revealed is a fact about a password. It holds for every row that has it, now or later.
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely';
import { advisoryLock, type Context, locked, type Transaction, transact } from '../store/context.js';
import type { Row, Tables } from '../store/tables.js';
import { type KeyRow, passwordOf, secretIdOf, updateKey } from './keys.js';

export type Reveal = Row<'reveals'>;
type Identified = Pick<KeyRow, 'key_id' | 'secret_id'>;

const BATCH = 500;

/** The rows that hold this password. Where either side's password is unknown, the key ID decides. */
export const holdsSecret =
  ({ key_id, secret_id }: Identified) =>
  (eb: ExpressionBuilder<Tables, 'recovery_keys'>): Expression<SqlBool> =>
    secret_id
      ? eb.or([eb('secret_id', '=', secret_id), eb('key_id', '=', key_id).and('secret_id', 'is', null)])
      : eb('key_id', '=', key_id);

/** Gives a function that says when each of these keys was last revealed. */
export async function revealTimes(tx: Transaction, keys: Identified[]): Promise<(key: Identified) => number | null> {
  // A reveal holds this lock too, so it either comes first and is seen here, or comes later and finds these keys.
  await advisoryLock(tx, 'audit');
  const [keyIds, secretIds] = [keys.map((key) => key.key_id), keys.map((key) => key.secret_id ?? '-')];
  const reveals = await tx.db
    .selectFrom('reveals')
    .selectAll()
    .where((eb) => eb('key_id', 'in', keyIds).or('secret_id', 'in', secretIds))
    .orderBy('revealed_at', 'desc')
    .execute();
  return (key) =>
    reveals.find(({ key_id, secret_id }) =>
      secret_id && key.secret_id ? secret_id === key.secret_id : key_id === key.key_id,
    )?.revealed_at ?? null;
}

/** Records a reveal, and marks every row of its password. A later reveal of the same password stays. */
export async function recordReveal({ db }: Transaction, reveal: Reveal): Promise<void> {
  const { revealed_at } = reveal;
  await db
    .insertInto('reveals')
    .values(reveal)
    .onConflict((conflict) =>
      conflict
        .columns(['key_id', 'secret_id'])
        .doUpdateSet({ revealed_at })
        .where('reveals.revealed_at', '<', revealed_at),
    )
    .execute();
  await db
    .updateTable('recovery_keys')
    .set({ revealed_at })
    .where(holdsSecret(reveal))
    .where((eb) => eb('revealed_at', 'is', null).or('revealed_at', '<', revealed_at))
    .execute();
}

async function linkSecret(tx: Transaction, key: KeyRow): Promise<KeyRow> {
  const password = passwordOf(tx, key);
  return password === undefined ? key : updateKey(tx, key, { secret_id: secretIdOf(tx, password) });
}

/** Gives the keys of a format 1 database their secret IDs, and spreads their reveals. It can be stopped and run again. */
export async function linkSecrets(context: Context): Promise<void> {
  const unlinked = ({ db }: Pick<Context, 'db'>, after: string) =>
    db
      .selectFrom('recovery_keys')
      .selectAll()
      .where((eb) => eb('secret_id', 'is', null).and('sealed', 'is not', null).and('damaged', '=', 0))
      .where('id', '>', after)
      .orderBy('id');
  if (!(await unlinked(context, '').limit(1).executeTakeFirst())) return;
  for (let after: string | undefined = ''; after !== undefined; ) {
    const from: string = after;
    after = await transact(context, async (tx) => {
      const keys: KeyRow[] = [];
      for (const key of await locked(tx, unlinked(tx, from).limit(BATCH)).execute())
        keys.push(await linkSecret(tx, key));
      if (keys.length === 0) return undefined;
      const revealedAt = await revealTimes(tx, keys);
      for (const key of keys) {
        const revealed_at = Math.max(key.revealed_at ?? 0, revealedAt(key) ?? 0);
        if (revealed_at) await recordReveal(tx, { key_id: key.key_id, secret_id: key.secret_id ?? '', revealed_at });
      }
      return keys.at(-1)?.id;
    });
  }
}
