// Adding a way to unlock a drive, and the reasons not to.
import { letterOf } from '../forecast/thresholds.js';
import type { PolicyProtector } from '../model/step.js';
import { blocked, lastDone, needsAgent, on, type Progress, restart, restartedSince, run } from './decisions.js';
import { describeProtector, secretOf } from './describe.js';
import { type Drive, driveOf, isProtected, systemVolume } from './drives.js';
import { encryptionConflict } from './encrypt.js';
import { configuredPcrs, forbiddenBy, secretProblem } from './group-policy.js';
import { missesBootManager, samePcrs } from './pcrs.js';
import { asksFor, hasProtector, tpmProtectors, unlocksUnaided, wantedProtector } from './protectors.js';
import { registryValue } from './registry.js';
import type { Decision } from './types.js';

type Addable = Exclude<PolicyProtector, 'RecoveryPassword'>;

const takesPathOrAccount = (type: Addable): boolean =>
  asksFor(type, 'key') || type === 'RecoveryKey' || type === 'AdAccountOrGroup';

/** What has to happen before the TPM can hold a key. Where its state is unknown, Windows gets to refuse. */
function readyTpm(progress: Progress, drive: Drive): Decision | undefined {
  const { tpm } = progress.device;
  if (tpm?.present === false) {
    return blocked(
      'Windows sees no TPM. Turn it on in the firmware, or set keyProtectorType to Password or StartupKey.',
    );
  }
  if (tpm?.ready !== false) return undefined;
  if (progress.policy.bitLocker.allowTpmOrReboot % 2 === 0) {
    return blocked('The TPM is not ready. Run Initialize-Tpm on the device, or set allowTpmOrReboot to 1 or 3.');
  }
  const initialized = lastDone(progress, 'initialize-tpm');
  if (!initialized) return run({ step: 'initialize-tpm', mountPoint: drive.mountPoint });
  if (restartedSince(progress, initialized)) return blocked('The TPM is still not ready. Check it in the firmware.');
  return restart(progress, drive.mountPoint, 'to finish initializing the TPM');
}

/** Why Windows would refuse the protector, or why nobody could use it. */
function objection(progress: Progress, drive: Drive, type: Addable): string | undefined {
  const { device, volumes, secrets, policy } = progress;
  const path = policy.bitLocker.pathOrAdAccount;
  const secret = secretOf(type);
  const value = forbiddenBy(device, type, drive.isSystem);
  if (value) return `Group policy forbids ${describeProtector(type)} (${value}). Change it, or keyProtectorType.`;
  if (type === 'Password' && tpmProtectors(drive).length > 0) {
    return `Windows allows no password beside the TPM protector of ${drive.name}. Set keyProtectorType to TpmPin, or choose Re-encrypt.`;
  }
  if (asksFor(type, 'tpm') && drive.protectors.some((one) => one.type === 'Password')) {
    return `Windows allows no TPM protector beside the password of ${drive.name}. Set keyProtectorType to Password, or choose Re-encrypt.`;
  }
  const [pcrs, configured] = [policy.bitLocker.pcrs, configuredPcrs(device)];
  if (asksFor(type, 'tpm') && pcrs && configured && !samePcrs(pcrs, configured)) {
    return `Group policy sets PCRs ${configured.join(', ')}, and pcrs asks for ${pcrs.join(', ')}. Make the two agree.`;
  }
  if (asksFor(type, 'tpm') && pcrs && missesBootManager(pcrs, device)) {
    return 'pcrs relies on Secure Boot (PCR 7), which is off or cannot be sealed to here. Turn it on, or add PCR 4 (the boot manager).';
  }
  const unfit = (secret === 'pin' || secret === 'password') && secretProblem(progress, secret, drive.isSystem);
  if (unfit) return `${unfit} Store one that fits in the vault.`;
  if (secret && !secrets.has(secret)) {
    return `Adding ${describeProtector(type)} needs a ${secret === 'pin' ? 'PIN' : 'password'}. Store one in the vault, and tell the user.`;
  }
  if (takesPathOrAccount(type) && !path)
    return `Adding ${describeProtector(type)} needs pathOrAdAccount. Set it in the policy.`;
  if (type === 'AdAccountOrGroup' && device.joined?.domain === false) {
    return 'A domain account protector needs a domain. Join the device to one, or change keyProtectorType.';
  }
  const letter = letterOf(path?.slice(0, 2));
  const onStick = letter && volumes.some((one) => one.driveType === 'Removable' && letterOf(one.mountPoint) === letter);
  if (asksFor(type, 'key') && !onStick)
    return `The startup key must go on a USB drive, and ${path} is not one. Insert it.`;
  if (asksFor(type, 'tpm') && device.bootableMedia) return 'Bootable media is inserted. Eject it, and restart.';
  return undefined;
}

/** What has to happen before the protector can be added, if anything. */
export function beforeAdding(progress: Progress, drive: Drive, type: Addable): Decision | undefined {
  const reason = objection(progress, drive, type);
  if (reason) return blocked(reason);
  if (!asksFor(type, 'tpm')) return undefined;
  return (
    (progress.policy.bitLocker.pcrs && needsAgent(progress, 'pcrs', 'set the PCRs of the policy')) ||
    readyTpm(progress, drive)
  );
}

/** The same situation, with the choice of PCRs left to Windows. */
export const withoutPcrs = (progress: Progress): Progress => ({
  ...progress,
  policy: { ...progress.policy, bitLocker: { ...progress.policy.bitLocker, pcrs: null } },
});

export function addProtector(progress: Progress, drive: Drive, guard: string, type: Addable): Decision {
  const { pathOrAdAccount: path, pcrs } = progress.policy.bitLocker;
  const sealed = pcrs && asksFor(type, 'tpm') ? { pcrs } : {};
  const where = path && takesPathOrAccount(type) ? { pathOrAdAccount: path } : {};
  return (
    beforeAdding(progress, drive, type) ??
    run({ step: 'add-protector', type, ...where, ...sealed, ...on(drive), guard })
  );
}

function beforeAutoUnlock({ device, volumes }: Progress, drive: Drive): Decision | undefined {
  if (registryValue(device, 'fve', 'FDVRecovery') === 1 && registryValue(device, 'fve', 'FDVRecoveryKey') === 0) {
    return blocked('Group policy forbids recovery keys (FDVRecoveryKey is 0), and with them auto-unlock. Allow them.');
  }
  const system = driveOf(systemVolume(volumes));
  if (system && isProtected(system)) return undefined;
  return blocked(
    `${drive.name} would stay locked after a restart, because auto-unlock needs a protected system drive. ` +
      'Protect that first, or set keyProtectorType to Password.',
  );
}

/** The step that lets the drive open without its recovery password. Undefined where it already does. */
export function provideUnlock(progress: Progress, drive: Drive, guard: string): Decision | undefined {
  if (unlocksUnaided(progress, drive)) return undefined;
  if (!drive.isSystem)
    return beforeAutoUnlock(progress, drive) ?? run({ step: 'enable-auto-unlock', ...on(drive), guard });
  // A plain TPM protector beside one with a PIN would cancel the PIN.
  return tpmProtectors(drive).length > 0 ? readyTpm(progress, drive) : addProtector(progress, drive, guard, 'Tpm');
}

/** What stands between a decrypted drive and its protectors. Asked first, so that a hopeless job changes nothing. */
export function beforeEncrypting(progress: Progress, drive: Drive): Decision | undefined {
  const conflict = encryptionConflict(progress, drive);
  if (conflict) return conflict;
  const wanted = wantedProtector(progress, drive);
  const missing = wanted !== 'RecoveryPassword' && !hasProtector(drive, wanted);
  const obstacle = missing ? beforeAdding(progress, drive, wanted) : undefined;
  const opensDrive = wanted !== 'RecoveryKey' && !(wanted === 'AdAccountOrGroup' && drive.isSystem);
  if (obstacle || (missing && opensDrive) || unlocksUnaided(progress, drive)) return obstacle;
  if (!drive.isSystem) return beforeAutoUnlock(progress, drive);
  return tpmProtectors(drive).length > 0 ? readyTpm(progress, drive) : beforeAdding(progress, drive, 'Tpm');
}
