import type { Device } from '../fleet/types.js';
import { tellAdmins } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';

/** A healthy device causes no card, so without this an admin could not tell that the set-up works. */
export async function announceFirstDevice(tx: Transaction, device: Device): Promise<void> {
  if (await readMeta(tx.db, 'first-device')) return;
  await writeMeta(tx.db, 'first-device', true);
  await tellAdmins(tx, 'first-device', device, {
    title: 'The first device has reported',
    text: `${device.hostname} reaches Drivewarden, so the set-up works. Say "device ${device.hostname}" to see it. From now on a device causes a card only when something is wrong.`,
  });
}
