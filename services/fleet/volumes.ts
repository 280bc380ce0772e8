// Each volume's history and outlook.

import { hasSettled, isCalm } from '../forecast/calm.js';
import { addSamples, decodeHistory, encodeHistory, everySampleOf } from '../forecast/history.js';
import type { History, Sample, SpaceStatus } from '../forecast/types.js';
import { watchVolume } from '../forecast/watch.js';
import { LIMITS } from '../model/report-limits.js';
import type { Policy } from '../settings/policy.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Reader, Transaction } from '../store/context.js';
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

export const volumesOf = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('volumes').selectAll().where('device_id', '=', deviceId),
);

type Volume = Row<'volumes'>;
type Key = Pick<Volume, 'device_id' | 'id'>;

const updateVolume = prepared((db, { device_id, id, ...row }: Volume) =>
  db.updateTable('volumes').set(row).where('device_id', '=', device_id).where('id', '=', id),
);

const noteReadings = prepared((db, { device_id, id, ...row }: Key & Pick<Volume, 'free' | 'sampled_at' | 'recent'>) =>
  db.updateTable('volumes').set(row).where('device_id', '=', device_id).where('id', '=', id),
);

const selectHistory = prepared((db, { device_id, id }: Key) =>
  db.selectFrom('volume_histories').select('history').where('device_id', '=', device_id).where('id', '=', id),
);

const upsertHistory = prepared((db, row: Row<'volume_histories'>) =>
  db
    .insertInto('volume_histories')
    .values(row)
    .onConflict((conflict) =>
      conflict.columns(['device_id', 'id']).doUpdateSet((eb) => ({ history: eb.ref('excluded.history') })),
    ),
);

const recentOf = ({ recent }: Volume): Sample[] => JSON.parse(recent).map(([at, free]: number[]) => ({ at, free }));
const storedRecent = (samples: Sample[]): string => JSON.stringify(samples.map(({ at, free }) => [at, free]));

/** All of the volume's samples, those that are only noted so far included. */
export async function historyOf({ db, config, clock }: Reader, device: Device, volume: Volume): Promise<History> {
  const [row] = await selectHistory(db, { device_id: volume.device_id, id: volume.id });
  const [history, waiting] = [decodeHistory(row?.history ?? null), recentOf(volume).slice(1)];
  if (waiting.length === 0) return history;
  return addSamples(history, waiting, {
    now: clock(),
    size: volume.size,
    settings: policyFor(config, device).forecast,
  });
}

/** Notes a reading that leaves the volume's status as it is. Gives undefined for one that must be judged. */
async function noteIfCalm(
  tx: Transaction,
  policy: Policy,
  before: Volume,
  reading: VolumeReading,
): Promise<VolumeView | undefined> {
  const { id, mountPoint, size, latest } = reading;
  const added = [...reading.samples.filter(({ at }) => at !== latest.at), latest];
  const isInOrder = added.every(({ at }, index) => at > (added[index - 1]?.at ?? before.sampled_at));
  const [status, earlier]: [SpaceStatus, Sample[]] = [JSON.parse(before.status), recentOf(before)];
  const isSame = size === before.size && mountPoint === before.mount_point && earlier.length > 0;
  const recent = [...earlier, ...added];
  if (!isInOrder || !isSame || !isCalm(status, recent, { size, mountPoint, policy })) return undefined;
  const noted = { free: latest.free, sampled_at: latest.at, recent: storedRecent(recent) };
  await noteReadings(tx.db, { device_id: before.device_id, id, ...noted });
  return { id, mountPoint, size, free: latest.free, status };
}

/** Adds the reading to the volume's history, and works out its status afresh. A late reading only adds to the history. */
async function judge(
  tx: Transaction,
  device: Device,
  before: Volume | undefined,
  known: History,
  reading: VolumeReading,
): Promise<VolumeView> {
  const [policy, key] = [policyFor(tx.config, device), { device_id: device.id, id: reading.id }];
  // A stored time that is still to come was taken from a clock that was ahead, and proves nothing.
  const fromFuture = before && before.sampled_at > tx.clock();
  const late = before && !fromFuture && before.sampled_at > reading.latest.at;
  const { mountPoint, size, latest } = late
    ? { ...volumeViewOf(before), latest: { at: before.sampled_at, free: before.free } }
    : reading;
  const history = addSamples(known, [...reading.samples, reading.latest], {
    now: tx.clock(),
    size,
    settings: policy.forecast,
  });
  const previous: SpaceStatus | null = before && !fromFuture ? JSON.parse(before.status) : null;
  const input = { history, latest, size, mountPoint, policy };
  const status = watchVolume(input, previous);
  const row: Volume = {
    ...key,
    mount_point: mountPoint,
    size,
    free: latest.free,
    sampled_at: latest.at,
    status: JSON.stringify(status),
    full_at: status.outlook.trend === 'filling' ? Math.round(status.outlook.fullAt) : null,
    // Without a reading to compare with, the next one is judged too.
    recent: storedRecent(hasSettled(input) ? [latest] : []),
  };
  await (before ? updateVolume(tx.db, row) : tx.db.insertInto('volumes').values(row).execute());
  await upsertHistory(tx.db, { ...key, history: encodeHistory(history) });
  return { id: reading.id, mountPoint, size, free: latest.free, status };
}

/** Stores the readings, and gives how each volume stands. A new volume of a device that has as many as it may is left out. */
export async function recordVolumes(tx: Transaction, device: Device, readings: VolumeReading[]): Promise<VolumeView[]> {
  if (readings.length === 0) return [];
  const policy = policyFor(tx.config, device);
  const stored = await volumesOf(tx.db, { deviceId: device.id });
  const views = new Map<string, VolumeView | undefined>();
  const toJudge: [VolumeReading, Volume | undefined][] = [];
  let count = stored.length;
  for (const reading of readings) {
    const before = stored.find(({ id }) => id === reading.id);
    if (!before && count >= LIMITS.watchedVolumes + (reading.system ? LIMITS.spareForSystemDrive : 0)) continue;
    if (!before) count++;
    views.set(reading.id, before && (await noteIfCalm(tx, policy, before, reading)));
    if (!views.get(reading.id)) toJudge.push([reading, before]);
  }
  // Every history is read before any is written, which makes one round trip of them.
  for (const [{ id }, before] of toJudge) if (before) await selectHistory.ahead(tx.db, { device_id: device.id, id });
  const known: History[] = [];
  for (const [, before] of toJudge) known.push(before ? await historyOf(tx, device, before) : decodeHistory(null));
  for (const [index, [reading, before]] of toJudge.entries())
    views.set(reading.id, await judge(tx, device, before, known[index] as History, reading));
  return [...views.values()].filter((view) => view !== undefined);
}

export async function forgetVolumes({ db }: Transaction, deviceId: string, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  for (const table of ['volumes', 'volume_histories'] as const)
    await db.deleteFrom(table).where('device_id', '=', deviceId).where('id', 'in', ids).execute();
}

/** Adds one device's samples to the volumes of another that have the same ID or, after a reimage, the same letter. */
export async function handOverHistory(tx: Transaction, from: Device, to: Device): Promise<void> {
  const [earlier, present] = [
    await volumesOf(tx.db, { deviceId: from.id }),
    await volumesOf(tx.db, { deviceId: to.id }),
  ];
  const readings: VolumeReading[] = [];
  for (const { id, mount_point, size, free, sampled_at } of present) {
    const same =
      earlier.find((one) => one.id === id) ?? earlier.find((one) => mount_point && one.mount_point === mount_point);
    const samples = same ? everySampleOf(await historyOf(tx, from, same)).filter(({ at }) => at < sampled_at) : [];
    if (samples.length > 0)
      readings.push({ id, mountPoint: mount_point, size, latest: { at: sampled_at, free }, samples });
  }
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
