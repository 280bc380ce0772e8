import { SYSTEM_DRIVE } from '../model/report.js';
import type { KeysHeldIn } from '../store/tables.js';
import type { KeyRow } from '../vault/keys.js';

export type HeldKey = Pick<KeyRow, 'mount_point' | 'sealed' | 'damaged' | 'in_entra' | 'created_at'>;

/** Without an agent nobody sees the protectors, so the system drive's newest key in Entra is taken as the current one. */
export function presumedKeysHeldIn(keys: HeldKey[]): KeysHeldIn {
  const inVault = (key: HeldKey): boolean => key.sealed !== null && !key.damaged;
  const [newest] = keys
    .filter((key) => key.in_entra && key.mount_point === SYSTEM_DRIVE)
    .sort((a, b) => b.created_at - a.created_at);
  if (newest) return inVault(newest) ? 'both' : 'entra';
  return keys.some((key) => inVault(key) && (key.mount_point ?? SYSTEM_DRIVE) === SYSTEM_DRIVE) ? 'vault' : 'nowhere';
}

/**
 * The revealed keys of the system drive for which Entra has got a newer one since the reveal. Entra does not say which
 * data drive a key belongs to, so those count as rotated only once it stops listing them.
 */
export function supersededKeys(keys: KeyRow[]): KeyRow[] {
  const listed = keys.filter((key) => key.in_entra && key.mount_point === SYSTEM_DRIVE);
  const isSuperseded = ({ key_id, revealed_at }: KeyRow): boolean =>
    listed.some(
      (other) => other.key_id !== key_id && other.source === 'entra' && other.created_at > (revealed_at ?? Infinity),
    );
  return listed.filter((key) => key.replaced_at === null && isSuperseded(key));
}
