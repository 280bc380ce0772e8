// Whether two devices seem to be one machine. It rests on what agents say, so it can warn or refuse, but never merge.
import type { Device } from '../fleet/types.js';
import type { Reader } from '../store/context.js';

/** Undefined where either is unknown. */
const agree = (a: string | null, b: string | null): boolean | undefined =>
  a === null || b === null ? undefined : a === b;

/**
 * A reimage keeps the hardware, and may change the name. A new mainboard keeps the name or the serial number, and the
 * token. Some makers give many machines one serial number, and offices share hostnames, so neither is enough alone.
 */
function seemsSameMachine(a: Device, b: Device): boolean {
  const [serial, board] = [agree(a.serial, b.serial), agree(a.machine_id, b.machine_id)];
  const token = agree(a.token_hash, b.token_hash);
  // One customer's record must not keep another's machine out on a coincidence.
  if (a.organization !== b.organization) return Boolean(serial && (board ?? a.name === b.name));
  if (a.name !== b.name) return serial ? board !== false || token === true : board === true && serial === undefined;
  const samePlace = a.location === b.location;
  return Boolean(serial || board || token) || (samePlace && serial === undefined && board === undefined);
}

/** The other agents' devices that seem to be this machine. They are those of its organization, or the revoked ones of any. */
export async function sameMachineAs(
  { db }: Reader,
  device: Device,
  which: 'organization' | 'revoked',
): Promise<Device[]> {
  const { id, name, serial, machine_id, organization } = device;
  const others = db
    .selectFrom('devices')
    .selectAll()
    .where((eb) =>
      eb('name', '=', name)
        .or('serial', '=', serial ?? '')
        .or('machine_id', '=', machine_id ?? ''),
    )
    .where((eb) => eb('id', '!=', id).and('source', '=', 'agent').and('merged_into', 'is', null));
  const narrowed =
    which === 'revoked' ? others.where('revoked_at', 'is not', null) : others.where('organization', '=', organization);
  return (await narrowed.execute()).filter((other) => seemsSameMachine(device, other));
}
