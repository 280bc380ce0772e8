import type { Actor } from '../access/types.js';
import { offeredGoals } from '../bitlocker/goals.js';
import { deviceById, deviceViewOf } from '../fleet/devices.js';
import { authorizeUnlessOwner } from '../fleet/ownership.js';
import { readState, volumeViewOf } from '../fleet/state.js';
import { recentJobs } from '../jobs/jobs.js';
import { planningSituation } from '../jobs/preview.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Context } from '../store/context.js';
import { keyViewsOfDevice } from '../vault/find.js';
import type { DeviceDetail } from './types.js';

export async function deviceDetail(context: Context, actor: Actor, id: string): Promise<DeviceDetail> {
  const device = await deviceById(context, id);
  await authorizeUnlessOwner(context, actor, 'view', { action: 'device.read', device }, device);
  const state = await readState(context, id);
  const volumes = context.db
    .selectFrom('volumes')
    .select(['id', 'mount_point', 'size', 'free', 'status'])
    .where('device_id', '=', id);
  const hasAgent = state && device.source === 'agent' && device.retired_at === null;
  return {
    device: deviceViewOf(device),
    state,
    volumes: (await volumes.orderBy('mount_point').execute()).map(volumeViewOf),
    keys: await keyViewsOfDevice(context, id),
    job: (await recentJobs(context, id))[0] ?? null,
    goals: hasAgent ? offeredGoals(await planningSituation(context, device, state)) : [],
    exemption: policyFor(context.config, device).bitLocker.exemption,
  };
}
