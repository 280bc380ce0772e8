// What Windows' own BitLocker policy allows. Windows refuses a step that goes against it.

import type { DeviceFacts } from '../model/report.js';
import type { PolicyProtector } from '../model/step.js';
import { registryValue } from './registry.js';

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
  const own = STARTUP_OPTIONS[type];
  if (!own || value('UseAdvancedStartup') !== 1) return undefined;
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
