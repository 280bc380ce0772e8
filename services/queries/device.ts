import type { Actor } from '../access/types.js';
import { offeredGoals } from '../bitlocker/goals.js';
import { deviceById, deviceViewOf, hasAgent, twinsAmong } from '../fleet/devices.js';
import { authorizeUnlessOwner } from '../fleet/ownership.js';
import { readState, volumeViewOf } from '../fleet/state.js';
import { recentJobs } from '../jobs/jobs.js';
import { planningSituation } from '../jobs/preview.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Context } from '../store/context.js';
import { keyViewsOfDevice } from '../vault/find.js';
import type { DeviceDetail } from './types.js';

export async function deviceDetail(context: Context, actor: Actor, deviceId: string): Promise<DeviceDetail> {
  const asked = await deviceById(context, deviceId);
  const device = asked.merged_into ? await deviceById(context, asked.merged_into) : asked;
  const { id } = device;
  await authorizeUnlessOwner(context, actor, 'view', { action: 'device.read', device }, device);
  const state = await readState(context, id);
  const volumes = context.db
    .selectFrom('volumes')
    .select(['id', 'mount_point', 'size', 'free', 'status'])
    .where('device_id', '=', id);
  const [twins] = await twinsAmong(context, [device]);
  return {
    device: deviceViewOf(device),
    state,
    volumes: (await volumes.orderBy('mount_point').execute()).map(volumeViewOf),
    keys: await keyViewsOfDevice(context, id),
    job: (await recentJobs(context, id))[0] ?? null,
    twinId: twins?.[0] ?? null,
    goals: state && hasAgent(device) ? offeredGoals(await planningSituation(context, device, state)) : [],
    exemption: policyFor(context.config, device).bitLocker.exemption,
  };
}
