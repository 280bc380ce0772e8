// A found key as the vault would hold it.
import { createHmac } from 'node:crypto';
import { identifying, searchName } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { DEFAULT_PLACE } from '../settings/config.js';
import type { KeyRow } from '../vault/keys.js';
import { type FileImport, type FoundKey, type Result, refused } from './types.js';

/** Names are stored in lower case, so no device can enroll under this one. */
export const NO_HOSTNAME = 'Unknown device';
/** What the stand-in for a key ID starts with. */
export const NO_ID = 'NO-ID-';

export type KeyColumns = Pick<
  KeyRow,
  'key_id' | 'hostname' | 'serial' | 'organization' | 'location' | 'mount_point' | 'created_at'
>;

export interface Candidate {
  line: number | null;
  password: string;
  key: KeyColumns;
  /** The file says when the key was made. */
  isDated: boolean;
  /** What to tell the user if it is added. */
  message: string | undefined;
  /** The device that --device names, if the file names none. */
  device?: Device;
}

export function candidateOf(
  { context, options }: FileImport,
  found: FoundKey,
  named: Device | undefined,
): Candidate | Result {
  const { line, password, keyId, doubt } = found;
  const serial = identifying(found.serial);
  const isNamed = Boolean(found.hostname || serial);
  const name = isNamed ? found.hostname : (named?.hostname ?? options.device);
  if (!keyId && !name && !serial && found.isBare) {
    return refused(line, 'with no key ID and no device, nobody could find this key. Add --device or --column.');
  }
  const hostname = name ? searchName(name.normalize()) : NO_HOSTNAME;
  // The same each time, so that a repeated import finds it, and keyed, so that it says nothing about the password.
  const standIn = (): string =>
    createHmac('sha256', context.auditKey).update(`imported key ${hostname} ${serial} ${password}`).digest('hex');
  const key = {
    key_id: keyId ?? `${NO_ID}${standIn().slice(0, 16).toUpperCase()}`,
    hostname,
    serial,
    organization: options.organization ?? DEFAULT_PLACE,
    location: options.location ?? DEFAULT_PLACE,
    mount_point: found.mountPoint ?? null,
    created_at: Math.min(found.createdAt ?? Infinity, context.clock()),
  };
  const finder =
    name || serial
      ? 'so only its device finds this key.'
      : `and no device, so this key is listed under "${NO_HOSTNAME}". Run this again with --device or --column.`;
  const withoutId = keyId ? undefined : `there is no readable key ID, ${finder}`;
  const message = doubt && withoutId ? `${doubt} Also, ${withoutId}` : (doubt ?? withoutId);
  return { line, password, key, isDated: found.createdAt !== undefined, message, device: isNamed ? undefined : named };
}
