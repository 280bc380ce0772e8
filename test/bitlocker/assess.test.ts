import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assess } from '../../services/bitlocker/assess.js';
import { findingCatalogue } from '../../services/bitlocker/findings.js';
import { packageRoot } from '../../services/model/package-root.js';
import { DAY, HOUR, isoTime, MINUTE } from '../../services/model/time.js';
import { defaultPolicy } from '../../services/settings/policy.js';
import { type Changes, decrypted, drive, keys, NOW, situationOf } from './situations.js';

type Case = [name: string, changes: Changes, policy: any, codes: string[]];

const sealedTo = (...pcrs: number[]) => ({
  protectors: [{ id: 'T', type: 'Tpm' as const, pcrs }, ...keys('RecoveryPassword')],
});
const having = (...types: any[]) => ({ c: { protectors: keys(...types, 'RecoveryPassword') } });
const timed = { protection: 'Off', suspendCount: 1 } as const;
const locked = drive('D:', { locked: true, status: null, protection: 'Unknown' });
const daysAgo = (...days: number[]) => days.map((n) => isoTime(NOW - n * DAY));
const plain = (device: Changes['device']) => ({ c: decrypted, device });
const withBaseline = { ...defaultPolicy, baseline: { RDVDenyWriteAccess: 1 } };

const cases: Record<string, Case[]> = {
  compliant: [
    ['a healthy laptop', {}, {}, []],
    ['nothing known but the drive', { device: { firmware: null, secureBoot: null, tpm: null } }, {}, []],
    ['a stronger cipher', { c: { method: 'XtsAes256' } }, {}, []],
    ['a longer key in CBC mode', { c: { method: 'Aes256' } }, {}, []],
    ['a stronger protector', having('TpmPinStartupKey'), { keyProtectorType: 'TpmPin' }, []],
    ['a PIN where a TPM would do', having('TpmPin'), { keyProtectorType: 'Tpm' }, []],
    ['wiping free space', { c: { status: 'FullyEncryptedWipeInProgress' } }, {}, []],
    ['Server Core', { device: { os: { edition: 'ServerStandardCore' } } }, {}, []],
    ['a data drive outside the policy', { volumes: [drive('C:'), drive('D:', decrypted)] }, {}, []],
    [
      'a USB stick',
      { volumes: [drive('C:'), { ...drive('E:', decrypted), driveType: 'Removable' }] },
      { fixedDrives: true },
      ['removable-unencrypted'],
    ],
    [
      'a recovery partition',
      { volumes: [drive('C:'), { id: 'R', driveType: 'Fixed', purpose: 'recovery' }] },
      { fixedDrives: true },
      [],
    ],
    [
      'a data drive without a key',
      { volumes: [drive('C:'), drive('D:', { protectors: keys('Password') })] },
      {},
      ['no-recovery-password'],
    ],
    [
      'an update in its grace period',
      { c: timed, unprotectedSince: { 'C:': NOW - 23 * HOUR } },
      {},
      ['suspended-for-update'],
    ],
    ['a cancelled PIN that policy does not ask for', having('Tpm', 'TpmPin'), {}, ['tpm-cancels-pin']],
    ['PCR 5 on UEFI', { c: sealedTo(5, 7, 11) }, {}, ['pcr-fragile']],
    ['Secure Boot without PCR 7', { c: sealedTo(0, 2, 4, 11) }, {}, ['pcr-fragile']],
    [
      'the BIOS default PCRs',
      { c: sealedTo(0, 2, 4, 8, 9, 10, 11), device: { firmware: 'bios', secureBoot: false } },
      {},
      [],
    ],
    [
      'PCRs in group policy',
      { device: { registry: { pcrUefi: { Enabled: 1, 7: 1, 11: 0 } } } },
      {},
      ['pcr-missing-11'],
    ],
    [
      'a lockout after 5',
      { device: { registry: { system: { MaxDevicePasswordFailedAttempts: 5 } } } },
      {},
      ['lockout-threshold-low'],
    ],
    ['a lockout after 10', { device: { registry: { system: { MaxDevicePasswordFailedAttempts: 10 } } } }, {}, []],
    ['no lockout', { device: { registry: { system: { MaxDevicePasswordFailedAttempts: 0 } } } }, {}, []],
    [
      'a lockout before that of the account',
      { device: { accountLockoutThreshold: 15, registry: { system: { MaxDevicePasswordFailedAttempts: 10 } } } },
      {},
      ['lockout-threshold-low'],
    ],
    ['TPM 1.2', { device: { tpm: { present: true, ready: true, version: '1.2' } } }, {}, ['tpm-outdated']],
    [
      'other PCRs than policy names',
      { c: { protectors: [{ id: 'Tpm', type: 'Tpm', pcrs: [7, 11] }, ...keys('RecoveryPassword')] } },
      { pcrs: [0, 7, 11] },
      ['pcr-differs'],
    ],
    [
      'Secure Boot that cannot be bound',
      {
        device: { secureBootBinding: 'NotPossible' },
        c: { protectors: [{ id: 'Tpm', type: 'Tpm', pcrs: [0, 2, 4, 11] }, ...keys('RecoveryPassword')] },
      },
      {},
      [],
    ],
    [
      'no identifier',
      { device: { registry: { fve: { RDVDenyCrossOrg: 1 } } } },
      {},
      ['organization-identifier-missing'],
    ],
    [
      'all writing denied',
      { device: { registry: { fveSystem: { RDVDenyWriteAccess: 1 }, removableStorageUser: { Deny_Write: 1 } } } },
      {},
      ['deny-write-overridden'],
    ],
    [
      "Azure's key volume and a cloud drive",
      {
        volumes: [
          drive('C:'),
          { ...drive('E:', decrypted), label: 'Bek Volume' },
          { id: 'G', mountPoint: 'G:', driveType: 'Fixed', label: 'Google Drive' },
        ],
      },
      { fixedDrives: true },
      [],
    ],
    ['Secure Boot off', { device: { secureBoot: false } }, {}, ['secure-boot-off']],
    [
      'old certificates',
      { device: { secureBootCertificates: 'NotStarted' } },
      {},
      ['secure-boot-certificates-outdated'],
    ],
    ['two recovery boots', { device: { recoveryBoots: daysAgo(1, 20) } }, {}, ['repeated-recovery']],
    ['one recent recovery boot', { device: { recoveryBoots: daysAgo(1, 40) } }, {}, []],
    [
      'a full EFI partition',
      { volumes: [drive('C:'), { id: 'E', purpose: 'system', size: 1e8, free: 0 }] },
      {},
      ['system-partition-full'],
    ],
    [
      'a full recovery partition',
      { volumes: [drive('C:'), { id: 'R', purpose: 'recovery', size: 1e9, free: 0 }] },
      {},
      ['recovery-partition-full'],
    ],
    ['a slow clock', { clockSkew: -6 * MINUTE }, {}, ['clock-skew']],
    ['drift', { policy: withBaseline, device: { registry: { fveSystem: {} } } }, {}, ['baseline-drift']],
    ['a registry that was not read', { policy: withBaseline }, {}, []],
    ['an unreadable part', { device: { unreadable: [{ part: 'tpm', message: 'Denied' }] } }, {}, ['partly-unreadable']],
    ['WinRE off after encryption', { device: { winRe: false } }, {}, []],
  ],
  'non-compliant': [
    ['unencrypted', { c: decrypted }, {}, ['unencrypted']],
    [
      '100% but still converting',
      { c: { status: 'EncryptionInProgress', percent: 100, protection: 'Off' } },
      {},
      ['encrypting'],
    ],
    ['decrypting', { c: { status: 'DecryptionInProgress', protection: 'Off' } }, {}, ['decrypting']],
    ['paused', { c: { status: 'EncryptionSuspended', protection: 'Off' } }, {}, ['conversion-paused']],
    ['suspended for good', { c: { protection: 'Off', suspendCount: 0 } }, {}, ['suspended']],
    ['an update past its grace period', { c: timed, unprotectedSince: { 'C:': NOW - 24 * HOUR } }, {}, ['suspended']],
    [
      'a clear key alone',
      { c: { protection: 'Off', protectors: [] } },
      {},
      ['waiting-for-activation', 'no-recovery-password'],
    ],
    ['a pending test', { c: { ...decrypted, hardwareTest: 'Pending' } }, {}, ['hardware-test-pending']],
    ['a failed test', { c: { ...decrypted, hardwareTest: 'Failed' } }, {}, ['hardware-test-failed']],
    ['CBC for XTS', { c: { method: 'Aes128' } }, {}, ['wrong-cipher']],
    ['a short key', {}, { encryptionMethod: 'Aes256' }, ['wrong-cipher']],
    ['hardware encryption', { c: { method: 'Hardware' } }, {}, ['hardware-encryption']],
    ['no PIN', {}, { keyProtectorType: 'TpmPin' }, ['wrong-protector']],
    ['a cancelled PIN', having('Tpm', 'TpmPin'), { keyProtectorType: 'TpmPin' }, ['tpm-cancels-pin']],
    ['recovery at every start', having(), {}, ['no-unlock-protector']],
    ['a TPM alone', { c: { protectors: keys('Tpm') } }, {}, ['no-recovery-password']],
    ['an empty vault', { escrowed: new Set() }, {}, ['password-not-escrowed']],
    ['PCR 24', { c: sealedTo(7, 11, 24) }, {}, ['pcr-out-of-range']],
    ['no PCR 11', { c: sealedTo(7) }, {}, ['pcr-missing-11']],
    [
      'a required data drive',
      { volumes: [drive('C:'), drive('D:', decrypted)] },
      { fixedDrives: true },
      ['unencrypted'],
    ],
    [
      'a fault beside a doubt',
      { volumes: [locked, drive('C:', { method: 'Aes128' })] },
      { fixedDrives: true },
      ['wrong-cipher', 'locked'],
    ],
    ['an expired exemption', { c: decrypted }, { exemption: { reason: 'Lab', until: NOW } }, ['unencrypted']],
    ['no TPM', plain({ tpm: { present: false, ready: false } }), {}, ['unencrypted', 'tpm-missing']],
    ['an unready TPM', plain({ tpm: { present: true, ready: false } }), {}, ['unencrypted', 'tpm-not-ready']],
    ['BIOS', plain({ firmware: 'bios', secureBoot: false }), {}, ['unencrypted', 'legacy-bios']],
    ['no WinRE', plain({ winRe: false }), {}, ['unencrypted', 'winre-disabled']],
    ['an ISO', plain({ bootableMedia: true }), {}, ['unencrypted', 'bootable-media']],
    ['Windows 10 1803', plain({ os: { build: '10.0.17134.1' } }), {}, ['unencrypted', 'build-too-old']],
    [
      'a standard user',
      plain({ standardUser: true, registry: { mdmBitLocker: { AllowStandardUserEncryption: 1 } } }),
      {},
      ['unencrypted', 'standard-user-blocked'],
    ],
    [
      'a prompt',
      plain({ registry: { mdmBitLocker: { RequireDeviceEncryption: 1 } } }),
      {},
      ['unencrypted', 'encryption-prompts-user'],
    ],
    [
      'a required PIN',
      plain({ registry: { fve: { UseAdvancedStartup: 1, UseTPMPIN: 1 } } }),
      {},
      ['unencrypted', 'group-policy-conflict'],
    ],
  ],
  unknown: [
    ['a locked required drive', { volumes: [drive('C:'), locked] }, { mountPoint: 'D:' }, ['locked']],
    ...['status', 'protection', 'method', 'protectors'].map(
      (field): Case => [`no ${field}`, { c: { [field]: null } }, {}, ['state-unknown']],
    ),
    [
      'a fixed drive that was not read',
      { volumes: [drive('C:'), { ...drive('D:'), bitLocker: null }] },
      { fixedDrives: true },
      ['state-unknown'],
    ],
    [
      'a drive of unknown type',
      { volumes: [drive('C:'), { ...drive('D:'), driveType: null }] },
      { fixedDrives: true },
      ['volume-missing'],
    ],
    ['a refused volume', { incomplete: true }, {}, ['state-unknown']],
    ['no volumes', { volumes: [] }, {}, ['volume-missing']],
    ['no such letter', {}, { mountPoint: 'D:' }, ['volume-missing']],
  ],
  unsupported: [
    ...['Home', 'Windows 11 Home', 'CoreSingleLanguage'].map(
      (edition): Case => [edition, plain({ os: { edition } }), {}, ['home-edition']],
    ),
    ['a server without the feature', { device: { bitLockerFeature: false }, volumes: [] }, {}, ['feature-missing']],
  ],
  exempt: [['an exemption', { c: decrypted }, { exemption: { reason: 'Lab', until: NOW + 1 } }, ['unencrypted']]],
};

describe.each(Object.entries(cases))('%s', (expected, rows) => {
  test.each(rows)('%s', (_, changes, policy, codes) => {
    const { verdict, findings } = assess(situationOf(changes, policy));
    expect([verdict, findings.map(({ code }) => code)]).toEqual([expected, codes]);
  });
});

test('a finding names its volume and its case', () => {
  expect(assess(situationOf({ c: { method: 'Aes128' } })).findings).toEqual([
    {
      code: 'wrong-cipher',
      severity: 'warning',
      volumeId: 'C:',
      mountPoint: 'C:',
      message: 'C: uses AES-CBC 128, and policy asks for XTS-AES 128.',
    },
  ]);
});

describe('the catalogue', () => {
  test('has a case above for every code', () => {
    const raised = Object.values(cases).flatMap((rows) => rows.flatMap((row) => row[3]));
    expect(new Set(raised)).toEqual(new Set(Object.keys(findingCatalogue)));
  });

  test('has titles that fit a headline', () => {
    for (const { title } of Object.values(findingCatalogue)) expect(title).toMatch(/^\S+( \S+){1,4}$/);
  });

  test('is what docs/findings.md lists', () => {
    const page = readFileSync(join(packageRoot, 'docs/findings.md'), 'utf8');
    const rows = [...page.matchAll(/^\| `([a-z\d-]+)` \| (critical|warning|advice) \|.* \| ([^|]+) \|$/gm)];
    const catalogue = Object.entries(findingCatalogue).map(([code, { severity, fix }]) => [code, severity, fix]);
    expect(rows.map((row) => row.slice(1))).toEqual(catalogue);
  });
});
