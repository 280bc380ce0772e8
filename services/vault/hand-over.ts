// Gives one device's keys to another, when the two are the same machine.
import type { Device } from '../fleet/types.js';
import type { Transaction } from '../store/context.js';
import { type KeyRow, keysOfDevice, refreshKeysHeldIn, updateKey } from './keys.js';
import { moveKey } from './move.js';
import { PAUSED } from './track.js';

/** A row without a password only says that Entra has the key. The row with the password takes that over. */
export async function absorbListing(tx: Transaction, listing: KeyRow, held: KeyRow): Promise<void> {
  await updateKey(tx, held, {
    in_entra: listing.in_entra || held.in_entra,
    revealed_at: held.revealed_at ?? listing.revealed_at,
  });
  await tx.db.deleteFrom('recovery_keys').where('id', '=', listing.id).where('sealed', 'is', null).execute();
}

/** Where the device has the very password already, the other copy stays behind. It is not listed, and never deleted. */
export async function handOverKeys(tx: Transaction, keys: KeyRow[], device: Device): Promise<void> {
  const held = await keysOfDevice(tx, device.id);
  for (const key of keys) {
    const sameId = held.filter(({ key_id }) => key_id === key.key_id);
    const copy = sameId.find(({ secret_id, sealed, damaged }) => secret_id === key.secret_id && sealed && !damaged);
    if (key.sealed === null && sameId[0]) await absorbListing(tx, key, sameId[0]);
    else if (copy) {
      await updateKey(tx, copy, { in_entra: copy.in_entra || key.in_entra });
      await updateKey(tx, key, PAUSED);
    } else {
      const moved = await moveKey(tx, key, device);
      // It is current only once this device's agent has sent it.
      await updateKey(tx, moved, { confirmed_at: null });
    }
  }
  await refreshKeysHeldIn(tx, device);
}
