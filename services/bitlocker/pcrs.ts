import type { DeviceFacts } from '../model/report.js';

export interface PcrProblem {
  code: 'pcr-out-of-range' | 'pcr-missing-11' | 'pcr-fragile';
  /** Continues "The PCR profile …". */
  detail: string;
}

/** The registers that stay the same through docking, repartitioning and waking. */
const STEADY = { bios: [0, 1, 2, 4, 8, 9, 10, 11], uefi: [0, 2, 4, 7, 11] };

const MEASURES: Record<number, string> = {
  0: 'firmware code',
  1: 'firmware settings',
  2: 'the firmware of add-in cards',
  3: 'the settings of add-in cards',
  4: 'the boot manager',
  5: 'the partition table',
  6: 'waking from hibernation',
  7: 'the state of Secure Boot',
  11: "BitLocker's access control",
  12: 'data that changes often',
  13: 'boot modules',
  14: 'boot authorities',
};
const BIOS_MEASURES: Record<number, string> = {
  4: 'the master boot record',
  7: "the maker's own data",
  8: 'the NTFS boot sector',
  9: 'the NTFS boot block',
  10: 'the boot manager',
};

/** Like "PCR 1 (firmware settings), 5 (the partition table)". */
export function describePcrs(pcrs: number[], { firmware }: DeviceFacts): string {
  const measures = firmware === 'bios' ? { ...MEASURES, ...BIOS_MEASURES } : MEASURES;
  return `PCR ${pcrs.map((pcr) => `${pcr} (${measures[pcr] ?? 'reserved'})`).join(', ')}`;
}

export const samePcrs = (a: number[], b: number[]): boolean =>
  a.every((pcr) => b.includes(pcr)) && b.every((pcr) => a.includes(pcr));

/** Secure Boot can be on while Windows cannot seal to it, as with some docks and option ROMs. */
const canBind = ({ secureBoot, secureBootBinding: binding }: DeviceFacts): boolean =>
  secureBoot === true && binding !== 'NotPossible' && binding !== 'DisabledByPolicy';

/** Whether a profile leaves the boot manager to Secure Boot (PCR 7), on a device where that is known not to work. */
export const missesBootManager = (pcrs: number[], device: DeviceFacts): boolean =>
  pcrs.includes(7) && !pcrs.includes(4) && (device.secureBoot === false || device.secureBootBinding === 'NotPossible');

/** The worst thing about a platform validation profile. An empty one was not read. */
export function pcrProblem(pcrs: number[] | null | undefined, device: DeviceFacts): PcrProblem | undefined {
  if (!pcrs?.length) return undefined;
  const invalid = pcrs.find((pcr) => pcr < 0 || pcr > 23);
  if (invalid !== undefined) return { code: 'pcr-out-of-range', detail: `names PCR ${invalid}` };
  if (!pcrs.includes(11)) return { code: 'pcr-missing-11', detail: `lacks ${describePcrs([11], device)}` };
  const { firmware } = device;
  const restless = firmware ? [...new Set(pcrs)].filter((pcr) => !STEADY[firmware].includes(pcr)) : [];
  if (restless.length > 0) return { code: 'pcr-fragile', detail: `includes ${describePcrs(restless, device)}` };
  if (canBind(device) && !pcrs.includes(7))
    return { code: 'pcr-fragile', detail: 'is not bound to Secure Boot (PCR 7)' };
  return undefined;
}

export function defaultPcrs(device: DeviceFacts): number[] {
  if (device.firmware === 'bios') return [0, 2, 4, 8, 9, 10, 11];
  return canBind(device) ? [7, 11] : [0, 2, 4, 11];
}
