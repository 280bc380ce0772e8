import type { Device } from '../fleet/types.js';
import { DEFAULT_PLACE } from '../settings/config.js';
import type { Place } from '../settings/resolve-policy.js';
import { locked, type Reader, type Transaction } from '../store/context.js';
import type { KeyRow } from '../vault/keys.js';
import { moveKey } from '../vault/move.js';

type Clues = Pick<KeyRow, 'hostname' | 'serial' | 'organization' | 'location'>;

/** A key that was imported without an organization or a location may belong to any. One that names them stays there. */
export const mayJoin = (key: Place, device: Place): boolean =>
  [device.organization, DEFAULT_PLACE].includes(key.organization) &&
  [device.location, DEFAULT_PLACE].includes(key.location);

/** The enrolled devices that have the name or the serial number of one of these keys. */
function namesakesOf({ db }: Reader, keys: Clues[]): Promise<Device[]> {
  // No device has an empty name or serial number, and no list may be empty.
  const [names, serials] = [keys.map(({ hostname }) => hostname), keys.flatMap(({ serial }) => serial ?? [])];
  return db
    .selectFrom('devices')
    .selectAll()
    .where((eb) => eb('name', 'in', ['', ...names]).or('serial', 'in', ['', ...serials]))
    .where('source', '=', 'agent')
    .where('retired_at', 'is', null)
    .execute();
}

async function hasOtherOrganization({ db }: Reader, organization: string): Promise<boolean> {
  const others = db
    .selectFrom('devices')
    .select('organization')
    .where((eb) => eb('organization', '<', organization).or('organization', '>', organization));
  return (await others.limit(1).executeTakeFirst()) !== undefined;
}

/**
 * The one device that has a key's serial number or, if the key has none, its hostname. Customers share hostnames, so a
 * hostname leads out of the default organization only where the installation serves just one.
 */
async function soleDeviceFor(context: Reader, key: Clues, namesakes: Device[]): Promise<Device | undefined> {
  const matches = namesakes.filter(
    (device) => mayJoin(key, device) && (key.serial ? device.serial === key.serial : device.name === key.hostname),
  );
  const own = matches.filter(({ organization }) => organization === key.organization);
  const [only, rival] = own.length > 0 ? own : matches;
  if (!only || rival) return undefined;
  return own.length > 0 || key.serial || !(await hasOtherOrganization(context, only.organization)) ? only : undefined;
}

interface DeviceFinder {
  hasNamesake(key: Clues): boolean;
  deviceFor(key: Clues): Promise<Device | undefined>;
}

/** `soleDeviceFor` for many keys, from one query. */
export async function soleDeviceFinder(context: Reader, keys: Clues[]): Promise<DeviceFinder> {
  const byClue = new Map<string, Device[]>();
  for (const device of await namesakesOf(context, keys)) {
    for (const clue of [`name ${device.name}`, `serial ${device.serial}`])
      if (!byClue.get(clue)?.push(device)) byClue.set(clue, [device]);
  }
  const namesakes = (key: Clues): Device[] | undefined =>
    byClue.get(key.serial ? `serial ${key.serial}` : `name ${key.hostname}`);
  return {
    hasNamesake: (key) => byClue.size > 0 && namesakes(key) !== undefined,
    deviceFor: (key) => soleDeviceFor(context, key, namesakes(key) ?? []),
  };
}

/** Joins imported keys to their device: by protector, else by serial number, else by hostname. */
export async function adoptKeys(tx: Transaction, device: Device, protectorIds: string[]): Promise<void> {
  const waiting = tx.db.selectFrom('recovery_keys').selectAll().where('device_id', 'is', null);
  const protectors = new Set(protectorIds);
  // A query for each clue, so that each runs along its own index.
  const clues = [
    protectorIds.length > 0 && waiting.where('key_id', 'in', protectorIds),
    device.serial !== null && waiting.where('serial', '=', device.serial),
    waiting.where('hostname', '=', device.name),
  ];
  for (const clue of clues) {
    const keys = clue ? (await locked(tx, clue).execute()).filter((key) => mayJoin(key, device)) : [];
    if (keys.length === 0) continue;
    // The stored row may not have the name and serial number of this report yet.
    const others = await namesakesOf(tx, [{ ...device, hostname: device.name }]);
    const namesakes = [device, ...others.filter(({ id }) => id !== device.id)];
    for (const key of keys) {
      const isOwn = protectors.has(key.key_id) || (await soleDeviceFor(tx, key, namesakes)) === device;
      if (isOwn) await moveKey(tx, key, device);
    }
  }
}
