import { describe, expect, test } from 'vitest';
import { describeGoal, describeStep, secretFor } from '../../services/bitlocker/describe.js';
import { fixGoal, offeredGoals } from '../../services/bitlocker/goals.js';
import { plan } from '../../services/bitlocker/plan.js';
import { type Changes, decrypted, drive, keys, NOW, situationOf } from './situations.js';

const planOf = (changes: Changes, policy = {}, goal?) => {
  const situation = situationOf(changes, policy);
  return plan(situation, goal ?? fixGoal(situation));
};
const brief = ({ steps }) => steps.map((step) => [step.step, step.type ?? step.to].filter(Boolean).join(' '));

const pin = { secrets: new Set(['pin' as const]) };
const unready = { tpm: { present: true, ready: false } };
const encryption = ['add-recovery-password', 'add-protector Tpm', 'encrypt'];

describe('Fix', () => {
  test.each<[string, Changes, object, string[], string]>([
    ['encrypts, and waits for a restart', { c: decrypted }, {}, encryption, 'needed'],
    ['restarts where allowed', { c: decrypted }, { allowTpmOrReboot: 2 }, [...encryption, 'restart'], 'automatic'],
    [
      'needs no restart without the test',
      { c: decrypted },
      { allowTpmOrReboot: 3, skipHardwareTest: true },
      encryption,
      'none',
    ],
    [
      'initializes the TPM where allowed',
      { c: decrypted, device: unready },
      { allowTpmOrReboot: 1 },
      ['initialize-tpm', ...encryption],
      'needed',
    ],
    [
      'backs up a new key',
      { c: decrypted },
      { backUpTo: ['ad'], allowTpmOrReboot: 2 },
      [...encryption, 'back-up-key ad', 'restart'],
      'automatic',
    ],
    [
      'skips a directory that is not joined',
      { c: decrypted, device: { joined: { entra: false } } },
      { backUpTo: ['entra'] },
      encryption,
      'needed',
    ],
    [
      'activates',
      { c: { protection: 'Off', protectors: [] } },
      {},
      ['add-recovery-password', 'add-protector Tpm', 'resume-protection'],
      'none',
    ],
    [
      'resumes a paused conversion',
      { c: { status: 'EncryptionSuspended', protection: 'Off' } },
      {},
      ['resume-conversion'],
      'none',
    ],
    ['replaces an unreadable password', { escrowed: new Set() }, {}, ['add-recovery-password'], 'none'],
    [
      'changes protectors without decrypting',
      pin,
      { keyProtectorType: 'TpmPin' },
      ['add-protector TpmPin', 'remove-protector'],
      'none',
    ],
    ['lets an update finish', { c: { protection: 'Off', suspendCount: 1 } }, { allowTpmOrReboot: 3 }, [], 'needed'],
    [
      'changes a cipher by policy',
      { c: { method: 'Aes128' } },
      { reEncrypt: true },
      ['decrypt', ...encryption],
      'needed',
    ],
    ['re-encrypts once under force', {}, { force: true }, ['decrypt', ...encryption], 'needed'],
    [
      'gives a data drive auto-unlock',
      { volumes: [drive('C:'), drive('D:', decrypted)] },
      { fixedDrives: true },
      ['add-recovery-password', 'enable-auto-unlock', 'encrypt'],
      'none',
    ],
  ])('%s', (_, changes, policy, steps, restart) => {
    const result = planOf(changes, policy);
    expect([brief(result), result.restart, result.blocked]).toEqual([steps, restart, null]);
  });

  test.each<[string, Changes, object, RegExp]>([
    ['without a TPM', { c: decrypted, device: { tpm: { present: false } } }, {}, /no TPM/],
    ['at an unready TPM', { c: decrypted, device: unready }, { allowTpmOrReboot: 2 }, /Initialize-Tpm/],
    ['without a PIN', { c: decrypted }, { keyProtectorType: 'TpmPin' }, /needs a PIN/],
    [
      'without a USB drive',
      { c: decrypted },
      { keyProtectorType: 'StartupKey', pathOrAdAccount: 'C:\\keys' },
      /USB drive/,
    ],
    ['after a failed test', { c: { ...decrypted, hardwareTest: 'Failed' } }, { skipHardwareTest: true }, /test failed/],
    ['at a weak cipher', { c: { method: 'Aes128' } }, {}, /Re-encrypt/],
    ['at auto-unlock keys', { c: { autoUnlockKeysStored: true } }, { force: true }, /auto-unlock/],
    [
      'before it drops a PIN',
      { c: { method: 'Aes128', protectors: keys('TpmPin', 'RecoveryPassword') } },
      { reEncrypt: true },
      /drop a protector \(TPM with PIN\)/,
    ],
    ['where it could not encrypt again', { device: { bootableMedia: true } }, { force: true }, /Eject/],
    [
      'where a data drive would stay locked',
      { volumes: [drive('C:', decrypted), drive('D:', decrypted)] },
      { mountPoint: 'D:' },
      /stay locked/,
    ],
    ['on Home', { c: decrypted, device: { os: { edition: 'Home' } } }, {}, /Upgrade/],
    ['on an exempt device', { c: decrypted }, { exemption: { reason: 'Lab', until: NOW + 1 } }, /exempt/],
    ['where the state is unknown', { c: { protection: 'Off', protectors: null } }, {}, /list of protectors/],
  ])('changes nothing %s', (_, changes, policy, reason) => {
    expect(planOf(changes, policy)).toMatchObject({ steps: [], blocked: expect.stringMatching(reason) });
  });

  test('resumes even though the policy cannot be met', () => {
    const result = planOf({ c: { protection: 'Off', method: 'Aes128' } }, { keyProtectorType: 'TpmPin' });
    expect([brief(result), Boolean(result.blocked)]).toEqual([['resume-protection'], true]);
  });

  test("follows group policy's encryption type", () => {
    const { steps } = planOf({ c: decrypted, device: { registry: { fve: { OSEncryptionType: 2 } } } });
    expect(steps.at(-1)).toMatchObject({ step: 'encrypt', usedSpaceOnly: true });
  });
});

describe('other goals', () => {
  const lenovo = { manufacturer: 'LENOVO', secureBoot: false };
  const fragile = { protectors: [{ id: 'T', type: 'Tpm' as const, pcrs: [0, 1, 11] }, ...keys('RecoveryPassword')] };

  test.each<[object, Changes, object, string[]]>([
    [
      { kind: 'rotate', protectorIds: ['RecoveryPassword'] },
      {},
      { backUpTo: ['entra', 'ad'] },
      ['add-recovery-password', 'back-up-key entra', 'back-up-key ad', 'remove-protector'],
    ],
    [{ kind: 'rotate', protectorIds: ['Tpm', 'gone'] }, {}, {}, []],
    [{ kind: 'back-up', to: 'entra' }, {}, {}, ['back-up-key entra']],
    [{ kind: 'suspend' }, { escrowed: new Set() }, {}, ['add-recovery-password', 'suspend-protection']],
    [{ kind: 'reseal' }, {}, {}, ['suspend-protection', 'resume-protection']],
    [
      { kind: 'reseal' },
      { c: fragile },
      {},
      ['suspend-protection', 'remove-protector', 'add-protector Tpm', 'resume-protection'],
    ],
    [
      { kind: 'firmware', setting: 'secureBoot' },
      { device: lenovo },
      { allowTpmOrReboot: 2 },
      ['suspend-protection', 'set-firmware', 'restart'],
    ],
  ])('%j', (goal, changes, policy, steps) => {
    const result = planOf(changes, policy, goal);
    expect([brief(result), result.blocked]).toEqual([steps, null]);
  });
});

describe('the menu', () => {
  const menu = (changes: Changes) => offeredGoals(situationOf(changes)).map(describeGoal);

  test('of a healthy device has no Fix, and Re-encrypt last', () => {
    expect(menu({ device: { joined: { entra: true, domain: false } } })).toEqual([
      'Rotate the recovery key',
      'Back up keys to Entra ID',
      'Suspend for one restart',
      'Reset platform validation',
      'Re-encrypt',
    ]);
  });

  test('starts with what cures a finding', () => {
    expect(menu({ c: decrypted })).toEqual(['Fix BitLocker']);
    expect(menu({ c: { method: 'Aes128' } })[0]).toBe('Re-encrypt');
    expect(menu({ device: { manufacturer: 'LENOVO', secureBoot: false } })[0]).toBe('Turn on Secure Boot');
  });

  test('names the protectors that a goal replaces', () => {
    const goals = offeredGoals(situationOf());
    expect(goals).toContainEqual({ kind: 'rotate', protectorIds: ['RecoveryPassword'], volumeIds: ['C:'] });
    expect(goals).toContainEqual({ kind: 're-encrypt', protectorIds: ['Tpm', 'RecoveryPassword'] });
  });
});

test('steps are put in words, and name the secret that they need', () => {
  const { steps } = planOf({ c: decrypted, ...pin }, { keyProtectorType: 'TpmPin', allowTpmOrReboot: 2 });
  expect(steps.map((step) => [describeStep(step), secretFor(step)])).toEqual([
    ['Add a recovery password to C: and escrow it', null],
    ['Add a TPM and PIN protector to C:', 'pin'],
    ['Encrypt C: with XTS-AES 128', null],
    ['Restart, warning the user 15 minutes ahead', null],
  ]);
});
