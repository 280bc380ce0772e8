// Follows a device's keys through its reports: which have left their volume, and which revealed ones can be rotated.

import type { SelectQueryBuilder } from 'kysely';
import { driveOf } from '../bitlocker/drives.js';
import type { Device } from '../fleet/types.js';
import type { Volume } from '../model/report.js';
import { SYSTEM_DRIVE } from '../model/report.js';
import type { Reader, Transaction } from '../store/context.js';
import type { Tables } from '../store/tables.js';
import { gracePeriodOf, homesOf } from './homes.js';
import { type KeyRow, updateKey, updateKeys } from './keys.js';
import { holdsSecret } from './reveals.js';

/** A rotation that is not under way. The next report that shows the key's drive starts it afresh. */
export const PAUSED = { rotation_from: null, rotate_at: null } as const;

/** Each costs several queries. The others wait for the next report. */
const ROTATIONS_A_REPORT = 16;

const volumesByProtector = (volumes: Volume[]): Map<string, Volume> =>
  new Map(volumes.flatMap((volume) => volume.bitLocker?.protectors?.map(({ id }) => [id, volume] as const) ?? []));

/** By key ID, the volumes on which the agent could replace a password now: attached, unlocked and readable. */
export const reachableVolumes = (volumes: Volume[]): Map<string, Volume> =>
  volumesByProtector(volumes.filter((volume) => driveOf(volume)));

async function startRotation(tx: Transaction, key: KeyRow, revealedAt: number): Promise<void> {
  const grace = gracePeriodOf(await homesOf(tx, key));
  await updateKey(
    tx,
    key,
    grace === null ? { rotation_from: 0 } : { rotation_from: tx.clock(), rotate_at: revealedAt + grace },
  );
  // This home's policy may be the first that asks for a rotation, and then it holds for the others too.
  if (grace !== null)
    await tx.db
      .updateTable('recovery_keys')
      .set(PAUSED)
      .where(holdsSecret(key))
      .where('rotation_from', '=', 0)
      .execute();
}

/** A volume that is missing or unreadable says nothing about its keys, except that they cannot be rotated now. */
export async function trackKeys(tx: Transaction, keys: KeyRow[], volumes: Volume[]): Promise<void> {
  const present = volumesByProtector(volumes);
  const listed = volumes.filter(({ bitLocker }) => bitLocker?.protectors && !bitLocker.locked);
  const [ids, mountPoints] = [new Set(listed.map(({ id }) => id)), new Set(listed.map((one) => one.mountPoint))];
  const isListed = ({ volume_id, mount_point }: KeyRow): boolean =>
    ids.has(volume_id ?? '') ||
    // A machine has one system drive, so a key of an earlier one went with a reimage.
    (mount_point !== null && (volume_id === null || mount_point === SYSTEM_DRIVE) && mountPoints.has(mount_point));
  const back = keys.filter((key) => key.replaced_at !== null && present.has(key.key_id));
  const gone = keys.filter((key) => key.replaced_at === null && !present.has(key.key_id) && isListed(key));
  await updateKeys(tx, back, { replaced_at: null });
  await updateKeys(tx, gone, { replaced_at: tx.clock() });
  // Windows can give a volume a new ID. The key follows it, or it would never be seen to leave.
  const moved = keys.filter(({ volume_id }) => volume_id !== null && !ids.has(volume_id));
  for (const volume of moved.length > 0 ? listed : []) {
    const own = moved.filter((key) => present.get(key.key_id) === volume);
    await updateKeys(tx, own, { volume_id: volume.id, mount_point: volume.mountPoint ?? null });
  }

  const revealed = keys.filter(({ revealed_at }) => revealed_at !== null);
  if (revealed.length === 0) return;
  const reachable = reachableVolumes(volumes);
  const attached = new Set(volumes.map(({ id }) => id));
  for (const detached of [0, 1] as const) {
    const changed = (key: KeyRow): boolean =>
      key.detached !== detached && Number(!attached.has(key.volume_id ?? '') && !present.has(key.key_id)) === detached;
    await updateKeys(tx, revealed.filter(changed), { detached });
  }
  await updateKeys(
    tx,
    revealed.filter((key) => key.rotation_from !== null && !reachable.has(key.key_id)),
    PAUSED,
  );
  const waiting = revealed.filter((key) => key.rotation_from === null && reachable.has(key.key_id));
  for (const key of waiting.slice(0, ROTATIONS_A_REPORT)) await startRotation(tx, key, key.revealed_at ?? 0);
}

/** After a restore, which cancels the jobs that were under way. */
export async function restartRotations({ db }: Transaction): Promise<void> {
  await db.updateTable('recovery_keys').set(PAUSED).where('revealed_at', 'is not', null).execute();
}

/** The keys whose rotation is due, on devices with an agent or without. In this order it runs along just those few. */
export const dueKeys = (
  { db, clock }: Reader,
  source: Device['source'],
): SelectQueryBuilder<Tables, 'recovery_keys', KeyRow> =>
  db
    .selectFrom('recovery_keys')
    .selectAll()
    .where('rotate_at', '<=', clock())
    .where((eb) =>
      eb(eb.selectFrom('devices').select('devices.source').whereRef('devices.id', '=', 'device_id'), '=', source),
    )
    .orderBy('rotate_at');
