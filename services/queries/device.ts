import { authorize } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { alertViewOf } from '../alerts/alerts.js';
import { curingGoals, offeredGoals } from '../bitlocker/goals.js';
import { deviceById, deviceViewOf, hasAgent, twinsAmong } from '../fleet/devices.js';
import { authorizeUnlessOwner } from '../fleet/ownership.js';
import { readState, volumeViewOf } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import { recentJobs } from '../jobs/jobs.js';
import { planningSituation } from '../jobs/preview.js';
import { type ExplainedSetting, explainPolicy, policyFor } from '../settings/resolve-policy.js';
import type { Context } from '../store/context.js';
import { keyViewsOfDevice } from '../vault/find.js';
import { checksOfDevice } from './checks.js';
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
  const situation = state && hasAgent(device) && (await planningSituation(context, device, state));
  const openAlerts = context.db
    .selectFrom('alerts')
    .selectAll()
    .where('device_id', '=', id)
    .where('resolved_at', 'is', null);
  const { bitLocker } = policyFor(context.config, device);
  const [twins] = await twinsAmong(context, [device]);
  return {
    device: deviceViewOf(device),
    state,
    volumes: (await volumes.orderBy('mount_point').execute()).map(volumeViewOf),
    keys: await keyViewsOfDevice(context, id),
    job: (await recentJobs(context, id))[0] ?? null,
    twinId: twins?.[0] ?? null,
    goals: situation ? offeredGoals(situation) : [],
    cures: situation ? curingGoals(situation).map(({ kind }) => kind) : [],
    alerts: (await openAlerts.orderBy('severity').orderBy('opened_at').execute()).map(alertViewOf),
    exemption: bitLocker.exemption,
    isExemptedHere: (device.exempt_until ?? 0) > context.clock(),
    coversDataDrives: bitLocker.fixedDrives,
    checks: state?.checks && (await checksOfDevice(context, id)),
  };
}

/** Each setting in force on a device, and the level that set it. */
export async function devicePolicy(context: Context, actor: Actor, id: string): Promise<ExplainedSetting[]> {
  const device = await deviceById(context, id);
  await authorize(context, actor, 'view', { action: 'policy.read', device });
  return explainPolicy(context.config, device);
}

/** The device that a row is, or belongs to. It authorizes nothing, so what it gives is not for showing. */
export function deviceBehind(
  { db }: Context,
  table: 'devices' | 'recovery_keys' | 'jobs',
  id: string,
): Promise<Device | undefined> {
  const deviceId =
    table === 'devices'
      ? id
      : db.selectFrom(table).select('device_id').where('id', '=', id).$castTo<{ device_id: string }>();
  return db.selectFrom('devices').selectAll().where('id', '=', deviceId).executeTakeFirst();
}
