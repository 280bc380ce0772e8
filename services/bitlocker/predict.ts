// What Windows is expected to make of each step. Plans and the simulated fleet run on it; real jobs run on reports.
import type { BitLockerState, DeviceFacts, Protector, Volume } from '../model/report.js';
import type { FirmwareSetting, RegistryValue, Step } from '../model/step.js';
import { isDecrypting, isSuspended, usesAutoUnlock } from './drives.js';
import { configuredPcrs } from './group-policy.js';
import { defaultPcrs } from './pcrs.js';
import { asksFor, reportedType } from './protectors.js';

export interface Machine {
  device: DeviceFacts;
  volumes: Volume[];
  /** A firmware setting that is saved, and takes effect at the next start. */
  staged?: FirmwareSetting | 'certificates' | undefined;
}

type Change = (state: BitLockerState, volume: Volume) => Partial<BitLockerState> | undefined;

const changeVolumes = (machine: Machine, change: Change): Machine => ({
  ...machine,
  volumes: machine.volumes.map((volume) =>
    volume.bitLocker ? { ...volume, bitLocker: { ...volume.bitLocker, ...change(volume.bitLocker, volume) } } : volume,
  ),
});

function effectOn(state: BitLockerState, step: Step, device: DeviceFacts, id: string): Partial<BitLockerState> {
  const adding = (protector: Protector): Partial<BitLockerState> => ({
    protectors: [...(state.protectors ?? []), protector],
  });
  switch (step.step) {
    case 'add-recovery-password':
      return adding({ id, type: 'RecoveryPassword' });
    case 'add-protector': {
      const sealed = asksFor(step.type, 'tpm')
        ? { pcrs: step.pcrs ?? configuredPcrs(device) ?? defaultPcrs(device) }
        : {};
      return adding({ id, type: reportedType(step.type), ...sealed });
    }
    case 'enable-auto-unlock':
      return { ...adding({ id, type: 'ExternalKey', autoUnlock: true }), autoUnlock: true };
    case 'remove-protector':
      return { protectors: state.protectors?.filter((protector) => protector.id !== step.protectorId) };
    case 'encrypt':
      return step.skipHardwareTest
        ? { method: step.method, status: 'EncryptionInProgress', percent: 0 }
        : { method: step.method, hardwareTest: 'Pending' };
    case 'decrypt':
      return { status: 'DecryptionInProgress', protection: 'Off', suspendCount: null };
    case 'resume-conversion':
      return { status: isDecrypting(state) ? 'DecryptionInProgress' : 'EncryptionInProgress' };
    case 'suspend-protection':
      return { protection: 'Off', suspendCount: step.rebootCount };
    case 'resume-protection':
      return { protection: 'On', suspendCount: null };
    default:
      return {};
  }
}

function withValues(device: DeviceFacts, values: RegistryValue[]): DeviceFacts {
  const registry = { ...device.registry };
  for (const { area, name, value } of values) {
    const others = Object.entries(registry[area] ?? {}).filter(([other]) => other.toLowerCase() !== name.toLowerCase());
    registry[area] = { ...Object.fromEntries(others), [name]: value };
  }
  return { ...device, registry };
}

/** The machine just after a step. `newId` names the protector that the step adds, if it adds one. */
export function predict(machine: Machine, step: Step, newId: string): Machine {
  const { device } = machine;
  if (step.step === 'initialize-tpm') return { ...machine, device: { ...device, tpm: { ...device.tpm, ready: true } } };
  if (step.step === 'apply-baseline') return { ...machine, device: withValues(device, step.values) };
  if (step.step === 'set-firmware') return { ...machine, staged: step.setting };
  if (step.step === 'update-secure-boot') {
    return device.secureBootCertificates === 'Updated' ? machine : { ...machine, staged: 'certificates' };
  }
  if (step.step === 'restart' || step.step === 'run-check') return machine;
  return changeVolumes(machine, (state, { id }) =>
    id === step.volumeId ? effectOn(state, step, device, newId) : undefined,
  );
}

function converted(state: BitLockerState, points: number): Partial<BitLockerState> | undefined {
  const { status, percent, suspendCount } = state;
  if (status === 'EncryptionInProgress') {
    const reached = (percent ?? 0) + points;
    const protection = typeof suspendCount === 'number' ? 'Off' : 'On';
    return reached < 100 ? { percent: reached } : { status: 'FullyEncrypted', percent: 100, protection };
  }
  if (status !== 'DecryptionInProgress') return undefined;
  const left = (percent ?? 100) - points;
  if (left > 0) return { percent: left };
  return { status: 'FullyDecrypted', percent: 0, method: 'None', protectors: [], autoUnlock: false };
}

/** The machine once running conversions have moved on by so many percent; 100 ends them. */
export function afterConversion(machine: Machine, points: number): Machine {
  const next = changeVolumes(machine, (state) => converted(state, points));
  const released = usesAutoUnlock(machine.volumes) && !usesAutoUnlock(next.volumes);
  return released ? changeVolumes(next, () => ({ autoUnlockKeysStored: false })) : next;
}

export function afterRestart(machine: Machine, bootedAt: string): Machine {
  const device = { ...machine.device, bootedAt, bootId: (machine.device.bootId ?? 0) + 1 };
  if (machine.staged === 'certificates') device.secureBootCertificates = 'Updated';
  if (machine.staged === 'secureBoot') device.secureBoot = true;
  if (machine.staged === 'tpm') device.tpm = { ...device.tpm, present: true, ready: true };
  return changeVolumes({ device, volumes: machine.volumes }, (state) => {
    if (state.hardwareTest === 'Pending') return { hardwareTest: 'None', status: 'EncryptionInProgress', percent: 0 };
    if (!isSuspended(state) || !state.suspendCount) return undefined;
    return state.suspendCount > 1 ? { suspendCount: state.suspendCount - 1 } : { protection: 'On', suspendCount: null };
  });
}
