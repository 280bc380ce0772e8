// What Windows' own BitLocker policy allows. Windows refuses a step that goes against it.

import type { DeviceFacts } from '../model/report.js';
import type { Cipher, PolicyProtector } from '../model/step.js';
import { registryValue } from './registry.js';
import type { Situation } from './types.js';

const [FORBID, REQUIRE] = [0, 1];
const STARTUP_OPTIONS: Partial<Record<PolicyProtector, string>> = {
  Tpm: 'UseTPM',
  TpmPin: 'UseTPMPIN',
  TpmStartupKey: 'UseTPMKey',
  TpmPinStartupKey: 'UseTPMKeyPIN',
};

/** The policy value that rules a protector out, like "UseTPMPIN is 1". */
export function forbiddenBy(device: DeviceFacts, type: PolicyProtector, isSystem: boolean): string | undefined {
  const value = (name: string): number | string | undefined => registryValue(device, 'fve', name);
  if (type === 'RecoveryPassword') {
    const recovery = isSystem ? 'OSRecovery' : 'FDVRecovery';
    return value(recovery) === 1 && value(`${recovery}Password`) === FORBID ? `${recovery}Password is 0` : undefined;
  }
  if (type === 'Password') {
    const name = isSystem ? 'OSPassphrase' : 'FDVPassphrase';
    if (value(name) === FORBID) return `${name} is 0`;
    if (registryValue(device, 'fips', 'Enabled') === 1) return 'FipsAlgorithmPolicy is 1';
  }
  const own = STARTUP_OPTIONS[type];
  const withoutTpm = isSystem && (type === 'Password' || type === 'StartupKey');
  if (!device.registry?.fve || !(own || withoutTpm)) return undefined;
  // Where the start-up policy is not configured, Windows allows the TPM alone and nothing else.
  if (value('UseAdvancedStartup') !== 1) return type === 'Tpm' ? undefined : 'UseAdvancedStartup is not 1';
  if (!own) return value('EnableBDEWithNoTPM') === 1 ? undefined : 'EnableBDEWithNoTPM is not 1';
  if (value(own) === FORBID) return `${own} is 0`;
  const rival = Object.values(STARTUP_OPTIONS).find((name) => name !== own && value(name) === REQUIRE);
  return rival && `${rival} is 1`;
}

/** Whether group policy fixes encryption to used space only (true) or to the whole drive (false). */
export function forcedUsedSpaceOnly(device: DeviceFacts, isSystem: boolean): boolean | undefined {
  const type = registryValue(device, 'fve', isSystem ? 'OSEncryptionType' : 'FDVEncryptionType');
  return type === 1 || type === 2 ? type === 2 : undefined;
}

/** The PCRs that group policy gives to new TPM protectors on this firmware. */
export function configuredPcrs(device: DeviceFacts): number[] | undefined {
  const area = device.firmware === 'bios' ? 'pcrBios' : 'pcrUefi';
  if (!device.firmware || registryValue(device, area, 'Enabled') !== 1) return undefined;
  const chosen = Object.entries(device.registry?.[area] ?? {}).filter(([name, on]) => /^\d+$/.test(name) && on === 1);
  return chosen.map(([name]) => Number(name));
}

const CIPHERS: Record<number, Cipher> = {
  1: 'Aes128',
  2: 'Aes256',
  3: 'Aes128',
  4: 'Aes256',
  6: 'XtsAes128',
  7: 'XtsAes256',
};

/** The only cipher that Windows accepts. The legacy values fix just the key size, so they count as its weaker mode. */
export function enforcedCipher(
  device: DeviceFacts,
  isSystem: boolean,
): { cipher: Cipher; name: string; legacy: boolean } | undefined {
  const current = isSystem ? 'EncryptionMethodWithXtsOs' : 'EncryptionMethodWithXtsFdv';
  for (const name of [current, 'EncryptionMethod', 'EncryptionMethodNoDiffuser']) {
    const cipher = CIPHERS[Number(registryValue(device, 'fve', name))];
    if (cipher) return { cipher, name, legacy: name !== current };
  }
  return undefined;
}

/** Whether Windows encrypts only once it has stored the recovery password in a directory. */
export const requiresBackUp = (device: DeviceFacts, isSystem: boolean): boolean =>
  registryValue(device, 'fve', `${isSystem ? 'OS' : 'FDV'}RequireActiveDirectoryBackup`) === 1;

/** Why Windows would refuse the PIN or password that the vault holds. */
export function secretProblem(
  { device, secretShapes }: Situation,
  kind: 'pin' | 'password',
  isSystem: boolean,
): string | undefined {
  const shape = secretShapes?.[kind];
  if (!shape || !device.registry?.fve) return undefined;
  const value = (name: string): number => Number(registryValue(device, 'fve', name));
  if (kind === 'password') {
    const minimum = value(isSystem ? 'OSPassphraseLength' : 'FDVPassphraseLength') || 8;
    return shape.length < minimum ? `Windows asks for a password of at least ${minimum} characters.` : undefined;
  }
  const minimum = value('MinimumPIN') || 6;
  if (shape.length < minimum || shape.length > 20) return `Windows asks for a PIN of ${minimum} to 20 characters.`;
  return shape.digitsOnly || value('UseEnhancedPin') === 1
    ? undefined
    : 'Without UseEnhancedPin, Windows asks for a PIN of digits.';
}
