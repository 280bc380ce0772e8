import { hash } from 'node:crypto';
import type { Situation } from '../bitlocker/types.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Reader, Transaction } from '../store/context.js';
import { factsRow } from '../store/device-facts.js';
import { prepared } from '../store/prepared.js';
import type { Row } from '../store/tables.js';
import type { Device, DeviceState, VolumeView } from './types.js';

export const selectState = prepared((db, { deviceId }: { deviceId: string }) =>
  db.selectFrom('device_states').select('state').where('device_id', '=', deviceId),
);

const upsertState = prepared((db, row: Row<'device_states'>) =>
  db
    .insertInto('device_states')
    .values(row)
    .onConflict((conflict) => conflict.column('device_id').doUpdateSet((eb) => ({ state: eb.ref('excluded.state') }))),
);

const upsertFacts = prepared((db, facts: Row<'device_facts'>) =>
  db
    .insertInto('device_facts')
    .values(facts)
    .onConflict((conflict) => conflict.column('device_id').doUpdateSet(facts)),
);

export async function readState({ db }: Reader, deviceId: string): Promise<DeviceState | undefined> {
  const [row] = await selectState(db, { deviceId });
  return row && JSON.parse(row.state);
}

/** A state can be hundreds of kilobytes, so only a few are in memory at a time. */
const STATES_AT_ONCE = 20;

export async function* withStates<One extends { id: string }>(
  { db }: Pick<Reader, 'db'>,
  devices: One[],
): AsyncGenerator<[One, DeviceState | undefined]> {
  for (let first = 0; first < devices.length; first += STATES_AT_ONCE) {
    const some = devices.slice(first, first + STATES_AT_ONCE);
    const ids = some.map(({ id }) => id);
    const rows = await db.selectFrom('device_states').selectAll().where('device_id', 'in', ids).execute();
    for (const device of some) {
      const row = rows.find(({ device_id }) => device_id === device.id);
      yield [device, row && JSON.parse(row.state)];
    }
  }
}

export async function writeState({ db }: Transaction, deviceId: string, state: DeviceState): Promise<void> {
  const facts = factsRow(deviceId, state);
  const factsDigest = hash('sha256', JSON.stringify(facts), 'base64url').slice(0, 16);
  if (factsDigest !== state.factsDigest) await upsertFacts(db, facts);
  await upsertState(db, { device_id: deviceId, state: JSON.stringify({ ...state, factsDigest }) });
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
    checks: state.checks,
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
