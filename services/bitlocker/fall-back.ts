// What a job does when it has decrypted a drive and Windows then refuses what policy asks for.
import type { Volume } from '../model/report.js';
import { type Attempt, ciphers, type Encryption, policyProtectors } from '../model/step.js';
import { addProtector, provideUnlock, withoutPcrs } from './add-protector.js';
import { attemptsAt, obtainGuard, type Progress } from './decisions.js';
import { type Drive, isEncrypted } from './drives.js';
import { encrypt } from './encrypt.js';
import { enforcedCipher } from './group-policy.js';
import { guardOf, unlocksUnaided } from './protectors.js';
import { unlessRefused } from './refusals.js';
import type { Decision } from './types.js';

/** What the drive had, if this job decrypted it. */
export function formerEncryption(progress: Progress, drive: Drive): Encryption | undefined {
  const step = attemptsAt(progress, 'decrypt', drive).find(({ outcome }) => outcome !== 'failed')?.step;
  return step?.step === 'decrypt' ? (step.had ?? { method: 'Unknown', protectors: [] }) : undefined;
}

function waysBack(progress: Progress, drive: Drive, had: Encryption): (Decision | undefined)[] {
  const guard = guardOf(progress, drive);
  if (!guard) return [obtainGuard(progress, drive)];
  if (unlocksUnaided(progress, drive)) {
    const former = ciphers.filter(
      (cipher) => cipher === had.method && !enforcedCipher(progress.device, drive.isSystem),
    );
    return [undefined, ...former, 'any' as const].map((cipher) => encrypt(progress, drive, guard, cipher));
  }
  // The strongest first, since a plain TPM protector would cancel a PIN.
  const former = [...policyProtectors]
    .reverse()
    .filter((type) => type !== 'RecoveryPassword')
    .filter((type) => had.protectors.includes(type));
  const opening = former.filter((type) => type !== 'AdAccountOrGroup' || !drive.isSystem);
  // A PCR list may be the very thing that Windows refused.
  const lenient = withoutPcrs(progress);
  return [...opening.map((type) => addProtector(lenient, drive, guard, type)), provideUnlock(lenient, drive, guard)];
}

/** The next move towards the encryption that the drive had. Undefined once every way back is closed. */
export function fallBack(progress: Progress, drive: Drive, had: Encryption): Decision | undefined {
  // A failed hardware test is repeated once, and never skipped: the device might not start again.
  const tests = attemptsAt(progress, 'encrypt', drive).filter(({ outcome }) => outcome === 'done').length;
  if (drive.hardwareTest === 'Failed' && tests > 1) return undefined;
  return waysBack(progress, drive, had).find((way) => way && unlessRefused(progress, way).kind !== 'blocked');
}

/** The volumes that a job began to decrypt, and that are neither encrypted again nor on their way there. */
export const leftUnprotected = (volumes: Volume[], attempts: Attempt[]): Volume[] =>
  volumes.filter(
    ({ id, bitLocker: state }) =>
      attempts.some(({ step, outcome }) => step.step === 'decrypt' && step.volumeId === id && outcome !== 'failed') &&
      !(state && (isEncrypted(state) || state.locked || state.status === 'EncryptionInProgress')),
  );
