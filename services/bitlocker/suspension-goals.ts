// Goals that suspend protection of the system drive for a while.
import type { DeviceFacts, Protector } from '../model/report.js';
import type { FirmwareSetting } from '../model/step.js';
import { beforeAdding, provideUnlock, withoutPcrs } from './add-protector.js';
import {
  attemptsAt,
  blocked,
  converting,
  done,
  lastDone,
  mayHaveRun,
  needsAgent,
  obtainGuard,
  on,
  type Progress,
  restart,
  restartedSince,
  run,
  unreadable,
} from './decisions.js';
import { firmwareNames } from './describe.js';
import { type Drive, driveOf, isEncrypted, isPlain, isProtected, isSuspended, systemVolume } from './drives.js';
import { configuredPcrs } from './group-policy.js';
import { defaultPcrs, pcrProblem, samePcrs } from './pcrs.js';
import { guardOf, tpmProtectors, unlocksUnaided } from './protectors.js';
import { unlessRefused } from './refusals.js';
import type { Decision } from './types.js';

const UNTIL_RESUMED = 0;

export function suspend(progress: Progress, drive: Drive, rebootCount: number): Decision {
  const guard = guardOf(progress, drive);
  return guard ? run({ step: 'suspend-protection', rebootCount, ...on(drive), guard }) : obtainGuard(progress, drive);
}

export function resume(progress: Progress, drive: Drive): Decision {
  const guard = guardOf(progress, drive);
  if (!guard) return obtainGuard(progress, drive);
  return provideUnlock(progress, drive, guard) ?? run({ step: 'resume-protection', ...on(drive), guard });
}

export function onSystemDrive(progress: Progress, decide: (drive: Drive) => Decision): Decision {
  const volume = systemVolume(progress.volumes);
  const drive = driveOf(volume);
  return drive ? decide(drive) : unreadable(volume);
}

const notEncrypted = (drive: Drive): Decision => blocked(`${drive.name} is not fully encrypted. Choose Fix first.`);

export const suspendOnce = (progress: Progress): Decision =>
  onSystemDrive(progress, (drive) => {
    if (isSuspended(drive) || lastDone(progress, 'suspend-protection')) return done;
    return isEncrypted(drive) ? suspend(progress, drive, 1) : notEncrypted(drive);
  });

/** A protector keeps its PCR list for life. Only a plain one can be made anew without its user, and only if that helps. */
function worthReplacing(progress: Progress, drive: Drive): Protector | undefined {
  const { device } = progress;
  const [only, ...others] = tpmProtectors(drive);
  if (only?.type !== 'Tpm' || others.length > 0 || mayHaveRun(progress, 'add-protector')) return undefined;
  const { pcrs } = progress.policy.bitLocker;
  const helps = pcrs
    ? only.pcrs?.length && !samePcrs(only.pcrs, pcrs)
    : pcrProblem(only.pcrs, device) && !pcrProblem(configuredPcrs(device) ?? defaultPcrs(device), device);
  return helps && !beforeAdding(progress, drive, 'Tpm') ? only : undefined;
}

/** If Windows refuses the PCRs of the policy, its own are better than a drive that stays suspended. */
function resumeWithAnyProfile(progress: Progress, drive: Drive): Decision {
  const decision = resume(progress, drive);
  return unlessRefused(progress, decision).kind === 'blocked' ? resume(withoutPcrs(progress), drive) : decision;
}

/** Resuming seals the TPM to the way that the device starts now. */
export const reseal = (progress: Progress): Decision =>
  onSystemDrive(progress, (drive) => {
    if (!isEncrypted(drive)) return notEncrypted(drive);
    const stale = worthReplacing(progress, drive);
    if (isProtected(drive)) {
      if (lastDone(progress, 'suspend-protection') || mayHaveRun(progress, 'resume-protection')) {
        const refusal = attemptsAt(progress, 'add-protector').find(
          ({ step }) => unlessRefused(progress, run(step)).kind === 'blocked',
        );
        return refusal ? unlessRefused(progress, run(refusal.step)) : done;
      }
      if (tpmProtectors(drive).length === 0)
        return blocked(`${drive.name} has no TPM protector. Choose Fix to add one.`);
      if (!unlocksUnaided(progress, drive)) return blocked('The TPM is not ready. Check it in the firmware.');
      const unfit = progress.policy.bitLocker.pcrs && needsAgent(progress, 'pcrs', 'set the PCRs of the policy');
      if (unfit) return unfit;
      // While the protector is being replaced, a restart must not turn protection back on.
      return suspend(progress, drive, stale ? UNTIL_RESUMED : 1);
    }
    const guard = guardOf(progress, drive);
    if (!stale || !guard || drive.suspendCount !== UNTIL_RESUMED) return resumeWithAnyProfile(progress, drive);
    return run({ step: 'remove-protector', protectorId: stale.id, ...on(drive), guard });
  });

export const firmwareState = (device: DeviceFacts, setting: FirmwareSetting): boolean | null | undefined =>
  setting === 'tpm' ? device.tpm?.present : device.secureBoot;

/** How the change has ended. Undefined while it has not. */
function firmwareOutcome(progress: Progress, setting: FirmwareSetting): Decision | undefined {
  const { device } = progress;
  const byHand = `Turn on ${firmwareNames[setting]} in the firmware set-up.`;
  if (firmwareState(device, setting)) return done;
  if (!/lenovo/i.test(device.manufacturer ?? '')) return blocked(`Only Lenovo firmware can be set remotely. ${byHand}`);
  if (setting === 'secureBoot' && device.firmware !== 'uefi') {
    return blocked('With Secure Boot on, a device that does not use UEFI would not start. Run mbr2gpt first.');
  }
  const last = attemptsAt(progress, 'set-firmware').at(-1);
  if (last?.outcome === 'failed') return blocked(`${last.message ?? 'The firmware refused the change.'} ${byHand}`);
  return last?.outcome === 'done' && restartedSince(progress, last)
    ? blocked(`The change did not last. ${byHand}`)
    : undefined;
}

export const setFirmware = (progress: Progress, setting: FirmwareSetting): Decision =>
  onSystemDrive(progress, (drive) => {
    // Windows counts the restart itself. While it is still due, resuming would seal the TPM to the old firmware.
    const due = isSuspended(drive) && drive.suspendCount === 1 && mayHaveRun(progress, 'suspend-protection');
    const early = due && lastDone(progress, 'set-firmware') && !firmwareState(progress.device, setting);
    const outcome = early ? undefined : firmwareOutcome(progress, setting);
    if (outcome)
      return isSuspended(drive) && mayHaveRun(progress, 'suspend-protection') ? resume(progress, drive) : outcome;
    if (isProtected(drive)) return suspend(progress, drive, 1);
    if (drive.status.endsWith('InProgress') && !isEncrypted(drive)) return converting(drive);
    const atRest = isEncrypted(drive) || isPlain(drive);
    if (!atRest) return blocked(`${drive.name} is part-way through encryption. Choose Fix first.`);
    if (!lastDone(progress, 'set-firmware'))
      return run({ step: 'set-firmware', mountPoint: drive.mountPoint, setting });
    return restart(progress, drive.mountPoint, `to turn on ${firmwareNames[setting]}`);
  });
