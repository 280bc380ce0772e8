// Keeps the database from growing. Keys and the audit log are never removed.

import { sql } from 'kysely';
import { observeAlerts } from '../alerts/observe.js';
import { lockDevice } from '../fleet/devices.js';
import { forgetVolumes } from '../fleet/volumes.js';
import { expireHistory } from '../history/upkeep.js';
import { DAY } from '../model/time.js';
import { type Context, transact } from '../store/context.js';
import type { Tables } from '../store/tables.js';
import { AUDIT_STREAM } from '../webhooks/audit-feed.js';

const KEPT = 35 * DAY;
const BATCH = 500;

/** In small transactions, so that nothing else waits long. */
async function purge(
  context: Context,
  table: keyof Tables,
  key: string,
  condition: ReturnType<typeof sql>,
): Promise<void> {
  const [from, by] = [sql.table(table), sql.raw(key)];
  const statement = sql`delete from ${from} where (${by}) in (select ${by} from ${from} where ${condition} limit ${BATCH})`;
  while ((await transact(context, ({ db }) => statement.execute(db))).numAffectedRows);
}

/** A volume that its device has gone on reporting without for weeks was removed. Its alert closes, and says why. */
async function forgetRemovedVolumes(context: Context): Promise<void> {
  for (let after: string | undefined = ''; after !== undefined; ) {
    const from: string = after;
    const devices = await context.db
      .selectFrom('devices')
      .select('id')
      .where('id', '>', from)
      .orderBy('id')
      .limit(BATCH)
      .execute();
    after = devices.at(-1)?.id;
    const gone = await context.db
      .selectFrom('volumes')
      .innerJoin('devices', 'devices.id', 'volumes.device_id')
      .select(['device_id', 'volumes.id'])
      .where((eb) => eb.between('device_id', from, after ?? from))
      .where((eb) => eb('sampled_at', '<', eb('reported_at', '-', KEPT).$notNull()))
      .execute();
    if (gone.length === 0) continue;
    await transact(context, async (tx) => {
      for (const { device_id, id } of gone) {
        const resolution = 'Closed: the volume has not been readable for five weeks.';
        await observeAlerts(tx, await lockDevice(tx, device_id), [{ kind: 'space', subject: id, resolution }]);
        await forgetVolumes(tx, device_id, [id]);
      }
    });
  }
}

export async function applyRetention(context: Context): Promise<void> {
  const now = context.clock();
  const old = now - KEPT;
  await forgetRemovedVolumes(context);
  await expireHistory(context);
  await purge(context, 'kv', 'name', sql`expires_at < ${now}`);
  await purge(context, 'counters', 'name', sql`expires_at < ${now}`);
  await purge(context, 'jobs', 'id', sql`finished_at < ${old}`);
  await purge(context, 'approvals', 'id', sql`expires_at < ${old}`);
  await purge(context, 'digests', 'conversation, at', sql`at < ${now - 400 * DAY}`);
  await purge(context, 'alerts', 'id', sql`resolved_at < ${old}`);
  await purge(
    context,
    'alert_posts',
    'alert_id, conversation',
    sql`not exists (select 1 from alerts where id = alert_id)`,
  );
  await purge(
    context,
    'webhook_alerts',
    'alert_id, webhook',
    sql`not exists (select 1 from alerts where id = alert_id)`,
  );
  // An event that is still being tried is never this overdue, so these belong to a webhook that was removed.
  await purge(context, 'webhook_events', 'id', sql`due_at < ${old} and stream != ${AUDIT_STREAM}`);
  const showsAlert = sql`exists (select 1 from alert_posts where post_id = posts.id)`;
  const showsJob = sql`exists (select 1 from jobs where jobs.id = posts.ref)`;
  await purge(context, 'posts', 'id', sql`created_at < ${old} and not ${showsAlert} and not ${showsJob}`);
}
