// Windows' names for ciphers and protectors, as people read them.
import type { encryptionMethods, protectorTypes } from '../model/report.js';

export const cipherNames: Record<Exclude<(typeof encryptionMethods)[number], 'None'>, string> = {
  XtsAes128: 'XTS-AES 128',
  XtsAes256: 'XTS-AES 256',
  Aes128: 'AES-CBC 128',
  Aes256: 'AES-CBC 256',
  Aes128Diffuser: 'AES 128 and diffuser',
  Aes256Diffuser: 'AES 256 and diffuser',
  Hardware: "the drive's own hardware",
};

export const cipherName = (method: string | null | undefined): string =>
  cipherNames[method as keyof typeof cipherNames] ?? 'an unknown cipher';

export const protectorNames: Record<(typeof protectorTypes)[number], string> = {
  Tpm: 'TPM',
  TpmPin: 'TPM with PIN',
  TpmStartupKey: 'TPM with startup key',
  TpmPinStartupKey: 'TPM with PIN and startup key',
  TpmNetworkKey: 'network unlock',
  RecoveryPassword: 'recovery key',
  ExternalKey: 'external key',
  PublicKey: 'certificate',
  Password: 'password',
  AdAccountOrGroup: 'Active Directory account',
  Unknown: 'unknown protector',
};

/** Policy tells two kinds of external key apart, which Windows reports alike. */
export const wantedProtectorNames = { ...protectorNames, StartupKey: 'startup key', RecoveryKey: 'recovery key file' };
