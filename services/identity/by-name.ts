import { anyOf, UNRESTRICTED } from '../access/scope.js';
import { exactMatches } from '../fleet/find.js';
import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import type { Reader } from '../store/context.js';

/** The device with this hostname, serial number or ID, within the organization if one is given. Several are a `Failure`. */
export async function knownDevice(context: Reader, term: string, organization?: string): Promise<Device | undefined> {
  const scope = organization ? anyOf([{ organizations: [organization] }]) : UNRESTRICTED;
  const active = (await exactMatches(context, scope, [term])).filter(({ retired_at }) => retired_at === null);
  if (active.length < 2) return active[0];
  const choices = active.map(({ id, organization }) => `${id} (${organization})`).join(', ');
  throw new Failure('conflict', `several devices are called ${term}. Give --device one of these IDs: ${choices}.`);
}
