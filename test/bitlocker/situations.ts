// A healthy laptop, and short ways to say how a case differs from it.
import type { Situation } from '../../services/bitlocker/types.js';
import type { BitLockerState, DeviceFacts, Protector, Volume } from '../../services/model/report.js';
import { type BitLockerPolicy, defaultPolicy } from '../../services/settings/policy.js';

export const NOW = Date.UTC(2026, 11, 19, 9, 30);

/** Each protector's ID is its type, so that the tests read plainly. */
export const keys = (...types: Protector['type'][]): Protector[] => types.map((type) => ({ id: type, type }));

export const decrypted = { status: 'FullyDecrypted', protection: 'Off', method: 'None', protectors: [] } as any;

export function drive(mountPoint: string, state: Partial<BitLockerState> = {}): Volume {
  const system = mountPoint === 'C:';
  const bitLocker: BitLockerState = {
    volumeType: system ? 'OperatingSystem' : 'Data',
    status: 'FullyEncrypted',
    protection: 'On',
    locked: false,
    method: 'XtsAes128',
    protectors: keys(system ? 'Tpm' : 'Password', 'RecoveryPassword'),
    ...state,
  };
  return { id: mountPoint, mountPoint, driveType: 'Fixed', bitLocker };
}

export type Changes = Partial<Omit<Situation, 'device'>> & {
  device?: Partial<DeviceFacts>;
  c?: Partial<BitLockerState>;
};

export function situationOf({ device, c, ...rest }: Changes = {}, bitLocker: Partial<BitLockerPolicy> = {}): Situation {
  return {
    device: { hostname: 'LT-1', firmware: 'uefi', secureBoot: true, tpm: { present: true, ready: true }, ...device },
    volumes: [drive('C:', c)],
    incomplete: false,
    policy: { ...defaultPolicy, bitLocker: { ...defaultPolicy.bitLocker, ...bitLocker } },
    escrowed: new Set(['RecoveryPassword']),
    secrets: new Set(),
    unprotectedSince: {},
    clockSkew: 0,
    now: NOW,
    ...rest,
  };
}
