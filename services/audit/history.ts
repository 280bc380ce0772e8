// How device history is tied to the audit log. This is a stored format.
// A row is signed as it is written, which needs no lock. Later, one audit entry seals all new rows with their count and
// the sum of their signatures. Expiry subtracts from both, so the log always says exactly which rows must exist.
import { createHmac } from 'node:crypto';
import { type SqlBool, sql } from 'kysely';
import { plural } from '../model/text.js';
import { isoTime } from '../model/time.js';
import type { Context } from '../store/context.js';
import type { Db, Row } from '../store/tables.js';

export type HistoryRow = Row<'device_history'>;

export const SEAL = 'history.seal';
export const EXPIRE = 'history.expire';
const BATCH = 2000;

export function historyMac(key: Buffer, row: Omit<HistoryRow, 'mac' | 'seal'>): string {
  const where = [
    row.device_id,
    row.seq,
    row.at,
    row.reported_at,
    row.hostname,
    row.name,
    row.organization,
    row.location,
  ];
  const what = [row.role, row.verdict, row.cause, row.protection, row.retired, row.merged_into, row.detail];
  return createHmac('sha256', key)
    .update(JSON.stringify(['history', ...where, ...what]))
    .digest('hex')
    .slice(0, 32);
}

const numberOf = (hex: string): bigint => (/^[0-9a-f]+$/.test(hex) ? BigInt(`0x${hex}`) : 0n);

/** The detail of an audit entry that seals these rows, or lets them expire. */
export function tallyText(rows: Pick<HistoryRow, 'mac'>[]): string {
  const sum = BigInt.asUintN(
    128,
    rows.reduce((total, { mac }) => total + numberOf(mac), 0n),
  );
  return `${plural(rows.length, 'change')}, digest ${sum.toString(16)}`;
}

const tallies = (db: Db): Promise<Pick<Row<'audit'>, 'seq' | 'action' | 'detail'>[]> =>
  db
    .selectFrom('audit')
    .select(['seq', 'action', 'detail'])
    .where('action', 'in', [SEAL, EXPIRE])
    .orderBy('seq')
    .execute();

async function* allRows(db: Db): AsyncGenerator<HistoryRow> {
  const all = db.selectFrom('device_history').selectAll().orderBy('device_id').orderBy('seq').limit(BATCH);
  for (let rows = await all.execute(); rows.length > 0; ) {
    yield* rows;
    const last = rows.at(-1);
    rows = await all.where(sql<SqlBool>`(device_id, seq) > (${last?.device_id}, ${last?.seq})`).execute();
  }
}

/** A device's row names its newest change, which covers the minute before that is sealed. */
async function missingNewest(db: Db): Promise<string | null> {
  const device = await db
    .selectFrom('devices')
    .select(['hostname', 'id'])
    .where('history_seq', 'is not', null)
    .where(sql<SqlBool>`not exists (select 1 from device_history where device_id = devices.id and seq = history_seq)`)
    .executeTakeFirst();
  return device ? `The newest change in the history of ${device.hostname} (${device.id}) was removed.` : null;
}

export interface HistoryVerification {
  changes: number;
  problem: string | null;
}

/** Call it once the audit log itself has been found whole. */
export async function verifyHistory(context: Pick<Context, 'db' | 'auditKey'>): Promise<HistoryVerification> {
  const { db, auditKey } = context;
  const entries = await tallies(db);
  const newest = entries.at(-1)?.seq ?? 0;
  let [owed, sum, changes] = [0, 0n, 0];
  for (const { action, detail } of entries) {
    const [, count = '0', digest = '0'] = /^([\d,]+) changes?, digest (\w+)/.exec(detail ?? '') ?? [];
    const sign = action === SEAL ? 1 : -1;
    owed += sign * Number(count.replaceAll(',', ''));
    sum += BigInt(sign) * numberOf(digest);
  }
  let problem: string | null = null;
  let previous: HistoryRow | undefined;
  for await (const row of allRows(db)) {
    const named = (): string => `history of ${row.hostname} (${row.device_id})`;
    if (historyMac(auditKey, row) !== row.mac) problem ??= `Change ${row.seq} in the ${named()} was edited.`;
    else if (previous?.device_id === row.device_id && previous.seq !== row.seq - 1)
      problem ??= `A change before ${isoTime(row.at)} was removed from the ${named()}.`;
    if (row.seal !== null && row.seal <= newest) [owed, sum] = [owed - 1, sum - numberOf(row.mac)];
    previous = row;
    changes++;
  }
  problem ??= await missingNewest(db);
  if (owed > 0) problem ??= `The device history lacks ${plural(owed, 'change')} that the log has sealed.`;
  if (BigInt.asUintN(128, sum) !== 0n) problem ??= 'The device history holds other changes than the log has sealed.';
  const expiredMeanwhile = problem && (await tallies(db)).some(({ seq, action }) => seq > newest && action === EXPIRE);
  return expiredMeanwhile ? verifyHistory(context) : { changes, problem };
}
