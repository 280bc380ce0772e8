// The chores of history: starting it, sealing it into the audit log, and letting it expire.
import { type Expression, type SqlBool, sql } from 'kysely';
import { SYSTEM } from '../access/actors.js';
import { EXPIRE, type HistoryRow, historyMac, SEAL, tallyText } from '../audit/history.js';
import { writeAudit } from '../audit/write.js';
import { appendState } from '../fleet/changes.js';
import { lockDevice, updateDevice } from '../fleet/devices.js';
import { DAY, isoTime } from '../model/time.js';
import { advisoryLock, type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { readMeta } from '../store/meta.js';

const STARTED_AT_ONCE = 100;
const SEALED_AT_ONCE = 2000;
const EXPIRED_AT_ONCE = 500;
const YEAR = 365.25 * DAY;

/** Gives a first row to each device that has none: after an upgrade all of them, and later those that have not reported. */
async function startHistory(context: Context): Promise<void> {
  const waiting = context.db.selectFrom('devices').select('id').where('history_seq', 'is', null).limit(STARTED_AT_ONCE);
  for (let batch = await waiting.execute(); batch.length > 0; batch = await waiting.execute()) {
    const start = (id: string): Promise<void> =>
      transact(context, async (tx) => {
        const device = await lockDevice(tx, id);
        if (device.history_seq === null) await updateDevice(tx, device, await appendState(tx, device, device));
      });
    await Promise.all(batch.map(({ id }) => start(id)));
  }
}

const oneOf = (rows: Pick<HistoryRow, 'device_id' | 'seq'>[]): Expression<SqlBool> =>
  sql`device_id in (${sql.join(rows.map(({ device_id }) => device_id))})
    and device_id || ' ' || seq in (${sql.join(rows.map(({ device_id, seq }) => `${device_id} ${seq}`))})`;

/** Brings history up to date, and has the audit log vouch for all of it. */
export async function sealHistory(context: Context): Promise<void> {
  await startHistory(context);
  const unsealed = ({ db }: Reader) =>
    db.selectFrom('device_history').select(['device_id', 'seq', 'mac']).where('seal', 'is', null);
  for (let more = Boolean(await unsealed(context).limit(1).executeTakeFirst()); more; ) {
    more = await transact(context, async (tx) => {
      await advisoryLock(tx, 'audit');
      const rows = await unsealed(tx).limit(SEALED_AT_ONCE).execute();
      if (rows.length === 0) return false;
      await writeAudit(tx, SYSTEM, { action: SEAL, detail: tallyText(rows) });
      const seal = (await readMeta(tx.db, 'audit-head'))?.seq;
      await tx.db.updateTable('device_history').set({ seal }).where(oneOf(rows)).execute();
      return rows.length === SEALED_AT_ONCE;
    });
  }
}

/** Removes the states of these devices that had ended by `cutoff`. A state that still held then stays. */
async function expireStates(tx: Transaction, deviceIds: string[], cutoff: number): Promise<void> {
  await advisoryLock(tx, 'audit');
  const rows = await tx.db
    .selectFrom('device_history')
    .selectAll()
    .where('device_id', 'in', deviceIds)
    .where('at', '<=', cutoff)
    .orderBy('device_id')
    .orderBy('seq')
    .execute();
  // An edited row is evidence, and editing its time must not be a way to have it, or the one before it, removed.
  const edited = new Set(
    rows.filter((row) => historyMac(tx.auditKey, row) !== row.mac).map(({ device_id }) => device_id),
  );
  const ended = rows.filter(
    (row, n) => rows[n + 1]?.device_id === row.device_id && row.seal !== null && !edited.has(row.device_id),
  );
  for (let first = 0; first < ended.length; first += SEALED_AT_ONCE) {
    const some = ended.slice(first, first + SEALED_AT_ONCE);
    await tx.db.deleteFrom('device_history').where(oneOf(some)).execute();
    await writeAudit(tx, SYSTEM, { action: EXPIRE, detail: `${tallyText(some)}, before ${isoTime(cutoff + 999)}` });
  }
}

/** Removes the states that had ended before the retention period began. It looks at a few devices at a time. */
export async function expireHistory(context: Context): Promise<void> {
  const cutoff = Math.round(context.clock() - context.config.history.years * YEAR);
  const history = context.db.selectFrom('device_history');
  if (!(await history.select('at').where('at', '<=', cutoff).limit(1).executeTakeFirst())) return;
  const counts = history
    .select(['device_id', sql<number>`count(case when at <= ${cutoff} then 1 end)`.as('old')])
    .groupBy('device_id')
    .orderBy('device_id')
    .limit(EXPIRED_AT_ONCE);
  const due: string[] = [];
  for (let after: string | undefined = ''; after !== undefined; ) {
    const devices: { device_id: string; old: number }[] = await counts.where('device_id', '>', after).execute();
    after = devices.at(-1)?.device_id;
    due.push(...devices.filter(({ old }) => old > 1).map(({ device_id }) => device_id));
    // They are gathered first, since each removal makes an audit entry.
    if (due.length < EXPIRED_AT_ONCE && after !== undefined) continue;
    const ids = due.splice(0);
    if (ids.length > 0) await transact(context, (tx) => expireStates(tx, ids, cutoff));
  }
}

/** The earliest time that history can speak of. */
export async function historyStart({ db, clock }: Reader): Promise<number> {
  const first = await db.selectFrom('device_history').select('at').orderBy('at').limit(1).executeTakeFirst();
  const expiry = db.selectFrom('audit').select('detail').where('action', '=', EXPIRE).orderBy('at', 'desc').limit(1);
  const cutoff = Date.parse((await expiry.executeTakeFirst())?.detail?.split('before ')[1] ?? '');
  return Math.max(first?.at ?? clock(), cutoff || 0);
}
