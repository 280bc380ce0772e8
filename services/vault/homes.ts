// A password's homes: every device and place where it has been seen. The strictest of their policies applies to it.
import { searchName } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { SYSTEM_DRIVE } from '../model/report.js';
import { MINUTE } from '../model/time.js';
import { DEFAULT_PLACE } from '../settings/config.js';
import type { Policy } from '../settings/policy.js';
import { type Place, policyFor } from '../settings/resolve-policy.js';
import type { Reader } from '../store/context.js';
import type { KeyRow } from './keys.js';
import { holdsSecret } from './reveals.js';

export interface Home extends Place {
  /** The device's ID. Null where only an import names the machine. */
  id: string | null;
  hostname: string;
  device: Device | undefined;
  /** Nothing says what kind of machine an imported key belongs to, so that counts as a server too. */
  server: boolean;
  /** Its own policy, and those of the devices that it seems to replace. */
  policies: Policy[];
}

/** Whether an agent or Entra has shown that an imported key is this device's own, and not just a namesake's. */
export function isVouchedFor(key: KeyRow, device: Device): boolean {
  if (key.source !== 'import' || key.in_entra) return true;
  const sameMachine = key.hostname === device.name || (key.serial !== null && key.serial === device.serial);
  return key.confirmed_at !== null && (sameMachine || key.mount_point === SYSTEM_DRIVE);
}

/** Where the import put the key. What it left at the default is taken from the device that the key has joined. */
function importedPlace(key: KeyRow, device: Device | undefined): Place {
  const named = (part: keyof Place): string => (key[part] === DEFAULT_PLACE && device ? device[part] : key[part]);
  return { organization: named('organization'), location: named('location') };
}

/**
 * The rows of this password. A key ID is no secret, so without a password it links rows only within an organization.
 * A disk that was moved here may have been given this password here, and it still opens the other machine's data. So a
 * machine that had an earlier password of this volume counts too, until it has been seen to replace that on its own copy.
 */
async function rowsOf({ db }: Reader, key: KeyRow): Promise<KeyRow[]> {
  const all = db.selectFrom('recovery_keys').selectAll();
  const same = (await all.where(holdsSecret(key)).orderBy('created_at').execute()).filter(
    (row) => (row.secret_id !== null && key.secret_id !== null) || row.organization === key.organization,
  );
  if (key.device_id === null || key.volume_id === null || key.mount_point === SYSTEM_DRIVE) return same;
  const ofVolume = db
    .selectFrom('recovery_keys')
    .select('secret_id')
    .where('device_id', '=', key.device_id)
    .where('volume_id', '=', key.volume_id);
  const related = await all.where('secret_id', 'in', ofVolume).execute();
  return [
    ...same,
    ...related.filter((row) => (row.device_id === key.device_id ? row.on_server : row.replaced_at === null)),
  ];
}

/** The first is the key's own. */
export async function homesOf(context: Reader, key: KeyRow): Promise<[Home, ...Home[]]> {
  const { db, config } = context;
  const rows = [key, ...(await rowsOf(context, key))];
  const ids = ['', ...new Set(rows.flatMap(({ device_id }) => device_id ?? []))];
  const known = await db
    .selectFrom('devices')
    .selectAll()
    .where((eb) => eb('id', 'in', ids).or('twin_id', 'in', ids))
    .execute();
  const devices = new Map(known.map((device) => [device.id, device]));
  const twins = known.filter(({ twin_id }) => twin_id !== null);

  const onServer = new Set(rows.filter(({ on_server }) => on_server).map(({ device_id }) => device_id));
  const ofDevice = (device: Device): Home => {
    const { id, hostname, organization, location, cloned_from } = device;
    const earlier = [
      ...twins.filter(({ twin_id }) => twin_id === id),
      ...(cloned_from ? [{ ...device, id: cloned_from }] : []),
    ];
    const policies = [device, ...earlier].map((target) => policyFor(config, target));
    return {
      id,
      hostname,
      organization,
      location,
      device,
      server: device.role === 'server' || onServer.has(id),
      policies,
    };
  };
  const ofImport = (row: KeyRow, joined: Device | undefined): Home => {
    const place = { hostname: row.hostname, ...importedPlace(row, joined) };
    return { id: null, ...place, device: undefined, server: true, policies: [policyFor(config, place)] };
  };
  const homes = rows.flatMap((row): Home[] => {
    const device = devices.get(row.device_id ?? '');
    if (!device) return [ofImport(row, undefined)];
    // The device that it was merged into has this password too, and has taken its policy entries.
    if (device.merged_into !== null && row !== key) return [];
    return isVouchedFor(row, device) ? [ofDevice(device)] : [ofDevice(device), ofImport(row, device)];
  });
  const distinct = new Map(
    homes.map((home) => [home.id ?? `${home.organization}/${home.location}/${home.hostname}`, home]),
  );
  return [...distinct.values()] as [Home, ...Home[]];
}

/** How long after a reveal the password is replaced. Null if no home asks for that. */
export function gracePeriodOf(homes: Home[]): number | null {
  const minutes = homes.flatMap(({ policies }) => policies.flatMap(({ keys }) => keys.rotateAfterMinutes ?? []));
  return minutes.length > 0 ? Math.round(minutes.reduce((a, b) => Math.min(a, b)) * MINUTE) : null;
}

/** Homes under one name are one machine to the person who reads of them. */
export const countOtherMachines = (homes: Home[], { hostname }: Pick<Home, 'hostname'>): number =>
  new Set([hostname, ...homes.map((home) => home.hostname)].map(searchName)).size - 1;
