// Which volumes policy covers, and what a report says of each.
import { letterOf } from '../forecast/thresholds.js';
import type { BitLockerState, Protector, Volume } from '../model/report.js';
import type { Cipher } from '../model/step.js';
import { purposeOf } from '../model/volume-purpose.js';
import type { Situation } from './types.js';

/** A volume whose BitLocker state is known well enough to act on. */
export interface Drive extends BitLockerState {
  id: string;
  mountPoint: string | null;
  name: string;
  isSystem: boolean;
  thin: boolean;
  status: NonNullable<BitLockerState['status']>;
  protectors: Protector[];
}

export const nameOf = (volume: Volume): string => volume.mountPoint ?? (volume.label || 'A volume without a letter');

export const systemVolume = (volumes: Volume[]): Volume | undefined =>
  volumes.find(({ bitLocker }) => bitLocker?.volumeType === 'OperatingSystem');

export const usesAutoUnlock = (volumes: Volume[]): boolean => volumes.some(({ bitLocker }) => bitLocker?.autoUnlock);

export const isEncrypted = ({ status }: BitLockerState): boolean => status?.startsWith('FullyEncrypted') === true;

export const isProtected = (state: BitLockerState): boolean => isEncrypted(state) && state.protection === 'On';

export const isSuspended = (state: BitLockerState): boolean => isEncrypted(state) && state.protection === 'Off';

/** Not encrypted, and not about to be. */
export const isPlain = ({ status, hardwareTest }: BitLockerState): boolean =>
  status === 'FullyDecrypted' && hardwareTest !== 'Pending';

export const isDecrypting = ({ status }: BitLockerState): boolean => status?.startsWith('Decryption') === true;

export const showsCipher = ({ method }: BitLockerState): boolean =>
  method !== 'Unknown' && (method ?? 'None') !== 'None';

/** The first fact that a verdict needs and the report lacks. */
export function missingFact(state: BitLockerState | null | undefined): string | undefined {
  if (!state?.status) return 'BitLocker state';
  if (!state.protectors) return 'list of protectors';
  if (!isEncrypted(state)) return undefined;
  if (state.protection !== 'On' && state.protection !== 'Off') return 'protection status';
  return showsCipher(state) ? undefined : 'cipher';
}

/** Undefined for a volume that is locked or not fully known. */
export function driveOf(volume: Volume | undefined): Drive | undefined {
  const state = volume?.bitLocker;
  if (!volume || !state?.status || !state.protectors || state.locked || missingFact(state)) return undefined;
  const { status, protectors } = state;
  const isSystem = state.volumeType === 'OperatingSystem';
  const [id, mountPoint, name] = [volume.id, volume.mountPoint ?? null, nameOf(volume)];
  return { id, mountPoint, name, isSystem, thin: volume.thin === true, ...state, status, protectors };
}

/** Partitions without a mount point that were never encrypted belong to the firmware or the maker. */
function isFixedData(volume: Volume): boolean {
  const state = volume.bitLocker;
  const inUse = Boolean(volume.mountPoint) || (state && state.status !== 'FullyDecrypted');
  return volume.driveType === 'Fixed' && !purposeOf(volume) && Boolean(inUse);
}

/** Volumes that are not encrypted even where mountPoint names their letter, which differs from device to device. */
const NEVER_NAMED: Partial<Record<NonNullable<Volume['purpose']>, string>> = {
  keys: "Azure's key volume",
  temporary: "Azure's temporary disk",
};

export interface Scope {
  /** The system drive comes first, because data drives unlock through it. */
  required: Volume[];
  /** What policy asks for and the report does not show. */
  missing: string | undefined;
}

export function scopeOf({ volumes, policy }: Situation): Scope {
  const { mountPoint, fixedDrives } = policy.bitLocker;
  const system = systemVolume(volumes);
  const found = mountPoint ? volumes.find((volume) => letterOf(volume.mountPoint) === mountPoint) : system;
  const purpose = found?.bitLocker && isPlain(found.bitLocker) ? purposeOf(found) : undefined;
  const unfit = purpose && NEVER_NAMED[purpose];
  const named = unfit ? undefined : found;
  const chosen = fixedDrives ? [system, named, ...volumes.filter(isFixedData)] : [named];
  const required = [...new Set(chosen)].filter((volume) => volume !== undefined);
  const untyped = volumes.find((volume) => volume.bitLocker && !volume.driveType && !required.includes(volume));
  if (unfit) return { required, missing: `a data drive at ${mountPoint}, which is ${unfit}` };
  if (!named || (fixedDrives && !system)) return { required, missing: (!named && mountPoint) || 'the system drive' };
  return { required, missing: fixedDrives && untyped ? `whether ${nameOf(untyped)} is a fixed drive` : undefined };
}

/** Key length counts first, then XTS over CBC. */
const STRENGTH: Record<string, number> = {
  Aes128Diffuser: 1,
  Aes128: 1,
  XtsAes128: 2,
  Aes256Diffuser: 3,
  Aes256: 3,
  XtsAes256: 4,
};

export const hasWeakCipher = ({ method }: Pick<BitLockerState, 'method'>, wanted: Cipher): boolean =>
  method === 'Hardware' || (STRENGTH[method ?? ''] ?? Infinity) < (STRENGTH[wanted] ?? 0);
