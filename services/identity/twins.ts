// After a reimage or a new mainboard, a machine has two devices. The admins are told once, and decide.
import { SYSTEM } from '../access/actors.js';
import { observeAlerts } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { deviceById, lockDevice, updateDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { DAY } from '../model/time.js';
import { postNotice, tellAdminsOfOne } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import { sameMachineAs } from './same-machine.js';

/** A classroom PC may be reimaged every night, so only its latest records are marked. The earlier ones are already. */
const MOST_MARKED = 5;

async function markTwin(tx: Transaction, older: Device, newer: Device): Promise<void> {
  const device = await updateDevice(tx, await lockDevice(tx, older.id), { twin_id: newer.id });
  await tx.db.updateTable('devices').set({ twin_id: newer.id }).where('twin_id', '=', older.id).execute();
  const resolution = `It seems to report as a new device, ${newer.hostname}. An admin can merge the two.`;
  await observeAlerts(tx, device, [{ kind: 'silent', subject: '', resolution }]);
  await writeAudit(tx, SYSTEM, {
    action: 'device.twin',
    device,
    detail: `seems to be ${newer.hostname} (${newer.id})`,
  });
}

const announceTwin = (tx: Transaction, older: Device, text: string, line: string): Promise<void> =>
  tellAdminsOfOne(tx, older, {
    kind: 'twin',
    notice: { title: 'One machine seems to be listed twice', text, twinId: older.id },
    list: {
      title: 'More machines seem to be listed twice',
      text: 'An admin can merge or retire each from its card. "drivewarden device twins" lists them all.',
    },
    line,
  });

async function announceClone(tx: Transaction, device: Device, originalId: string): Promise<void> {
  const original = await deviceById(tx, originalId);
  await postNotice(tx, `clone:${original.id}:${Math.floor(tx.clock() / DAY)}`, original, {
    title: 'One token on two machines',
    text: `${device.hostname} reports with the token of ${original.hostname}, from other hardware, as the copy of a cloned image does. Both are listed, and both keep their keys. Install the agent after imaging, not before.`,
  });
}

/** For a device's first report. A marked device pages nobody when it goes stale, and a report of its own clears the mark. */
export async function noticeTwins(tx: Transaction, device: Device): Promise<void> {
  const same = (await sameMachineAs(tx, device, 'organization')).filter(
    ({ enrolled_at }) => enrolled_at <= device.enrolled_at,
  );
  const twins = same.sort((a, b) => b.enrolled_at - a.enrolled_at).slice(0, MOST_MARKED);
  // A retired one is marked too, since a policy entry that names it still guards the machine's keys.
  for (const older of twins) await markTwin(tx, older, device);
  const latest = twins.find(({ retired_at }) => retired_at === null);
  if (!latest) return device.cloned_from ? announceClone(tx, device, device.cloned_from) : undefined;
  const text = `${device.hostname} reports as a new device, and seems to be the machine that was listed as ${latest.hostname}. A reimage or a new mainboard does that. Nobody is paged when the older device stops reporting, but it counts against compliance until an admin merges the two or retires one.`;
  await announceTwin(tx, latest, text, `${device.hostname}, listed before as ${latest.hostname}`);
}

/** For an agent that claims a device which Intune lists under another name. Both stay listed as they are. */
export async function noticeClaim(tx: Transaction, listed: Device, agent: Device): Promise<void> {
  if (listed.twin_id === agent.id) return;
  await markTwin(tx, listed, agent);
  const text = `The agent on ${agent.hostname} says that it is the device which Intune lists as ${listed.hostname}. The names differ, so both stay listed until an admin confirms the match by merging them. If the claim is false, revoke ${agent.hostname}.`;
  await announceTwin(tx, listed, text, `${agent.hostname}, listed by Intune as ${listed.hostname}`);
}
