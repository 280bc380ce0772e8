// Generated devices, policies and mishaps for the property tests.
import fc from 'fast-check';
import { ciphers, policyProtectors } from '../../services/model/step.js';
import type { Mishap, World } from './run-job.js';
import type { Disk, Key } from './windows-model.js';

const mostly = <T>(usual: T, ...others: T[]) =>
  fc.oneof({ arbitrary: fc.constant(usual), weight: 3 }, { arbitrary: fc.constantFrom(...others), weight: 1 });

const password = { type: 'RecoveryPassword' };
const systemKeys = [
  { type: 'Tpm', pcrs: [7, 11] },
  { type: 'Tpm', pcrs: [0, 1, 5, 11] },
  { type: 'Tpm', pcrs: [0, 2, 4] },
  ...['TpmPin', 'TpmStartupKey', 'TpmPinStartupKey', 'Password', 'ExternalKey'].map((type) => ({ type })),
];
const dataKeys = [{ type: 'ExternalKey', auto: true }, { type: 'Password' }, { type: 'AdAccountOrGroup' }];

const diskOf = (letter: string) =>
  fc
    .record({
      state: fc.constantFrom<Disk['state']>(
        'encrypted',
        'encrypted',
        'encrypted',
        'encrypted',
        'plain',
        'plain',
        'encrypting',
        'encryption-paused',
        'decrypting',
        'decryption-paused',
      ),
      clearKey: fc.constantFrom(null, null, null, 0, 0, 1, 2),
      cipher: mostly('XtsAes256', 'Aes128', 'XtsAes128', 'Hardware'),
      test: mostly<Disk['test']>('None', 'Pending', 'Failed'),
      locked: mostly(false, true),
      unlocks: fc.uniqueArray(fc.constantFrom<Omit<Key, 'id'>>(...(letter === 'C:' ? systemKeys : dataKeys)), {
        maxLength: 2,
        selector: ({ type }) => type,
      }),
      passwords: fc.array(mostly<Omit<Key, 'id'>>(password, { ...password, outOfReach: true }), { maxLength: 2 }),
    })
    .map(({ state, clearKey, cipher, test, locked, unlocks, passwords }): Disk => {
      const system = letter === 'C:';
      const encrypted = state === 'encrypted';
      const sealed = unlocks.some(({ type }) => type.startsWith('Tpm'));
      const possible = unlocks.filter(({ type }) => !sealed || type !== 'Password');
      const keys = [...possible, ...passwords].map((key, n) => ({ ...key, id: `${letter}${n}` }));
      const bare = keys.length === 0 && (encrypted || state.startsWith('encrypt'));
      return {
        letter,
        system,
        state,
        cipher: state === 'plain' ? 'XtsAes256' : cipher,
        keys,
        test: system && state === 'plain' ? test : 'None',
        locked: locked && encrypted && !system && clearKey === null && !bare,
        // Windows never holds encrypted data without either a protector or a clear key.
        clearKey: bare ? 0 : encrypted ? clearKey && (system ? clearKey : 0) : null,
      };
    });

export const worlds: fc.Arbitrary<World> = fc.record({
  hardware: fc
    .record({
      tpm: mostly<World['hardware']['tpm']>('ready', 'none', 'unready'),
      tpmNeedsRestart: fc.boolean(),
      uefi: mostly(true, false),
      secureBoot: fc.boolean(),
      lenovo: mostly(true, false),
      bootMedia: mostly(false, false, true),
      usbStick: mostly(true, false),
      failsTest: mostly(false, false, true),
      fve: mostly<Record<string, number>>(
        {},
        { UseAdvancedStartup: 1, UseTPMPIN: 1 },
        { UseAdvancedStartup: 1, UseTPMPIN: 0 },
        { OSRecovery: 1, OSRecoveryPassword: 0 },
        { OSEncryptionType: 1 },
        { OSEncryptionType: 2 },
      ),
      startUp: fc.constantFrom({}, { UseAdvancedStartup: 1 }, { UseAdvancedStartup: 1, EnableBDEWithNoTPM: 1 }),
      cipher: mostly<object>(
        {},
        { EncryptionMethodWithXtsOs: 6, EncryptionMethodWithXtsFdv: 3 },
        { EncryptionMethodWithXtsOs: 7 },
        { EncryptionMethod: 4 },
      ),
      thin: mostly(undefined, 'reported', 'hidden'),
      drift: fc.constantFrom(0, 1000, 300_000),
      countsBoots: fc.boolean(),
      refuses: mostly(undefined, 'XtsAes128', 'XtsAes256', 'TpmPin', 'Password', 'everything'),
      certificates: fc.constantFrom(undefined, 'restart', 'suspension', 'kek'),
    })
    .map(({ startUp, cipher, ...hardware }) => ({
      ...hardware,
      fve: { ...startUp, ...cipher, ...hardware.fve },
      secureBoot: hardware.secureBoot && hardware.uefi,
    })),
  disks: fc.tuple(diskOf('C:'), fc.array(diskOf('D:'), { maxLength: 1 })).map(([system, data]) => [system, ...data]),
  policy: fc.record({
    mountPoint: mostly(null, 'C:', 'D:'),
    encryptionMethod: fc.constantFrom(...ciphers),
    keyProtectorType: fc.constantFrom('RecoveryPassword', 'RecoveryPassword', ...policyProtectors),
    allowTpmOrReboot: fc.constantFrom(0, 1, 2, 3),
    skipHardwareTest: fc.boolean(),
    pathOrAdAccount: mostly('U:\\', null, '\\\\files\\keys'),
    usedSpaceOnly: fc.boolean(),
    pcrs: mostly(null, [0, 7, 11]),
    fixedDrives: fc.boolean(),
    reEncrypt: fc.boolean(),
    backUpTo: fc.subarray(['entra', 'ad'] as const),
  }),
  hasSecrets: mostly(true, false),
}) as any;

export const mishaps = fc.array(
  fc.constantFrom<Mishap>('none', 'none', 'lost-before', 'lost-after', 'restart-before', 'restart-after'),
  { maxLength: 12 },
);
