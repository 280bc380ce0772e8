// When a drive may be decrypted: only where that was asked for, and only if it can be encrypted again.
import type { Goal } from '../model/step.js';
import { addProtector, beforeAdding, beforeEncrypting, provideUnlock } from './add-protector.js';
import { attemptsAt, backUp, blocked, mayHaveRun, on, type Progress, run } from './decisions.js';
import { cipherName, protectorNames } from './display-names.js';
import { type Drive, hasWeakCipher, isEncrypted, usesAutoUnlock } from './drives.js';
import { encryptionConflict } from './encrypt.js';
import { forbiddenBy, requiresBackUp } from './group-policy.js';
import { asksFor, hasProtector, wantedProtector } from './protectors.js';
import type { Decision } from './types.js';

export type EncryptionGoal = Extract<Goal, { kind: 'comply' | 're-encrypt' }>;

function objection(progress: Progress, drive: Drive, approved: boolean): string | undefined {
  // A data drive that this job decrypted has let go of its key, but needs the system drive to be encrypted again.
  const needed = attemptsAt(progress, 'decrypt').length > attemptsAt(progress, 'decrypt', drive).length;
  if (drive.isSystem && (drive.autoUnlockKeysStored || usesAutoUnlock(progress.volumes) || needed)) {
    return `${drive.name} holds the auto-unlock keys of data drives. Give those a password and turn auto-unlock off first.`;
  }
  if (progress.device.unreadable?.some(({ part }) => part === 'registry' || part === 'registry.fve')) {
    return `Group policy could not be read, so Windows might refuse to encrypt ${drive.name} again. Read the agent's log.`;
  }
  const value = forbiddenBy(progress.device, 'RecoveryPassword', drive.isSystem);
  if (value)
    return `Group policy forbids recovery passwords (${value}), so ${drive.name} could not be encrypted again.`;
  const wanted = wantedProtector(progress, drive);
  const lost = drive.protectors.find(
    ({ type }) =>
      type !== 'ExternalKey' && (['secret', 'key'] as const).some((one) => asksFor(type, one) && !asksFor(wanted, one)),
  );
  if (lost && !approved) {
    return `Decrypting ${drive.name} would drop a protector (${protectorNames[lost.type]}). Set keyProtectorType to match, or choose Re-encrypt.`;
  }
  return undefined;
}

/** Tries on the encrypted drive what will be needed afterwards, so that a refusal comes while it costs nothing. */
function rehearse(progress: Progress, drive: Drive, guard: string): Decision | undefined {
  const { device } = progress;
  const wanted = wantedProtector(progress, drive);
  // Only a protector that is in the way, like the TPM's for a password, can still raise an objection here.
  if (wanted !== 'RecoveryPassword' && !hasProtector(drive, wanted) && !beforeAdding(progress, drive, wanted)) {
    return addProtector(progress, drive, guard, wanted);
  }
  const directory = device.joined?.domain === false ? 'entra' : 'ad';
  const copy = requiresBackUp(device, drive.isSystem) ? backUp(progress, drive, guard, [directory]) : undefined;
  return copy ?? provideUnlock(progress, drive, guard);
}

/** The next move towards a fresh encryption. Undefined where the drive needs none. */
export function reEncryption(
  progress: Progress,
  drive: Drive,
  guard: string,
  goal: EncryptionGoal,
): Decision | undefined {
  const { encryptionMethod, reEncrypt } = progress.policy.bitLocker;
  const approved = goal.kind === 're-encrypt';
  const weak = hasWeakCipher(drive, encryptionMethod);
  const named = approved && drive.protectors.some(({ id }) => goal.protectorIds.includes(id));
  if (!isEncrypted(drive) || !(weak || named)) return undefined;
  if (mayHaveRun(progress, 'encrypt', drive)) {
    if (!weak) return undefined;
    return blocked(
      `Windows encrypted ${drive.name} with ${cipherName(drive.method)}. Look for a group policy that sets the cipher.`,
    );
  }
  const conflict = encryptionConflict(progress, drive);
  if (conflict) return conflict;
  if (!approved && !reEncrypt) {
    return blocked(
      `${drive.name} must be decrypted to change its cipher. Choose Re-encrypt, or set reEncrypt in the policy.`,
    );
  }
  const reason = objection(progress, drive, approved);
  if (reason) return blocked(reason);
  const bare: Drive = { ...drive, status: 'FullyDecrypted', protection: 'Off', protectors: [], autoUnlock: false };
  const had = { method: drive.method ?? 'Unknown', protectors: drive.protectors.map(({ type }) => type) };
  return (
    beforeEncrypting(progress, bare) ??
    rehearse(progress, drive, guard) ??
    run({ step: 'decrypt', had, ...on(drive), guard })
  );
}
