// Keys under their device's present name and place, which a rename or a move may have changed.
import { sql } from 'kysely';
import type { Device } from '../fleet/types.js';
import type { Reader } from '../store/context.js';
import type { KeyRow } from './keys.js';
import type { KeyView } from './types.js';

export type PlacedKey = Omit<
  KeyRow,
  'source' | 'volume_id' | 'key_version' | 'detached' | 'on_server' | 'rotation_from' | 'rotate_at'
> &
  Pick<Device, 'retired_at' | 'twin_id'>;

const present = <Column extends 'hostname' | 'serial' | 'organization' | 'location'>(column: Column) =>
  sql<KeyRow[Column]>`coalesce(${sql.ref(`devices.${column}`)}, ${sql.ref(`recovery_keys.${column}`)})`.as(column);

/** Without the copies that stay behind when two devices with the same password are merged. */
export const placedKeys = ({ db }: Reader) =>
  db
    .selectFrom('recovery_keys')
    .leftJoin('devices', 'devices.id', 'recovery_keys.device_id')
    .select(['recovery_keys.id', 'key_id', 'device_id', 'mount_point', 'sealed', 'secret_id', 'in_entra', 'created_at'])
    .select(['confirmed_at', 'replaced_at', 'conflict', 'damaged', 'revealed_at', 'retired_at', 'twin_id'])
    .select([present('hostname'), present('serial'), present('organization'), present('location')])
    .where((eb) => eb('merged_into', 'is', null).or('damaged', '=', 1));

export function viewOf(key: PlacedKey): KeyView {
  const unwatched = key.retired_at !== null ? 'retired' : key.twin_id !== null ? 'twin' : null;
  const unreplaced = key.confirmed_at === null || unwatched ? 'unconfirmed' : 'current';
  const inVault = key.in_entra ? 'both' : 'vault';
  return {
    id: key.id,
    keyId: key.key_id,
    secretId: key.secret_id,
    deviceId: key.device_id,
    hostname: key.hostname,
    serial: key.serial,
    organization: key.organization,
    location: key.location,
    mountPoint: key.mount_point,
    state: key.replaced_at === null ? unreplaced : 'earlier',
    unwatched,
    keysHeldIn: key.sealed === null ? 'entra' : inVault,
    createdAt: key.created_at,
    replacedAt: key.replaced_at,
    revealedAt: key.revealed_at,
    conflict: key.conflict === 1,
    damaged: key.damaged === 1,
  };
}
