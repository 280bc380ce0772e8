import { letterOf } from '../forecast/thresholds.js';
import type { BitLockerState, Volume } from '../model/report.js';
import { plural } from '../model/text.js';
import { HOUR } from '../model/time.js';
import { cipherName, protectorNames, wantedProtectorNames } from './display-names.js';
import {
  type Drive,
  driveOf,
  hasWeakCipher,
  isDecrypting,
  isProtected,
  isSuspended,
  missingFact,
  nameOf,
} from './drives.js';
import { asAdvice, type FindingCode, finding } from './findings.js';
import { enforcedCipher } from './group-policy.js';
import { describePcrs, pcrProblem, samePcrs } from './pcrs.js';
import {
  bypassesOf,
  hasProtector,
  recoveryPasswords,
  tpmProtectors,
  tpmUnusable,
  unlocksUnaided,
  wantedProtector,
} from './protectors.js';
import type { Finding, Situation } from './types.js';

/** A suspension that ends by itself, and has not yet outlasted the grace period. */
export function inGracePeriod(situation: Situation, drive: Drive): boolean {
  const { now, unprotectedSince, policy } = situation;
  const since = Object.hasOwn(unprotectedSince, drive.id) ? (unprotectedSince[drive.id] ?? now) : now;
  const timed = drive.isSystem && isSuspended(drive) && (drive.suspendCount ?? 0) > 0;
  return timed && now - since < policy.bitLocker.suspensionGraceHours * HOUR && unlocksUnaided(situation, drive);
}

type Case = [code: FindingCode, predicate: string];

function stateOf(situation: Situation, state: BitLockerState, drive: Drive | undefined): Case | undefined {
  const progress = typeof state.percent === 'number' ? ` (${Math.floor(state.percent)}% encrypted)` : '';
  if (state.status === 'FullyDecrypted') {
    if (state.hardwareTest === 'Failed') return ['hardware-test-failed', 'is not encrypted: its hardware test failed'];
    if (state.hardwareTest === 'Pending') return ['hardware-test-pending', 'will be encrypted after the next restart'];
    return ['unencrypted', 'is not encrypted'];
  }
  if (state.status === 'EncryptionInProgress') return ['encrypting', `is being encrypted${progress}`];
  if (state.status === 'DecryptionInProgress') return ['decrypting', `is being decrypted${progress}`];
  if (state.status === 'EncryptionSuspended') return ['conversion-paused', `has paused its encryption${progress}`];
  if (state.status === 'DecryptionSuspended') return ['conversion-paused', `has paused its decryption${progress}`];
  if (!isSuspended(state)) return undefined;
  if (drive && inGracePeriod(situation, drive)) {
    return ['suspended-for-update', `is suspended for ${plural(drive.suspendCount ?? 1, 'restart')}`];
  }
  return state.protectors?.every(({ type }) => type === 'RecoveryPassword')
    ? ['waiting-for-activation', 'is encrypted, but protection was never turned on']
    : ['suspended', 'is encrypted, but protection is suspended'];
}

function recoveryOf({ escrowed }: Situation, state: BitLockerState): Case | undefined {
  if (!state.protectors) return undefined;
  const passwords = recoveryPasswords(state);
  if (passwords.length === 0) return ['no-recovery-password', 'has no recovery password'];
  if (passwords.some(({ id }) => escrowed.has(id))) return undefined;
  return ['password-not-escrowed', 'has no recovery password that the vault holds'];
}

function cipherOf({ policy, device }: Situation, state: BitLockerState): Case | undefined {
  const wanted = policy.bitLocker.encryptionMethod;
  if (state.method === 'Hardware') return ['hardware-encryption', `relies on the drive's own encryption`];
  if (!hasWeakCipher(state, wanted)) return undefined;
  const enforced = enforcedCipher(device, state.volumeType === 'OperatingSystem')?.cipher;
  const conflicts = enforced && hasWeakCipher({ method: enforced }, wanted);
  const conflict = conflicts
    ? `, but group policy or Intune enforces ${cipherName(enforced)}. Make the two agree first`
    : '';
  return ['wrong-cipher', `uses ${cipherName(state.method)}, and policy asks for ${cipherName(wanted)}${conflict}`];
}

function protectorFindings(situation: Situation, drive: Drive): Finding[] {
  const found: Finding[] = [];
  const add = ([code, predicate]: Case, binding: boolean): void => {
    const one = finding(code, `${drive.name} ${predicate}.`, drive);
    found.push(binding ? one : asAdvice(one));
  };
  const wanted = wantedProtector(situation, drive);
  const sealed = tpmProtectors(drive);
  if (wanted !== 'RecoveryPassword' && !hasProtector(drive, wanted)) {
    add(['wrong-protector', `lacks the protector that policy asks for: ${wantedProtectorNames[wanted]}`], true);
  } else if (isProtected(drive) && !unlocksUnaided(situation, drive)) {
    const mendable = drive.isSystem && !tpmUnusable(situation.device);
    add(['no-unlock-protector', 'needs its recovery password after every start'], mendable);
  }
  const [againstPolicy] = bypassesOf(drive, wanted);
  const bypass = againstPolicy ?? sealed.flatMap(({ type }) => bypassesOf(drive, type))[0];
  if (bypass)
    add(
      ['tpm-cancels-pin', `has a weaker protector (${protectorNames[bypass.type]}) beside a stronger one`],
      Boolean(againstPolicy),
    );
  const chosen = situation.policy.bitLocker.pcrs;
  const other = chosen && sealed.find(({ pcrs }) => pcrs?.length && !samePcrs(pcrs, chosen))?.pcrs;
  if (other)
    add(
      ['pcr-differs', `is sealed to ${describePcrs(other, situation.device)}; policy asks for ${chosen.join(', ')}`],
      false,
    );
  const problems = sealed.flatMap(({ pcrs }) => pcrProblem(pcrs, situation.device) ?? []);
  const problem = problems.find(({ code }) => code !== 'pcr-fragile') ?? problems[0];
  const cause = chosen && !other ? ', as the pcrs setting asks' : '';
  if (problem) add([problem.code, `has a PCR profile that ${problem.detail}${cause}`], true);
  return found;
}

const findingsOn = (volume: Volume, cases: (Case | undefined)[]): Finding[] =>
  cases.flatMap((one) => (one ? finding(one[0], `${nameOf(volume)} ${one[1]}.`, volume) : []));

const holdsKeys = (state: BitLockerState): boolean =>
  Boolean(state.status) && state.status !== 'FullyDecrypted' && !isDecrypting(state);

export function requiredVolumeFindings(situation: Situation, volume: Volume): Finding[] {
  const state = volume.bitLocker;
  if (state?.locked) return findingsOn(volume, [['locked', 'is locked, so its state is unknown']]);
  const fact = missingFact(state);
  const gap: Case | undefined = fact ? ['state-unknown', `was reported without its ${fact}`] : undefined;
  if (!state) return findingsOn(volume, [gap]);
  const drive = driveOf(volume);
  const cases = [stateOf(situation, state, drive), gap];
  if (!holdsKeys(state)) return findingsOn(volume, cases);
  const found = findingsOn(volume, [...cases, recoveryOf(situation, state), cipherOf(situation, state)]);
  return drive ? [...found, ...protectorFindings(situation, drive)] : found;
}

/** Policy asks nothing of this volume, but someone will still want its key one day. */
export function otherVolumeFindings(situation: Situation, volume: Volume): Finding[] {
  const state = volume.bitLocker;
  // The stick for startup keys has to stay readable.
  const holdsStartupKey = letterOf(situation.policy.bitLocker.pathOrAdAccount?.slice(0, 2)) === volume.mountPoint;
  if (volume.driveType === 'Removable' && state?.status === 'FullyDecrypted' && !holdsStartupKey) {
    return findingsOn(volume, [['removable-unencrypted', 'is a removable drive, and is not encrypted']]);
  }
  if (!state || volume.driveType !== 'Fixed' || !(state.locked || holdsKeys(state))) return [];
  const gap = recoveryOf(situation, state);
  return gap ? findingsOn(volume, [[gap[0], `is outside the policy, and ${gap[1]}`]]).map(asAdvice) : [];
}
