// Mends the times that were stored while the server's clock was ahead, since they would hold things up until then.
import { sql } from 'kysely';
import { DAY, MINUTE } from '../model/time.js';
import { type Context, transact } from '../store/context.js';

export function mendFutureTimes(context: Context): Promise<void> {
  return transact(context, async ({ db, clock }) => {
    const now = clock();
    const future = now + MINUTE;
    const open = db.updateTable('alerts').where('resolved_at', 'is', null);
    for (const column of ['notified_at', 'opened_at'] as const) {
      const escalate_at = sql<number>`escalate_at - (${sql.ref(column)} - ${now})`;
      await open
        .set({ [column]: now, escalate_at, route_at: 0 })
        .where(column, '>', future)
        .execute();
    }
    // The storm rules count posts by these times.
    const created_at = sql<number>`case when created_at > ${now} then ${now} else created_at end`;
    const due_at = sql<number>`case when due_at > ${now} then ${now} else due_at end`;
    await db
      .updateTable('posts')
      .set({ created_at, due_at, touched_at: now })
      .where('touched_at', '>', future)
      .execute();
    // After a small step back, the digest that was just posted must still count as posted.
    await db
      .deleteFrom('digests')
      .where('at', '>', now + DAY / 2)
      .execute();
  });
}
