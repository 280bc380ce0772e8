// Which volumes an agent should scan, and what is kept of its scans.

import type { Alert } from '../alerts/types.js';
import type { ScanTime } from '../diagnosis/types.js';
import { canScan } from '../fleet/diagnosis.js';
import type { DeviceState } from '../fleet/types.js';
import { isWatched } from '../forecast/watch.js';
import type { Report } from '../model/report.js';
import { LIMITS } from '../model/report-limits.js';
import { DAY, HOUR } from '../model/time.js';
import type { Policy } from '../settings/policy.js';
import type { Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import type { Row } from '../store/tables.js';

const DURING_ALERT = 4 * HOUR;
/** A scan from this long before an alert opened still explains it. */
const BEFORE_ALERT = HOUR;
/** A locked or detached volume may come back, so its scan stays for a while. */
const KEPT_FOR = 35 * DAY;

/** Newest first, one for each volume. */
export function keptScans(
  before: ScanTime[] | undefined,
  { scans, volumes }: Report,
  at: number,
): ScanTime[] | undefined {
  const fresh = (scans ?? []).filter(({ volumeId }) => volumes.some(({ id }) => id === volumeId));
  const kept = [...fresh.map(({ volumeId }) => ({ volumeId, at })), ...(before ?? [])].filter(
    (scan, index, all) =>
      scan.at > at - KEPT_FOR && all.findIndex(({ volumeId }) => volumeId === scan.volumeId) === index,
  );
  return kept.length > 0 ? kept.slice(0, LIMITS.scannedVolumes) : undefined;
}

/** The IDs of the volumes whose scan is due, those with an alert first. */
export function dueScans(state: DeviceState, alerts: Alert[], policy: Policy, now: number): string[] {
  if (!canScan(state)) return [];
  const watched = state.volumes
    .filter((volume) => volume.size && isWatched(volume, policy.forecast))
    .map(({ id }) => ({ id, alert: alerts.find(({ kind, subject }) => kind === 'space' && subject === id) }))
    .sort((a, b) => Number(!a.alert) - Number(!b.alert));
  return watched.slice(0, LIMITS.scannedVolumes).flatMap(({ id, alert }) => {
    const routine = alert ? Math.max(now - DURING_ALERT, alert.opened_at - BEFORE_ALERT) : now - DAY;
    const at = state.scans?.find(({ volumeId }) => volumeId === id)?.at ?? 0;
    return at <= Math.max(routine, state.rescanBefore ?? 0) ? id : [];
  });
}

const upsertScan = prepared((db, row: Row<'volume_scans'>) =>
  db
    .insertInto('volume_scans')
    .values(row)
    .onConflict((conflict) =>
      conflict.columns(['device_id', 'id']).doUpdateSet((eb) => ({ scan: eb.ref('excluded.scan') })),
    ),
);

/** Stores the report's scans that the state has kept, and has the cards of their volumes' alerts brought up to date. */
export async function storeScans(
  { db }: Transaction,
  device_id: string,
  { scans }: Report,
  state: DeviceState,
  alerts: Alert[],
): Promise<void> {
  const kept = (state.scans ?? []).map(({ volumeId }) => volumeId);
  const fresh = kept.flatMap((id) => scans?.find(({ volumeId }) => volumeId === id) ?? []);
  if (fresh.length === 0) return;
  await db.deleteFrom('volume_scans').where('device_id', '=', device_id).where('id', 'not in', kept).execute();
  for (const scan of fresh) await upsertScan(db, { device_id, id: scan.volumeId, scan: JSON.stringify(scan) });
  const ids = alerts.filter(({ subject }) => fresh.some(({ volumeId }) => volumeId === subject)).map(({ id }) => id);
  if (ids.length > 0) await db.updateTable('alerts').set({ route_at: 0 }).where('id', 'in', ids).execute();
}
