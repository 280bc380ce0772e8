import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import type { Device } from '../fleet/types.js';
import type { Transaction } from '../store/context.js';
import { sealNow } from '../store/secrets.js';
import { bindingOf, type KeyRow, passwordOf, updateKey } from './keys.js';
import { PAUSED } from './track.js';

/** Gives a key to another device. Its password is sealed to its device, so it is sealed anew, unless it does not open. */
export async function moveKey(tx: Transaction, key: KeyRow, device: Device): Promise<KeyRow> {
  const password = passwordOf(tx, key);
  if (password === undefined && key.sealed !== null) return key;
  const sealed = password && (await sealNow(tx, password, bindingOf({ ...key, device_id: device.id })));
  const moved = await updateKey(tx, key, { device_id: device.id, ...PAUSED, ...(sealed || {}) });
  await writeAudit(tx, SYSTEM, { action: 'key.join', device, keyId: key.key_id });
  return moved;
}
