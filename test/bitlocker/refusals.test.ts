import { expect, test } from 'vitest';
import { assess } from '../../services/bitlocker/assess.js';
import { restartedSince } from '../../services/bitlocker/decisions.js';
import { plan } from '../../services/bitlocker/plan.js';
import { isWatched } from '../../services/forecast/watch.js';
import type { Goal } from '../../services/model/step.js';
import { HOUR, isoTime, MINUTE } from '../../services/model/time.js';
import { defaultPolicy, policyLayerSchema } from '../../services/settings/policy.js';
import { Job } from './run-job.js';
import { decrypted, drive, NOW, situationOf } from './situations.js';

const again: Goal = { kind: 're-encrypt', protectorIds: ['Tpm'] };
const fve = (values) => ({ device: { registry: { fve: values } } });
const pin = { secrets: new Set(['pin'] as const) };

test.each<[string, any, any, RegExp]>([
  [
    'a weaker enforced cipher',
    fve({ EncryptionMethodWithXtsOs: 6 }),
    { encryptionMethod: 'XtsAes256' },
    /enforces XTS-AES 128 \(EncryptionMethodWithXtsOs\).*XTS-AES 256/,
  ],
  [
    'an unconfigured start-up policy',
    { ...fve({}), ...pin },
    { keyProtectorType: 'TpmPin' },
    /UseAdvancedStartup is not 1/,
  ],
  [
    'a short PIN',
    {
      ...fve({ UseAdvancedStartup: 1, MinimumPIN: 8 }),
      ...pin,
      secretShapes: { pin: { length: 6, digitsOnly: true } },
    },
    { keyProtectorType: 'TpmPin' },
    /8 to 20/,
  ],
  [
    'a thin disk that must be fully encrypted',
    { ...fve({ OSEncryptionType: 1 }), volumes: [{ ...drive('C:'), thin: true }] },
    {},
    /thin-provisioned/,
  ],
  [
    'unreadable group policy',
    { device: { unreadable: [{ part: 'registry.fve', message: '' }] } },
    {},
    /could not be read/,
  ],
  ['an agent that cannot set PCRs', {}, { pcrs: [7, 11] }, /agent is too old/],
])('nothing is decrypted with %s', (_, changes, policy, reason) => {
  expect(plan(situationOf(changes, policy), again)).toMatchObject({
    steps: [],
    blocked: expect.stringMatching(reason),
  });
});

test('the wanted protector and a required backup are rehearsed before decryption', () => {
  const situation = situationOf(
    { ...fve({ UseAdvancedStartup: 1, OSRequireActiveDirectoryBackup: 1 }), ...pin },
    { keyProtectorType: 'TpmPin' },
  );
  expect(
    plan(situation, again)
      .steps.slice(0, 3)
      .map(({ step }) => step),
  ).toEqual(['add-protector', 'back-up-key', 'decrypt']);
});

test.each([
  ['the cipher', 'XtsAes256', { encryptionMethod: 'XtsAes256' }, { cipher: 'Aes256' }],
  ['the protector', 'Tpm', { keyProtectorType: 'Tpm' }, { keys: [{ type: 'RecoveryPassword' }, { type: 'Password' }] }],
])('a job falls back to %s that the drive had, and does not say done', (_, refuses, policy: any, had) => {
  const hardware: any = {
    tpm: 'ready',
    uefi: true,
    secureBoot: true,
    refuses,
    fve: { UseAdvancedStartup: 1, EnableBDEWithNoTPM: 1 },
  };
  const keys = [
    { id: 'Tpm', type: 'Password' },
    { id: 'old', type: 'RecoveryPassword' },
  ];
  const disk = {
    letter: 'C:',
    system: true,
    state: 'encrypted',
    clearKey: null,
    cipher: 'Aes256',
    test: 'None',
    locked: false,
    keys,
  } as const;
  const job = new Job({ hardware, disks: [disk], policy, hasSecrets: true });
  expect(job.run(again).kind).toBe('blocked');
  expect(job.windows.system).toMatchObject({ state: 'encrypted', ...had });
});

test('a drive that starts by a key file is protected again after the certificates are updated', () => {
  const hardware: any = { tpm: 'ready', uefi: true, secureBoot: true, fve: {}, certificates: 'suspension' };
  const disk: any = {
    letter: 'C:',
    system: true,
    state: 'encrypted',
    clearKey: null,
    cipher: 'Aes256',
    test: 'None',
    keys: [{ id: 'key', type: 'ExternalKey' }],
  };
  const job = new Job({ hardware, disks: [disk], policy: {}, hasSecrets: false });
  expect([job.run({ kind: 'secure-boot-certificates' }).kind, job.windows.system.clearKey]).toEqual(['done', null]);
});

test.each([
  ['a second of drift', { moved: 1000 }, false],
  ['an hour of drift', { moved: HOUR }, false],
  ['a clock that was set forward', { moved: 5 * HOUR, clockSkew: 5 * HOUR }, false],
  ['Fast Startup', { moved: 1000, bootId: 8 }, false],
  ['a later time with the same count', { moved: 3 * HOUR, bootId: 7 }, false],
  ['a restart', { moved: 2 * HOUR + MINUTE }, true],
  ['a counted restart', { moved: 2 * HOUR + MINUTE, bootId: 8 }, true],
])('%s', (_, { moved, clockSkew = 0, bootId }: any, restarted) => {
  const booted = NOW - 2 * HOUR;
  const attempt: any = { at: NOW, handedAt: NOW, bootedAt: isoTime(booted), bootId: 7 };
  expect(
    restartedSince(situationOf({ clockSkew, device: { bootId, bootedAt: isoTime(booted + moved) } }), attempt),
  ).toBe(restarted);
});

test("a finding quotes Windows' newest error, and what a PCR measures", () => {
  const bitLockerError = { id: 853, at: isoTime(NOW), message: 'TPM is not available.' };
  expect(assess(situationOf({ c: decrypted, device: { bitLockerError } })).findings[0].message).toMatch(
    /event 853 of 2026-12-19: TPM is not/,
  );
  const protectors = [{ id: 'Tpm', type: 'Tpm' as const, pcrs: [5, 7, 11] }];
  expect(assess(situationOf({ c: { protectors } })).findings.at(-1)?.message).toContain('PCR 5 (the partition table)');
});

test('a cloud drive raises no second space alert, and a temporary disk is still watched', () => {
  const watched = (label: string) => isWatched({ id: 'G', mountPoint: 'G:', label }, defaultPolicy.forecast);
  expect(['Google Drive', 'Temporary Storage'].map(watched)).toEqual([false, true]);
});

test.each([[[7]], [[11, 24]], [[]], ['7,11']])('the PCRs %j are refused', (pcrs) => {
  expect(policyLayerSchema.safeParse({ bitLocker: { pcrs } }).success).toBe(false);
});

test.each(['keys', 'temporary'] as const)('a mountPoint that names a %s volume encrypts nothing', (purpose) => {
  const situation = situationOf(
    { volumes: [drive('C:'), { ...drive('E:', decrypted), purpose }] },
    { mountPoint: 'E:', keyProtectorType: 'RecoveryPassword' },
  );
  expect(plan(situation, { kind: 'comply' })).toMatchObject({
    steps: [],
    blocked: expect.stringMatching(/a data drive at E:, which is Azure's .*Correct mountPoint/),
  });
});

test('an enforced cipher is named before anyone is told to choose Re-encrypt', () => {
  const situation = situationOf(fve({ EncryptionMethodWithXtsOs: 6 }), { encryptionMethod: 'XtsAes256' });
  expect(plan(situation, { kind: 'comply' }).blocked).toMatch(/^Group policy or Intune enforces XTS-AES 128/);
  expect(assess(situation).findings[0].message).toContain('group policy or Intune enforces XTS-AES 128');
});

test('a fragile profile that the policy itself asks for says so', () => {
  const pcrs = [5, 7, 11];
  const situation = situationOf({ c: { protectors: [{ id: 'Tpm', type: 'Tpm', pcrs }] } }, { pcrs });
  expect(assess(situation).findings.at(-1)?.message).toContain('as the pcrs setting asks');
});

test('a profile that relies on Secure Boot alone is not used where Secure Boot is off', () => {
  const changes = { c: decrypted, device: { secureBoot: false, capabilities: ['pcrs'] } };
  const blockedWith = (pcrs: number[]) => plan(situationOf(changes, { pcrs }), { kind: 'comply' }).blocked;
  expect([blockedWith([7, 11]), blockedWith([0, 4, 7, 11])]).toEqual([expect.stringContaining('Secure Boot'), null]);
});
