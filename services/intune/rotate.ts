// A device without an agent has its revealed key replaced by Intune.

import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { deviceById, intuneRecordOf } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { requestKeyRotation } from '../graph/managed-device.js';
import { Failure } from '../model/errors.js';
import { DAY, MINUTE, SECOND } from '../model/time.js';
import { tellAdminsOfOne } from '../outbox/notices.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { writeMeta } from '../store/meta.js';
import { type KeyRow, updateKey } from '../vault/keys.js';
import { dueKeys } from '../vault/track.js';

const RETRY_AFTER = 10 * MINUTE;
const GIVE_UP_AFTER = 3 * DAY;

/** Gives why Intune did not take the request, if it did not. */
async function ask(context: Context, device: Device): Promise<Failure | undefined> {
  const record = await intuneRecordOf(context, device.id);
  if (!context.graph || !record)
    return new Failure('not-found', 'Intune does not list the device, or there are no Graph credentials.');
  return requestKeyRotation(context.graph, record).then(
    () => undefined,
    (error) => (error instanceof Failure ? error : Promise.reject(error)),
  );
}

async function settle(tx: Transaction, device: Device, key: KeyRow, failure: Failure | undefined): Promise<unknown> {
  const now = tx.clock();
  if (failure?.code === 'unavailable' || failure?.code === 'limited') {
    const rotate_at = now + Math.max(RETRY_AFTER, (failure.retryAfterSeconds ?? 0) * SECOND);
    if (now < (key.revealed_at ?? 0) + GIVE_UP_AFTER) return updateKey(tx, key, { rotate_at });
  }
  await updateKey(tx, key, { rotate_at: null });
  if (!failure || failure.code === 'setup') await writeMeta(tx.db, 'intune-rotation-refused', failure !== undefined);
  const detail = failure?.message ?? 'Intune was asked to rotate it';
  await writeAudit(tx, SYSTEM, {
    action: 'key.rotate',
    outcome: failure ? 'failed' : 'ok',
    device,
    keyId: key.key_id,
    detail,
  });
  if (!failure) return;
  const advice = 'Rotate it in the Intune admin center, or install the agent.';
  return tellAdminsOfOne(tx, device, {
    kind: 'intune-rotation',
    notice: {
      title: 'A revealed key could not be rotated',
      text: `Key ${key.key_id.slice(0, 8)} still opens ${device.hostname}, which has no agent. ${advice}`,
      lines: [detail],
    },
    list: {
      title: 'More revealed keys could not be rotated through Intune',
      text: `They still open these devices. ${advice}`,
    },
    line: `${device.hostname}: ${detail}`,
  });
}

export async function rotateThroughIntune(context: Context): Promise<void> {
  const keys = await dueKeys(context, 'intune').limit(10).execute();
  for (const key of keys) {
    const device = await deviceById(context, key.device_id ?? '');
    const failure = await ask(context, device);
    await transact(context, (tx) => settle(tx, device, key, failure));
  }
}
