// An admin's decision that two devices are one machine.

import { authorize } from '../access/authorize.js';
import { inScope, withinScope } from '../access/scope.js';
import type { Actor } from '../access/types.js';
import { auditReading } from '../audit/write.js';
import { deviceById, deviceViewOf, lockDevice } from '../fleet/devices.js';
import type { Device, DeviceView } from '../fleet/types.js';
import { mergeInto } from '../identity/merge.js';
import { Failure } from '../model/errors.js';
import { type Context, transact } from '../store/context.js';
import type { Twins } from './types.js';

const ACTION = 'device.merge';

/** The device with the agent remains and, of two, the one that reported last. */
function inOrder(a: Device, b: Device): [older: Device, newer: Device] {
  const lastHeard = (device: Device): number =>
    device.source === 'agent' && device.token_hash !== null ? (device.reported_at ?? 0) : -1;
  const [older, newer] = (lastHeard(a) - lastHeard(b) || a.enrolled_at - b.enrolled_at) <= 0 ? [a, b] : [b, a];
  const refuse = (message: string): never => {
    throw new Failure('conflict', message);
  };
  if (a.id === b.id) refuse('Name two different devices. Where they share a name, use their IDs.');
  const merged = [a, b].find(({ merged_into }) => merged_into !== null);
  if (merged) refuse(`${merged.hostname} (${merged.id}) has been merged already.`);
  const revoked = [a, b].find(({ revoked_at }) => revoked_at !== null);
  if (revoked) refuse(`${revoked.hostname} (${revoked.id}) is revoked, and a merge would lift that. Readmit it first.`);
  if (a.organization !== b.organization)
    refuse('They are in different organizations. Move one with "drivewarden device move" first.');
  if (lastHeard(newer) <= 0 || newer.retired_at !== null)
    refuse('One of the two must have an agent that reports, and must not be retired.');
  return [older, newer];
}

async function authorized(context: Context, actor: Actor, ids: [string, string]): Promise<[Device, Device]> {
  const [a, b] = [await deviceById(context, ids[0]), await deviceById(context, ids[1])];
  for (const device of [a, b]) await authorize(context, actor, 'manage', { action: ACTION, device });
  return [a, b];
}

const twinsOf = ([older, newer]: [Device, Device]): Twins => ({
  older: deviceViewOf(older),
  newer: deviceViewOf(newer),
});

/** The device and the one that it seems to be, for the dialog in which an admin decides. */
export async function previewMerge(context: Context, actor: Actor, olderId: string): Promise<Twins> {
  const device = await deviceById(context, olderId);
  await authorize(context, actor, 'manage', { action: ACTION, device });
  if (device.twin_id === null) {
    const outcome = device.merged_into ? 'has been merged already' : 'no longer seems to be listed twice';
    throw new Failure('conflict', `${device.hostname} ${outcome}.`);
  }
  return twinsOf(inOrder(...(await authorized(context, actor, [olderId, device.twin_id]))));
}

/** Gives the device that remains. Without `force`, only twins are merged. */
export async function mergeDevices(
  context: Context,
  actor: Actor,
  ids: [string, string],
  force = false,
): Promise<DeviceView> {
  await authorized(context, actor, ids);
  return transact(context, async (tx) => {
    const [older, newer] = inOrder(await lockDevice(tx, ids[0]), await lockDevice(tx, ids[1]));
    if (!force && older.twin_id !== newer.id) {
      const effect = `${older.hostname} (${older.id}) would lose its token, and this cannot be undone`;
      throw new Failure(
        'conflict',
        `Nothing shows that these are one machine. ${effect}. Add --force if you are sure.`,
      );
    }
    return deviceViewOf(await mergeInto(tx, actor, older, newer));
  });
}

/** The pairs that wait for a decision. */
export async function listTwins(context: Context, actor: Actor): Promise<Twins[]> {
  const event = { action: 'device.list', detail: 'twins' };
  const scope = await authorize(context, actor, 'manage', event);
  await auditReading(context, actor, event);
  const marked = context.db
    .selectFrom('devices')
    .selectAll()
    .where('twin_id', 'is not', null)
    .where('retired_at', 'is', null);
  const pairs: Twins[] = [];
  for (const older of await marked.where(withinScope(scope, 'devices')).orderBy('name').execute()) {
    const newer = await deviceById(context, older.twin_id ?? '');
    if (inScope(scope, newer)) pairs.push(twinsOf([older, newer]));
  }
  return pairs;
}
