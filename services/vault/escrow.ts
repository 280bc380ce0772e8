import { agentActor } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import type { Device } from '../fleet/types.js';
import type { ReportedKey } from '../model/parse-report.js';
import type { Volume } from '../model/report.js';
import { DAY, HOUR } from '../model/time.js';
import { postNotice } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import { sealNow } from '../store/secrets.js';
import { bindingOf, insertKey, type KeyRow, passwordOf, updateKey } from './keys.js';

/** Flags every password under one key ID once there are two. Nobody can tell from here which is right. */
async function flagConflict(tx: Transaction, device: Device, sameId: KeyRow[]): Promise<void> {
  const passwords = new Set(sameId.flatMap((key) => passwordOf(tx, key) ?? []));
  if (passwords.size < 2) return;
  for (const key of sameId) await updateKey(tx, key, { conflict: 1 });
  await postNotice(tx, `conflict:${device.id}:${Math.floor(tx.clock() / DAY)}`, device, {
    title: 'Two passwords under one key ID',
    text: `${device.hostname} has different passwords for key ${sameId[0]?.key_id.slice(0, 8)}. Both are kept. Rotate its key to be sure.`,
  });
}

/** Stores each password that the vault does not hold yet. `stored` is the device's keys, and is kept up to date. */
export async function escrowKeys(
  tx: Transaction,
  device: Device,
  stored: KeyRow[],
  reported: ReportedKey[],
  origin: string,
): Promise<void> {
  for (const { keyId, password, volumeId, mountPoint } of reported) {
    const sameId = (): KeyRow[] => stored.filter((key) => key.key_id === keyId);
    const confirmation = {
      volume_id: volumeId,
      mount_point: mountPoint,
      confirmed_at: tx.clock(),
      damaged: 0,
    } as const;
    const known = sameId().find((key) => passwordOf(tx, key) === password);
    if (known) {
      if (known.damaged || (known.confirmed_at ?? 0) < tx.clock() - HOUR) await updateKey(tx, known, confirmation);
      continue;
    }
    const listedByEntra = sameId().find((key) => key.sealed === null);
    if (listedByEntra) {
      const sealed = await sealNow(tx, password, bindingOf(listedByEntra));
      await updateKey(tx, listedByEntra, { ...confirmation, ...sealed, source: 'agent' });
    } else {
      const { id, name, serial, organization, location } = device;
      const key = { key_id: keyId, device_id: id, hostname: name, serial, organization, location, ...confirmation };
      stored.push(await insertKey(tx, { ...key, source: 'agent' }, password));
      await flagConflict(tx, device, sameId());
    }
    await writeAudit(tx, agentActor(device, origin), { action: 'key.escrow', device, keyId });
  }
}

/** Marks the keys whose protectors have left their volume, or come back to it. An unreadable volume changes nothing. */
export async function trackProtectors(tx: Transaction, stored: KeyRow[], volumes: Volume[]): Promise<void> {
  for (const key of stored) {
    const present = volumes.some(({ bitLocker }) => bitLocker?.protectors?.some(({ id }) => id === key.key_id));
    const home = volumes.find(({ id, mountPoint }) =>
      key.volume_id ? id === key.volume_id : mountPoint && mountPoint === key.mount_point,
    );
    if (present && key.replaced_at !== null) await updateKey(tx, key, { replaced_at: null });
    if (!present && key.replaced_at === null && home?.bitLocker?.protectors) {
      await updateKey(tx, key, { replaced_at: tx.clock(), rotate_at: null });
    }
  }
}
