// Findings about the device as a whole. Each needs evidence: a fact that is absent raises none.

import { fullPartitions } from '../diagnosis/partitions.js';
import type { DeviceFacts } from '../model/report.js';
import { plural } from '../model/text.js';
import { DAY, MINUTE } from '../model/time.js';
import { driftOf } from './baseline-drift.js';
import { asAdvice, type FindingCode, finding } from './findings.js';
import { configuredPcrs, forbiddenBy } from './group-policy.js';
import { pcrProblem } from './pcrs.js';
import { asksFor } from './protectors.js';
import { registryValue } from './registry.js';
import { whyStuck } from './secure-boot.js';
import type { Finding, Situation } from './types.js';

const WINDOWS_10_1809 = 17_763;
const SAFE_LOCKOUT_THRESHOLD = 10;
const KERBEROS_TOLERANCE = 5 * MINUTE;

/** Gives the finding's message where it applies. */
type Checks = [code: FindingCode, check: (device: DeviceFacts, situation: Situation) => string | false | undefined][];

function lockoutThreshold(device: DeviceFacts): string | false {
  const limit = Number(registryValue(device, 'system', 'MaxDevicePasswordFailedAttempts') ?? 0);
  // Windows treats 1 to 3 as 4.
  const [failures, account] = [Math.max(limit, 4), device.accountLockoutThreshold ?? 0];
  const comparison = failures < account ? `, before the account is locked at ${account}` : '';
  return (
    limit > 0 &&
    failures < Math.max(SAFE_LOCKOUT_THRESHOLD, account) &&
    `${failures} failed sign-ins force recovery${comparison}.`
  );
}

function recoveryBoots(device: DeviceFacts, { now, clockSkew }: Situation): string | false {
  const count = device.recoveryBoots?.filter((at) => now + clockSkew - Date.parse(at) <= 30 * DAY).length ?? 0;
  return count >= 2 && `Windows started through recovery ${count} times in 30 days.`;
}

function baselineDrift(device: DeviceFacts, { policy }: Situation): string | false {
  const drift = driftOf(policy.baseline, device).filter(({ read }) => read);
  const shown = drift.slice(0, 3).map((one) => `${one.setting} is ${one.actual ?? 'unset'}, not ${one.wanted.value}`);
  const more = drift.length > shown.length ? `; and ${drift.length - shown.length} more` : '';
  return drift.length > 0 && `${shown.join('; ')}${more}.`;
}

function skewedClock(_: DeviceFacts, { clockSkew }: Situation): string | false {
  if (Math.abs(clockSkew) <= KERBEROS_TOLERANCE) return false;
  const minutes = Math.round(Math.abs(clockSkew) / MINUTE);
  return `The clock is ${plural(minutes, 'minute')} ${clockSkew > 0 ? 'ahead' : 'behind'}.`;
}

function unreadableParts({ unreadable }: DeviceFacts): string | undefined {
  const parts = unreadable?.map(({ part }) => part).join(', ');
  return unreadable?.[0] && `Not read: ${parts}. ${unreadable[0].message}`;
}

function oldCertificates(device: DeviceFacts): string | false {
  const outdated = device.secureBoot !== false && (device.secureBootCertificates ?? 'Updated') !== 'Updated';
  return outdated && `The certificates of 2023 are not installed yet. ${whyStuck(device) ?? ''}`.trim();
}

function missingIdentifier(device: DeviceFacts): string | false {
  const value = (name: string): unknown => registryValue(device, 'fve', name);
  const named = value('IdentificationField') === 1 && value('IdentificationFieldString');
  return value('RDVDenyCrossOrg') === 1 && !named && 'RDVDenyCrossOrg is on, but no identifier is set.';
}

function overriddenDenyWrite(device: DeviceFacts): string | false {
  const area = (['removableStorage', 'removableStorageUser'] as const).find(
    (one) => registryValue(device, one, 'Deny_Write') === 1,
  );
  const whose = area === 'removableStorage' ? 'computer' : 'user';
  return (
    area !== undefined &&
    registryValue(device, 'fveSystem', 'RDVDenyWriteAccess') === 1 &&
    `The ${whose}'s "Deny write access" policy overrides RDVDenyWriteAccess.`
  );
}

const always: Checks = [
  ['tpm-outdated', ({ tpm }) => Number.parseFloat(tpm?.version ?? '') < 2 && `The TPM has version ${tpm?.version}.`],
  ['organization-identifier-missing', missingIdentifier],
  ['deny-write-overridden', overriddenDenyWrite],
  ['lockout-threshold-low', lockoutThreshold],
  [
    'secure-boot-off',
    ({ secureBoot, firmware }) => secureBoot === false && firmware !== 'bios' && 'Secure Boot is off.',
  ],
  ['secure-boot-certificates-outdated', oldCertificates],
  ['repeated-recovery', recoveryBoots],
  ['baseline-drift', baselineDrift],
  ['clock-skew', skewedClock],
  ['partly-unreadable', unreadableParts],
];

const mdm = (device: DeviceFacts, name: string): unknown => registryValue(device, 'mdmBitLocker', name);
const warnsUser = (device: DeviceFacts): boolean => mdm(device, 'AllowWarningForOtherDiskEncryption') !== 0;

function standardUser(device: DeviceFacts): string | false {
  const allowed = mdm(device, 'AllowStandardUserEncryption') === 1 && !warnsUser(device);
  const known = Boolean(device.standardUser && device.registry?.mdmBitLocker);
  return known && !allowed && 'The user is not an administrator, and MDM policy does not let such users encrypt.';
}

function oldBuild({ os }: DeviceFacts): string | false {
  const build = Number(/\d{4,}/.exec(os?.build ?? '')?.[0]);
  return build < WINDOWS_10_1809 && os?.role !== 'server' && `Build ${build} is older than Windows 10 1809.`;
}

function policyConflict(device: DeviceFacts, { policy }: Situation): string | undefined {
  const { keyProtectorType } = policy.bitLocker;
  const startup = asksFor(keyProtectorType, 'tpm') ? keyProtectorType : 'Tpm';
  const value = forbiddenBy(device, 'RecoveryPassword', true) ?? forbiddenBy(device, startup, true);
  return value && `The group policy value ${value}.`;
}

const beforeEncryption: Checks = [
  ['tpm-missing', ({ tpm }) => tpm?.present === false && 'Windows sees no TPM.'],
  ['tpm-not-ready', ({ tpm }) => tpm?.present !== false && tpm?.ready === false && 'The TPM is not initialized.'],
  ['legacy-bios', ({ firmware }) => firmware === 'bios' && 'The device starts in legacy BIOS mode.'],
  ['winre-disabled', ({ winRe }) => winRe === false && 'The Windows Recovery Environment is disabled.'],
  ['bootable-media', ({ bootableMedia }) => bootableMedia === true && 'A bootable disc or image is inserted.'],
  ['build-too-old', oldBuild],
  ['standard-user-blocked', standardUser],
  [
    'encryption-prompts-user',
    (device) => mdm(device, 'RequireDeviceEncryption') === 1 && warnsUser(device) && 'Windows asks the user first.',
  ],
  ['group-policy-conflict', policyConflict],
];

const run = (checks: Checks, situation: Situation): Finding[] =>
  checks.flatMap(([code, check]) => {
    const message = check(situation.device, situation);
    return message ? finding(code, message) : [];
  });

export function deviceAdvice(situation: Situation): Finding[] {
  const problem = pcrProblem(configuredPcrs(situation.device), situation.device);
  const profile = problem
    ? [asAdvice(finding(problem.code, `The PCR profile in group policy ${problem.detail}.`))]
    : [];
  const partitions = fullPartitions(situation.volumes).map(({ code, message }) => finding(code, message));
  return [...run(always, situation), ...profile, ...partitions];
}

/** Why Windows has not encrypted the system drive by itself. */
export const silentEncryptionAdvice = (situation: Situation): Finding[] => run(beforeEncryption, situation);

/** Why BitLocker cannot be managed here. The registry calls Home "Core"; Server Core editions only end in that word. */
export function lackOfSupport({ os, bitLockerFeature }: DeviceFacts): Finding | undefined {
  if (/\bhome|^core/i.test(os?.edition ?? '')) return finding('home-edition', 'Windows Home cannot be managed.');
  return bitLockerFeature === false ? finding('feature-missing', 'The BitLocker feature is not installed.') : undefined;
}
