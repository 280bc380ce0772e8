import type { Device } from '../fleet/types.js';
import type { Config } from '../settings/config.js';
import type { Reader } from '../store/context.js';

/** The device as Intune and the admins know it. */
export type Known = Pick<Device, 'name' | 'serial' | 'owner' | 'organization' | 'location'>;

/** Entra's keys follow a merge, so it must not bring them within reach of anyone whom an admin did not intend. */
export function fitsListing({ intune }: Config, agent: Device, known: Known): boolean {
  const active = agent.token_hash !== null && agent.retired_at === null;
  const sameHardware = known.serial !== null && agent.serial === known.serial;
  const sameOrganization = [agent, known].every(({ organization }) => organization === intune.organization);
  // The configured location is only where devices arrive. Any other was chosen by an admin.
  const sameLocation = [intune.location, agent.location].includes(known.location);
  // An owner may reveal the device's keys, and would gain those of whichever device their agent names.
  const sameOwner = agent.owner === null || agent.owner === known.owner;
  return active && sameHardware && sameOrganization && sameLocation && sameOwner;
}

/** Windows cuts a computer's name to this length, and Intune may show either form. */
const NETBIOS_LENGTH = 15;

/** Under another name, the merge would hide Intune's device and end its alert, so an admin must confirm it. */
export const mayMerge = (config: Config, agent: Device, known: Known): boolean =>
  fitsListing(config, agent, known) && agent.name.slice(0, NETBIOS_LENGTH) === known.name.slice(0, NETBIOS_LENGTH);

/** The agents that claim these IDs and stand for none of Intune's devices yet, in the order they enrolled. */
export async function claimantsOf({ db }: Reader, entraIds: string[]): Promise<Device[]> {
  if (entraIds.length === 0) return [];
  const claimants = await db
    .selectFrom('devices')
    .leftJoin('intune_links', 'intune_links.device_id', 'devices.id')
    .selectAll('devices')
    .where('entra_id', 'in', entraIds)
    .where('intune_links.id', 'is', null)
    .execute();
  return claimants.sort((a, b) => a.enrolled_at - b.enrolled_at);
}
