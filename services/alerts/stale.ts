import { SILENT, silenceLimit } from '../fleet/changes.js';
import { hasAgent, lockDevice, updateDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { MINUTE } from '../model/time.js';
import type { Config } from '../settings/config.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { type Store, storageFaults } from '../store/store.js';
import { observeAlerts } from './observe.js';

/** The cause, and the alert kind, of a device that has stopped reporting. This is its stored name. */
export const STALE: typeof SILENT = SILENT;
const BATCH = 50;

/** When a device that says nothing more becomes unknown. */
export function staleAt(config: Config, device: Device): number {
  return (device.reported_at ?? device.enrolled_at) + silenceLimit(config, device);
}

async function review(tx: Transaction, id: string): Promise<void> {
  const device = await lockDevice(tx, id);
  const due = staleAt(tx.config, device);
  if (device.retired_at !== null || due > tx.clock()) {
    await updateDevice(tx, device, { review_at: device.retired_at === null ? due : null });
    return;
  }
  await updateDevice(tx, device, { review_at: null, verdict: 'unknown', cause: STALE, weight: 0 });
  // The admins know already why a revoked device, or one that seems to have been replaced, does not report.
  if (!hasAgent(device) || device.twin_id !== null) return;
  const severity = device.role === 'server' ? 'critical' : 'warning';
  const trouble = { cause: STALE, severity, summary: 'Stopped reporting' } as const;
  await observeAlerts(tx, device, [{ kind: 'silent', subject: '', trouble }]);
}

/** A longer gap between two reviews is downtime, if the server or its database was away in it. */
const DOWNTIME = 5 * MINUTE;
/** Agents that were turned away wait for up to this long before they try again. */
const TIME_TO_RETURN = 75 * MINUTE;

/** For each open database, how many faults this process had seen at its last review. */
const faultsAtReview = new WeakMap<Store, number>();

/** No device could report while the server was down, so each gets time to do so. */
async function forgiveDowntime(context: Context): Promise<void> {
  const [now, faults] = [context.clock(), storageFaults()];
  const wasAway = faultsAtReview.get(context.store) !== faults;
  await transact(context, async ({ db }) => {
    const gap = now - ((await readMeta(db, 'stale-review')) ?? now);
    const review_at = now + TIME_TO_RETURN;
    if (wasAway && gap > DOWNTIME)
      await db.updateTable('devices').set({ review_at }).where('review_at', '<', review_at).execute();
    await writeMeta(db, 'stale-review', now);
  });
  faultsAtReview.set(context.store, faults);
}

export async function reviewStaleDevices(context: Context): Promise<void> {
  await forgiveDowntime(context);
  const due = context.db.selectFrom('devices').select('id').where('review_at', '<=', context.clock()).limit(BATCH);
  for (let batch = await due.execute(); batch.length > 0; batch = await due.execute()) {
    await Promise.all(batch.map(({ id }) => transact(context, (tx) => review(tx, id))));
  }
}

export async function rescheduleStaleReviews({ db }: Transaction): Promise<void> {
  await db.updateTable('devices').set({ review_at: 0 }).where('review_at', 'is not', null).execute();
}
