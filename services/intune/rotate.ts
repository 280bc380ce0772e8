// A device without an agent has its revealed key replaced by Intune.

import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { deviceById } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { requestKeyRotation } from '../graph/managed-device.js';
import { Failure } from '../model/errors.js';
import { DAY, MINUTE, SECOND } from '../model/time.js';
import { tellAdminsOfOne } from '../outbox/notices.js';
import { tenantIdOf } from '../settings/tenants.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { perTenant, writeMeta } from '../store/meta.js';
import { type KeyRow, updateKey } from '../vault/keys.js';
import { intuneRecordOf } from '../vault/tenant.js';
import { dueKeys } from '../vault/track.js';
import { allEnded } from './steps.js';

const RETRY_AFTER = 10 * MINUTE;
const GIVE_UP_AFTER = 3 * DAY;
const KEYS_A_ROUND = 100;
const REQUESTS_A_TENANT = 10;

const mayPass = (failure: Failure | undefined): failure is Failure & { code: 'unavailable' | 'limited' } =>
  failure?.code === 'unavailable' || failure?.code === 'limited';

/** Gives why Intune did not take the request, if it did not. */
async function ask(context: Context, device: Device): Promise<Failure | undefined> {
  const record = await intuneRecordOf(context, device);
  if (!record) return new Failure('not-found', 'Intune does not list the device, or there are no Graph credentials.');
  return requestKeyRotation(record.graph, record.id).then(
    () => undefined,
    (error) => (error instanceof Failure ? error : Promise.reject(error)),
  );
}

async function settle(tx: Transaction, device: Device, key: KeyRow, failure: Failure | undefined): Promise<unknown> {
  const now = tx.clock();
  if (mayPass(failure)) {
    const rotate_at = now + Math.max(RETRY_AFTER, (failure.retryAfterSeconds ?? 0) * SECOND);
    if (now < (key.revealed_at ?? 0) + GIVE_UP_AFTER) return updateKey(tx, key, { rotate_at });
  }
  await updateKey(tx, key, { rotate_at: null });
  const refused = perTenant('intune-rotation-refused', tenantIdOf(tx.config, device.organization));
  if (!failure || failure.code === 'setup') await writeMeta(tx.db, refused, failure !== undefined);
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

/** Once a tenant is throttled or down, its other keys are put off unasked, which makes room for other tenants'. */
async function rotateInTenant(context: Context, due: [KeyRow, Device][]): Promise<void> {
  let failure: Failure | undefined;
  for (const [asked, [key, device]] of due.entries()) {
    if (!mayPass(failure)) {
      if (asked === REQUESTS_A_TENANT) return;
      failure = await ask(context, device);
    }
    await transact(context, (tx) => settle(tx, device, key, failure));
  }
}

export async function rotateThroughIntune(context: Context): Promise<void> {
  const byTenant = new Map<string | null, [KeyRow, Device][]>();
  for (const key of await dueKeys(context, 'intune').limit(KEYS_A_ROUND).execute()) {
    const device = await deviceById(context, key.device_id ?? '');
    const tenantId = tenantIdOf(context.config, device.organization);
    byTenant.set(tenantId, [...(byTenant.get(tenantId) ?? []), [key, device]]);
  }
  await allEnded([...byTenant.values()].map((due) => rotateInTenant(context, due)));
}
