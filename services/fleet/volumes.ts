// Each volume's history and outlook.

import { addSamples, decodeHistory, encodeHistory, everySampleOf } from '../forecast/history.js';
import type { Sample, SpaceStatus } from '../forecast/types.js';
import { watchVolume } from '../forecast/watch.js';
import { LIMITS } from '../model/report-limits.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import type { Row } from '../store/tables.js';
import { volumeViewOf } from './state.js';
import type { Device, VolumeView } from './types.js';

export interface VolumeReading {
  id: string;
  mountPoint: string | null;
  size: number | null;
  latest: Sample;
  /** Earlier samples, in any order. */
  samples: Sample[];
  system?: boolean;
}

const volumesOf = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('volumes').selectAll().where('device_id', '=', deviceId),
);

const updateVolume = prepared((db, { device_id, id, ...row }: Row<'volumes'>) =>
  db.updateTable('volumes').set(row).where('device_id', '=', device_id).where('id', '=', id),
);

/**
 * Adds readings to their volumes' histories and judges each afresh. A late reading only adds to the history. A new
 * volume of a device that has as many as it may is left out.
 */
export async function recordVolumes(tx: Transaction, device: Device, readings: VolumeReading[]): Promise<VolumeView[]> {
  if (readings.length === 0) return [];
  const policy = policyFor(tx.config, device);
  const stored = await volumesOf(tx.db, { deviceId: device.id });
  const views: VolumeView[] = [];
  let count = stored.length;
  for (const reading of readings) {
    const before = stored.find(({ id }) => id === reading.id);
    if (!before && count >= LIMITS.watchedVolumes + (reading.system ? LIMITS.spareForSystemDrive : 0)) continue;
    if (!before) count++;
    // A stored time that is still to come was taken from a clock that was ahead, and proves nothing.
    const fromFuture = before && before.sampled_at > tx.clock();
    const late = before && !fromFuture && before.sampled_at > reading.latest.at;
    const { mountPoint, size, latest } = late
      ? { ...volumeViewOf(before), latest: { at: before.sampled_at, free: before.free } }
      : reading;
    const options = { now: tx.clock(), size, settings: policy.forecast };
    const history = addSamples(decodeHistory(before?.history ?? null), [...reading.samples, reading.latest], options);
    const previous: SpaceStatus | null = before && !fromFuture ? JSON.parse(before.status) : null;
    const status = watchVolume({ history, latest, size, mountPoint, policy }, previous);
    const row: Row<'volumes'> = {
      device_id: device.id,
      id: reading.id,
      mount_point: mountPoint,
      size,
      free: latest.free,
      sampled_at: latest.at,
      status: JSON.stringify(status),
      full_at: status.outlook.trend === 'filling' ? Math.round(status.outlook.fullAt) : null,
      history: encodeHistory(history),
    };
    await (before ? updateVolume(tx.db, row) : tx.db.insertInto('volumes').values(row).execute());
    views.push({ id: reading.id, mountPoint, size, free: latest.free, status });
  }
  return views;
}

export async function forgetVolumes({ db }: Transaction, deviceId: string, ids: string[]): Promise<void> {
  if (ids.length > 0) await db.deleteFrom('volumes').where('device_id', '=', deviceId).where('id', 'in', ids).execute();
}

/** Adds one device's samples to the volumes of another that have the same ID or, after a reimage, the same letter. */
export async function handOverHistory(tx: Transaction, from: Device, to: Device): Promise<void> {
  const [earlier, present] = [
    await volumesOf(tx.db, { deviceId: from.id }),
    await volumesOf(tx.db, { deviceId: to.id }),
  ];
  const readings = present.flatMap(({ id, mount_point, size, free, sampled_at }): VolumeReading[] => {
    const same =
      earlier.find((one) => one.id === id) ?? earlier.find((one) => mount_point && one.mount_point === mount_point);
    const samples = same ? everySampleOf(decodeHistory(same.history)).filter(({ at }) => at < sampled_at) : [];
    return samples.length > 0 ? [{ id, mountPoint: mount_point, size, latest: { at: sampled_at, free }, samples }] : [];
  });
  await recordVolumes(tx, to, readings);
  await forgetVolumes(
    tx,
    from.id,
    earlier.map(({ id }) => id),
  );
}

/** Of these volumes, ends the outlook of each that was last reported before that time, and gives their IDs. */
export async function markRemoved(
  { db }: Transaction,
  deviceId: string,
  ids: string[],
  before: number,
): Promise<string[]> {
  if (ids.length === 0) return [];
  const volumes = db
    .updateTable('volumes')
    .set({ full_at: null })
    .where('device_id', '=', deviceId)
    .where('id', 'in', ids);
  return (await volumes.where('sampled_at', '<', before).returning('id').execute()).map(({ id }) => id);
}
