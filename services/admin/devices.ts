// What an admin can do to a device. None of it loses a key.

import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { closeAlerts, rerouteAlerts } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { deviceById, lockDevice, updateDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { sameMachineAs } from '../identity/same-machine.js';
import { activeJob, finishJob } from '../jobs/jobs.js';
import { Failure } from '../model/errors.js';
import type { Place } from '../settings/resolve-policy.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import { keepSpellings } from '../store/place-names.js';

const OWNER = /^([^\s@]{1,128}@[^\s@]{1,128}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i;

export async function manage(
  context: Context,
  actor: Actor,
  deviceId: string,
  event: { action: string; detail?: string },
  change: (tx: Transaction, device: Device) => Promise<unknown>,
): Promise<void> {
  await authorize(context, actor, 'manage', { ...event, device: await deviceById(context, deviceId) });
  await transact(context, async (tx) => {
    const device = await lockDevice(tx, deviceId);
    await change(tx, device);
    await writeAudit(tx, actor, { ...event, device });
  });
}

export function checkOwner(owner: string | null): void {
  if (owner !== null && !OWNER.test(owner))
    throw new Failure('invalid', 'Name the owner by address or by Entra object ID.');
}

export function assignOwner(context: Context, actor: Actor, deviceId: string, owner: string | null): Promise<void> {
  return manage(context, actor, deviceId, { action: 'device.assign', detail: owner ?? 'nobody' }, (tx, device) => {
    checkOwner(owner);
    return updateDevice(tx, device, { owner: owner?.toLowerCase() ?? null, owner_source: owner ? 'admin' : null });
  });
}

export async function moveDevice(context: Context, actor: Actor, deviceId: string, place: Place): Promise<void> {
  const event = { action: 'device.move', detail: `to ${place.organization}/${place.location}` };
  await authorize(context, actor, 'manage', {
    ...event,
    device: { ...(await deviceById(context, deviceId)), ...place },
  });
  await manage(context, actor, deviceId, event, async (tx, device) => {
    // An imported key is also found in the place that it was stored for, so that moves too.
    const keys = tx.db.updateTable('recovery_keys').set(place).where('device_id', '=', deviceId);
    await keys.where('organization', '=', device.organization).where('location', '=', device.location).execute();
    const leaves = place.organization !== device.organization;
    await updateDevice(tx, device, { ...place, twin_id: leaves ? null : device.twin_id });
    await keepSpellings(tx, place.organization, place.location);
    if (leaves) await releaseTwins(tx, deviceId);
    await rerouteAlerts(tx, deviceId);
  });
}

/** It leaves counts and alerts. If it reports again, it is back. */
export function retireDevice(context: Context, actor: Actor, deviceId: string): Promise<void> {
  return manage(context, actor, deviceId, { action: 'device.retire' }, async (tx, device) => {
    const job = await activeJob(tx, device.id);
    if (job) await finishJob(tx, device, job, 'cancelled', 'The device was retired.');
    await closeAlerts(tx, device.id, 'The device was retired.');
    await updateDevice(tx, device, { retired_at: tx.clock(), review_at: null, report_due_at: null });
    await releaseTwins(tx, device.id);
  });
}

/** The devices that this one seemed to replace are on their own again, and alert if they are stale. */
async function releaseTwins({ db, clock }: Transaction, deviceId: string): Promise<void> {
  await db.updateTable('devices').set({ twin_id: null, review_at: clock() }).where('twin_id', '=', deviceId).execute();
}

/**
 * Its machine can neither report nor enroll until it is readmitted. Gives a sentence on each other device that this bears
 * on: a clone shares the token and is revoked too, and a twin, which may be a false claimant's victim, is not.
 */
export async function revokeDevice(context: Context, actor: Actor, deviceId: string): Promise<string[]> {
  let remarks: string[] = [];
  await manage(context, actor, deviceId, { action: 'device.revoke' }, async (tx, device) => {
    if (device.source !== 'agent') throw new Failure('conflict', `${device.hostname} has no agent to revoke.`);
    const sharing = tx.db.selectFrom('devices').selectAll().where('token_hash', '=', device.token_hash);
    const clones = await sharing.where('id', '!=', deviceId).execute();
    const twins = (await sameMachineAs(tx, device, 'organization')).filter(
      ({ token_hash }) => token_hash && token_hash !== device.token_hash,
    );
    remarks = [
      ...clones.map(({ hostname }) => `${hostname} shares its token, and is revoked too.`),
      ...twins.map(
        ({ hostname, id }) =>
          `${hostname} (${id}) seems to be the same machine, and can still report. Revoke it too if it is.`,
      ),
    ];
    for (const one of [device, ...clones]) {
      const job = await activeJob(tx, one.id);
      if (job) await finishJob(tx, one, job, 'cancelled', 'The device was revoked.');
      await updateDevice(tx, one, { token_hash: null, revoked_at: one.revoked_at ?? tx.clock() });
      await releaseTwins(tx, one.id);
    }
  });
  return remarks;
}

/** The revoked token stays dead. The machine enrolls as a new device, which an admin can merge with this one. */
export function readmitDevice(context: Context, actor: Actor, deviceId: string): Promise<void> {
  return manage(context, actor, deviceId, { action: 'device.readmit' }, (tx, device) => {
    if (device.revoked_at === null) throw new Failure('conflict', `${device.hostname} is not revoked.`);
    return updateDevice(tx, device, { revoked_at: null });
  });
}
