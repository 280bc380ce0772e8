// The way from any state to the one that policy asks for.
import { isoTime } from '../model/time.js';
import { addProtector, beforeEncrypting, provideUnlock } from './add-protector.js';
import { isExempt } from './assess.js';
import {
  backUp,
  blocked,
  converting,
  done,
  inTurn,
  mayHaveRun,
  obtainGuard,
  on,
  type Progress,
  restart,
  run,
  unreadable,
} from './decisions.js';
import { lackOfSupport } from './device-findings.js';
import { type Drive, driveOf, isPlain, isProtected, isSuspended, scopeOf } from './drives.js';
import { encrypt } from './encrypt.js';
import { fallBack, formerEncryption } from './fall-back.js';
import { kindOf } from './findings.js';
import { pcrProblem } from './pcrs.js';
import { bypassesOf, guardOf, hasProtector, tpmProtectors, tpmUnusable, wantedProtector } from './protectors.js';
import { type EncryptionGoal, reEncryption } from './re-encryption.js';
import { unlessRefused } from './refusals.js';
import type { Decision } from './types.js';
import { inGracePeriod } from './volume-findings.js';

/** Adds the protector that policy asks for, and only then removes those that would bypass it. */
function matchProtectors(progress: Progress, drive: Drive, guard: string): Decision | undefined {
  const wanted = wantedProtector(progress, drive);
  if (wanted === 'RecoveryPassword') return undefined;
  if (!hasProtector(drive, wanted)) return addProtector(progress, drive, guard, wanted);
  const [bypass] = bypassesOf(drive, wanted);
  if (!bypass) return undefined;
  if (tpmUnusable(progress.device))
    return blocked('The TPM is not ready, so no protector is removed. Check the firmware.');
  return run({ step: 'remove-protector', protectorId: bypass.id, ...on(drive), guard });
}

/** Turns protection on, or keeps it coming. */
function protect(progress: Progress, drive: Drive, guard: string): Decision | undefined {
  if (isProtected(drive)) {
    return drive.isSystem && !tpmUnusable(progress.device) ? provideUnlock(progress, drive, guard) : undefined;
  }
  const unlock = provideUnlock(progress, drive, guard);
  if (unlock) return unlock;
  // Resuming before the update's restart would seal the TPM to the old firmware, and force recovery.
  if (inGracePeriod(progress, drive)) {
    return { kind: 'wait', until: 'restart', reason: `${drive.name} is suspended for an update, until a restart.` };
  }
  if (isSuspended(drive)) return run({ step: 'resume-protection', ...on(drive), guard });
  if (drive.status === 'EncryptionSuspended') return run({ step: 'resume-conversion', ...on(drive), guard });
  if (drive.status === 'EncryptionInProgress') return converting(drive);
  if (drive.hardwareTest === 'Pending') return restart(progress, drive.mountPoint, 'to run the hardware test');
  return encrypt(progress, drive, guard);
}

function invalidPcrs({ device }: Progress, drive: Drive): Decision | undefined {
  const problems = tpmProtectors(drive).flatMap(({ pcrs }) => pcrProblem(pcrs, device) ?? []);
  const problem = problems.find(({ code }) => code !== 'pcr-fragile');
  return problem && blocked(`The PCR profile of ${drive.name} ${problem.detail}. ${kindOf(problem.code).fix}`);
}

function towardsPolicy(progress: Progress, drive: Drive, goal: EncryptionGoal): Decision {
  if (drive.status === 'DecryptionInProgress') return converting(drive);
  if (isPlain(drive)) {
    if (drive.hardwareTest === 'Failed')
      return blocked(`The hardware test failed. ${kindOf('hardware-test-failed').fix}`);
    const first = beforeEncrypting(progress, drive);
    if (first) return first;
  }
  const guard = guardOf(progress, drive);
  if (!guard) return obtainGuard(progress, drive);
  if (drive.status === 'DecryptionSuspended') return run({ step: 'resume-conversion', ...on(drive), guard });
  const newKey = mayHaveRun(progress, 'add-recovery-password', drive) || mayHaveRun(progress, 'encrypt', drive);
  const copy = newKey ? backUp(progress, drive, guard, progress.policy.bitLocker.backUpTo) : undefined;
  const protection = protect(progress, drive, guard);
  // A directory that is down must not keep a drive unprotected, nor a long conversion delay the back-up.
  const urgent = protection?.kind === 'step' && protection.step.step !== 'restart';
  const moves = [
    reEncryption(progress, drive, guard, goal),
    matchProtectors(progress, drive, guard),
    ...(urgent ? [protection] : [copy, protection]),
    invalidPcrs(progress, drive),
  ];
  // Once the job has decrypted the drive, no refusal may end it before the drive is protected again.
  const mustFinish = !isPlain(drive) && formerEncryption(progress, drive);
  return inTurn(moves, (move = done) => (mustFinish ? unlessRefused(progress, move) : move));
}

function complyOn(progress: Progress, drive: Drive, goal: EncryptionGoal): Decision {
  const had = isPlain(drive) && formerEncryption(progress, drive);
  const decision = towardsPolicy(progress, drive, goal);
  if (!had) return decision;
  const checked = unlessRefused(progress, decision);
  return (checked.kind === 'blocked' && fallBack(progress, drive, had)) || checked;
}

export function comply(progress: Progress, goal: EncryptionGoal): Decision {
  const { exemption } = progress.policy.bitLocker;
  if (exemption && isExempt(progress)) {
    return blocked(
      `The device is exempt until ${isoTime(exemption.until)}. Remove the exemption from the policy first.`,
    );
  }
  const unsupported = lackOfSupport(progress.device);
  if (unsupported) return blocked(`${unsupported.message} ${kindOf(unsupported.code).fix}`);
  const { required, missing } = scopeOf(progress);
  const decision = inTurn(required, (volume) => {
    const drive = driveOf(volume);
    return drive ? complyOn(progress, drive, goal) : unreadable(volume);
  });
  if (decision.kind !== 'done') return decision;
  if (missing) return blocked(`The report does not show ${missing}. ${kindOf('volume-missing').fix}`);
  return progress.incomplete
    ? blocked("A volume of the report was invalid. Read the agent's log on the device.")
    : done;
}
