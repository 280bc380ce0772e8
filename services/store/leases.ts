import { MINUTE } from '../model/time.js';
import { type Context, transact } from './context.js';

/** Takes or renews the right to do a job that only one replica may do. */
export function holdLease(context: Context, name: string, holder: string, duration: number): Promise<boolean> {
  return transact(context, async ({ db, clock }) => {
    const lease = { holder, expires_at: clock() + duration };
    const held = await db
      .insertInto('leases')
      .values({ name, ...lease })
      .onConflict((conflict) =>
        conflict
          .column('name')
          .doUpdateSet(lease)
          .where((eb) =>
            eb.or([
              eb('leases.holder', '=', holder),
              eb('leases.expires_at', '<=', clock()),
              // Its holder's clock was ahead.
              eb('leases.expires_at', '>', lease.expires_at + 2 * MINUTE),
            ]),
          ),
      )
      .returning('name')
      .executeTakeFirst();
    return held !== undefined;
  });
}

export async function releaseLease(context: Context, name: string, holder: string): Promise<void> {
  await transact(context, ({ db }) =>
    db.deleteFrom('leases').where('name', '=', name).where('holder', '=', holder).execute(),
  );
}
