// What history keeps of a device's volumes, and what that says about its data.
import type { BitLockerState, Protector, Volume } from '../model/report.js';
import { purposeOf } from '../model/volume-purpose.js';
import { cipherNames, protectorNames } from './display-names.js';
import { isEncrypted, nameOf } from './drives.js';

/** `partial`: the system drive is protected, and a data drive is not known to be. `listed`: only Intune says so. */
export const protections = [
  'protected',
  'partial',
  'listed',
  'suspended',
  'converting',
  'unencrypted',
  'unknown',
] as const;
export type Protection = (typeof protections)[number];

export const protectionWords: Record<Protection, string> = {
  protected: 'Encrypted and protected',
  partial: 'System drive protected, but not every data drive',
  listed: 'Encrypted, according to Intune',
  suspended: 'Encrypted, but protection off',
  converting: 'Only partly encrypted',
  unencrypted: 'Not encrypted',
  unknown: 'Unknown',
};

export interface KeptVolume extends Pick<BitLockerState, 'status' | 'protection' | 'method' | 'locked'> {
  id: string;
  name: string;
  system: boolean;
  protectors: Pick<Protector, 'id' | 'type'>[];
}

/** Removable drives come and go, and percentages creep, so neither is a change of the device's protection. */
export const keptVolumes = (volumes: Volume[]): KeptVolume[] =>
  volumes
    .filter((volume) => {
      const isFixed = volume.driveType ? volume.driveType === 'Fixed' : Boolean(volume.bitLocker);
      return volume.bitLocker?.volumeType === 'OperatingSystem' || (isFixed && !purposeOf(volume));
    })
    .map((volume) => ({
      id: volume.id,
      name: nameOf(volume),
      system: volume.bitLocker?.volumeType === 'OperatingSystem',
      status: volume.bitLocker?.status ?? undefined,
      protection: volume.bitLocker?.protection ?? undefined,
      method: volume.bitLocker?.method ?? undefined,
      locked: volume.bitLocker?.locked || undefined,
      protectors: (volume.bitLocker?.protectors ?? [])
        .map(({ id, type }) => ({ id, type }))
        .sort((a, b) => (a.id < b.id ? -1 : 1)),
    }))
    .sort((a, b) => Number(b.system) - Number(a.system) || (a.name + a.id < b.name + b.id ? -1 : 1));

export function volumeProtection({ status, protection, locked }: KeptVolume): Protection {
  if (!status) return locked ? 'protected' : 'unknown';
  if (status === 'FullyDecrypted') return 'unencrypted';
  if (!isEncrypted({ volumeType: 'Data', status })) return 'converting';
  if (protection === 'Off') return 'suspended';
  return protection === 'On' || locked ? 'protected' : 'unknown';
}

/** `incomplete` says that a volume of the report was refused, so that there may be a drive which is not listed. */
export function deviceProtection(volumes: KeptVolume[], incomplete: boolean): Protection {
  const system = volumes.find((volume) => volume.system);
  const own = system ? volumeProtection(system) : 'unknown';
  if (own !== 'protected') return own;
  return !incomplete && volumes.every((volume) => volumeProtection(volume) === 'protected') ? own : 'partial';
}

/** Like "C: encrypted and protected (XTS-AES 128), with TPM and recovery key". */
export function describeVolume(volume: KeptVolume): string {
  const state = volumeProtection(volume);
  const cipher = cipherNames[volume.method as keyof typeof cipherNames];
  const names = [...new Set(volume.protectors.map(({ type }) => protectorNames[type]))].sort();
  const words = volume.locked && !volume.status ? 'locked' : protectionWords[state].toLowerCase();
  return `${volume.name} ${words}${cipher ? ` (${cipher})` : ''}${names.length > 0 ? `, with ${names.join(' and ')}` : ''}`;
}
