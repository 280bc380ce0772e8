import type { KeysHeldIn } from '../store/tables.js';

/** A key without its password. */
export interface KeyView {
  /** The stored row. Several may share a key ID. */
  id: string;
  keyId: string;
  /** The same on keys with the same password. It never leaves the server. */
  secretId: string | null;
  deviceId: string | null;
  hostname: string;
  serial: string | null;
  organization: string;
  location: string;
  mountPoint: string | null;
  /** `unconfirmed`: no agent vouches for it now, because it was imported or listed by Entra, or for `unwatched`. */
  state: 'current' | 'earlier' | 'unconfirmed';
  /** Why its device's last report may no longer hold. */
  unwatched: 'retired' | 'twin' | null;
  keysHeldIn: Exclude<KeysHeldIn, 'nowhere'>;
  createdAt: number;
  replacedAt: number | null;
  revealedAt: number | null;
  /** Another password is stored under the same key ID. */
  conflict: boolean;
  damaged: boolean;
}

export const revealReasons = {
  'locked-out': 'User is locked out',
  'hardware-change': 'Firmware or hardware change',
  'data-recovery': 'Data recovery',
  investigation: 'Investigation',
  other: 'Other',
} as const;

export interface RevealTerms {
  key: KeyView;
  ticketPattern: string | null;
  needsApproval: boolean;
  /** How many other devices or places have the same password. */
  otherHomes: number;
}

export interface RevealedKey {
  key: KeyView;
  password: string;
  /** When the device will be told to replace it. */
  rotateAt: number | null;
  /** `intune-refused`: Intune will be asked, but refused the last time for want of a permission. */
  rotatedBy: 'agent' | 'intune' | 'intune-refused' | null;
}
