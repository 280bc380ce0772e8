// A revealed password is single-use: once its grace period is over, each device that has it is told to replace it.

import { SYSTEM } from '../access/actors.js';
import { STALE } from '../alerts/stale.js';
import { writeAudit } from '../audit/write.js';
import { hasAgent, lockDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import type { Volume } from '../model/report.js';
import type { Goal } from '../model/step.js';
import { DAY, HOUR, MINUTE } from '../model/time.js';
import { tellAdminsOfOne } from '../outbox/notices.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { type KeyRow, keysOfDevice, updateKeys } from '../vault/keys.js';
import { dueKeys, PAUSED, reachableVolumes } from '../vault/track.js';
import { jobsSince } from './automatic.js';
import { activeJob, beginJob, finishJob, newJob } from './jobs.js';
import type { Job } from './types.js';

export const MAX_TRIES = 3;

export function rotationGoal(keys: { key_id: string }[], volumes: Map<string, Volume>): Goal {
  const protectorIds = [...new Set(keys.map(({ key_id }) => key_id))];
  return {
    kind: 'rotate',
    protectorIds,
    volumeIds: [...new Set(protectorIds.flatMap((id) => volumes.get(id)?.id ?? []))],
  };
}

async function giveUp(tx: Transaction, device: Device, keys: KeyRow[], tries: Job[]): Promise<void> {
  const reason = tries.toSorted((a, b) => b.created_at - a.created_at)[0]?.note ?? 'The key is still on the drive.';
  const detail = `gave up after ${MAX_TRIES} jobs: ${reason}`;
  await updateKeys(tx, keys, { rotate_at: null });
  await writeAudit(
    tx,
    SYSTEM,
    ...keys.map(({ key_id }) => ({ action: 'key.rotate', outcome: 'failed', device, keyId: key_id, detail }) as const),
  );
  const advice = 'Mend the cause, then choose "Rotate the recovery key" on the device\'s card.';
  await tellAdminsOfOne(tx, device, {
    kind: 'rotation',
    notice: {
      title: 'A revealed key could not be rotated',
      text: `Key ${keys[0]?.key_id.slice(0, 8)} still opens ${device.hostname} after ${MAX_TRIES} tries. ${advice}`,
      lines: [reason],
    },
    list: { title: 'More revealed keys could not be rotated', text: `They still open these devices. ${advice}` },
    line: `${device.hostname}: ${reason}`,
  });
}

async function rotate(tx: Transaction, deviceId: string): Promise<unknown> {
  const [device, now] = [await lockDevice(tx, deviceId), tx.clock()];
  const overdue = (await keysOfDevice(tx, deviceId)).filter(({ rotate_at }) => (rotate_at ?? Infinity) <= now);
  const state = hasAgent(device) && device.cause !== STALE ? await readState(tx, deviceId) : undefined;
  const volumes = reachableVolumes(state?.volumes ?? []);
  await updateKeys(
    tx,
    overdue.filter(({ key_id }) => !volumes.has(key_id)),
    PAUSED,
  );
  const due = overdue.filter(({ key_id }) => volumes.has(key_id));
  if (due.length === 0) return;
  const lookAgainIn = (time: number): Promise<unknown> => updateKeys(tx, due, { rotate_at: now + time });
  const active = await activeJob(tx, deviceId);
  // A whole fleet's fixes of a site check can wait in the queue for days, and a revealed key must not wait with them.
  if (active?.state === 'queued' && JSON.parse(active.goal).kind === 'check')
    await finishJob(tx, device, active, 'cancelled', 'A revealed key had to be rotated first.');
  else if (active) return lookAgainIn(active.state === 'running' ? MINUTE : HOUR);

  const jobs = await jobsSince(tx, deviceId, Math.max(...due.map(({ rotation_from }) => rotation_from ?? 0)));
  const tries = jobs.filter(({ origin, state }) => origin === 'rotation' && state !== 'expired');
  if (tries.length >= MAX_TRIES) return giveUp(tx, device, due, tries);
  const job = newJob(deviceId, rotationGoal(due, volumes), 'rotation', 'key rotation', now);
  await tx.db.insertInto('jobs').values(job).execute();
  await beginJob(tx, SYSTEM, device, job, 'the key was revealed');
  // Seeing the protector gone ends this. Otherwise the next try is in a day, and the admins hear at once of the last.
  return lookAgainIn(tries.length + 1 < MAX_TRIES ? DAY : MINUTE);
}

export async function rotateRevealedKeys(context: Context): Promise<void> {
  const keys = await dueKeys(context, 'agent').limit(100).execute();
  for (const deviceId of new Set(keys.flatMap(({ device_id }) => device_id ?? [])))
    await transact(context, (tx) => rotate(tx, deviceId));
}
