import type { Situation } from '../bitlocker/types.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Reader, Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import type { Row } from '../store/tables.js';
import type { Device, DeviceState, VolumeView } from './types.js';

const selectState = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('device_states').select('state').where('device_id', '=', deviceId),
);

const upsertState = prepared((db, row: Row<'device_states'>) =>
  db
    .insertInto('device_states')
    .values(row)
    .onConflict((conflict) => conflict.column('device_id').doUpdateSet((eb) => ({ state: eb.ref('excluded.state') }))),
);

export async function readState({ db }: Reader, deviceId: string): Promise<DeviceState | undefined> {
  const [row] = await selectState(db, { deviceId });
  return row && JSON.parse(row.state);
}

export async function writeState({ db }: Transaction, deviceId: string, state: DeviceState): Promise<void> {
  await upsertState(db, { device_id: deviceId, state: JSON.stringify(state) });
}

/** Judging needs no secrets. Planning does, and adds those that its job may use. */
export function situationOf(context: Reader, device: Device, state: DeviceState, escrowed: string[]): Situation {
  return {
    device: state.device,
    volumes: state.volumes,
    incomplete: state.incomplete,
    policy: policyFor(context.config, device),
    escrowed: new Set(escrowed),
    secrets: new Set(),
    unprotectedSince: state.unprotectedSince,
    clockSkew: state.clockSkew,
    now: context.clock(),
  };
}

export const volumeViewOf = (
  row: Pick<Row<'volumes'>, 'id' | 'mount_point' | 'size' | 'free' | 'status'>,
): VolumeView => ({
  id: row.id,
  mountPoint: row.mount_point,
  size: row.size,
  free: row.free,
  status: JSON.parse(row.status),
});
