// The kind of encryption that Windows will accept for a drive.
import type { Cipher } from '../model/step.js';
import { attemptsAt, blocked, on, type Progress, run } from './decisions.js';
import { cipherName } from './display-names.js';
import { type Drive, hasWeakCipher } from './drives.js';
import { enforcedCipher, forcedUsedSpaceOnly, requiresBackUp } from './group-policy.js';
import { explainHresult } from './hresults.js';
import { asksFor } from './protectors.js';
import type { Decision } from './types.js';

/** Not every disk says so, but Windows' refusal does. */
const isThin = (progress: Progress, drive: Drive): boolean =>
  drive.thin ||
  attemptsAt(progress, 'encrypt', drive).some(({ hresult }) =>
    explainHresult(hresult ?? '')?.name.endsWith('_ON_TP_STORAGE'),
  );

/** Why group policy keeps Windows from encrypting the drive as our policy asks. */
export function encryptionConflict(progress: Progress, drive: Drive): Decision | undefined {
  const { device } = progress;
  const wanted = progress.policy.bitLocker.encryptionMethod;
  const enforced = enforcedCipher(device, drive.isSystem);
  if (enforced && hasWeakCipher({ method: enforced.cipher }, wanted)) {
    return blocked(
      `Group policy or Intune enforces ${cipherName(enforced.cipher)} (${enforced.name}), and encryptionMethod asks for ${cipherName(wanted)}. Make the two agree.`,
    );
  }
  if (isThin(progress, drive) && forcedUsedSpaceOnly(device, drive.isSystem) === false) {
    return blocked(
      `${drive.name} is on a thin-provisioned disk, which refuses the full encryption that group policy requires (${drive.isSystem ? 'OS' : 'FDV'}EncryptionType is 1). Allow used space only.`,
    );
  }
  if (requiresBackUp(device, drive.isSystem) && device.joined?.domain === false && device.joined.entra === false) {
    return blocked(
      'Group policy requires a backup of the recovery password to a directory, and the device is joined to none. Join it first.',
    );
  }
  return undefined;
}

/** `cipher` takes the place of the one that policy leads to. With "any", Windows chooses. */
export function encrypt(progress: Progress, drive: Drive, guard: string, cipher?: Cipher | 'any'): Decision {
  const {
    device,
    policy: { bitLocker },
  } = progress;
  const enforced = enforcedCipher(device, drive.isSystem);
  const method = cipher && cipher !== 'any' ? cipher : (enforced?.cipher ?? bitLocker.encryptionMethod);
  const follows = cipher ? cipher === 'any' : enforced?.legacy;
  const usedSpaceOnly =
    forcedUsedSpaceOnly(device, drive.isSystem) ?? (bitLocker.usedSpaceOnly || isThin(progress, drive));
  // Only the system drive has a hardware test, and a password gives it nothing to test.
  const testable = drive.isSystem && drive.protectors.some(({ type }) => asksFor(type, 'tpm') || asksFor(type, 'key'));
  const skipHardwareTest = bitLocker.skipHardwareTest || !testable;
  return run({
    step: 'encrypt',
    method,
    usedSpaceOnly,
    skipHardwareTest,
    ...(follows && { followPolicy: true }),
    ...on(drive),
    guard,
  });
}
