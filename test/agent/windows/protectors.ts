// The methods of Win32_EncryptableVolume that concern protectors. Like Windows', they guard against very little.
import { randomInt, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { protectorTypes } from '../../../services/model/report.js';
import { firmwareState } from './boot.js';
import { type FakeProtector, type FakeVolume, type Machine, registryOf, setRegistry, writeFile } from './machine.js';

export const FVE = 'HKLM:\\SOFTWARE\\Policies\\Microsoft\\FVE';
export const E = {
  locked: 0x80310000,
  notEncrypted: 0x80310001,
  notActivated: 0x80310008,
  notDataVolume: 0x80310019,
  keyRequired: 0x8031001d,
  bound: 0x8031001f,
  osNotProtected: 0x80310020,
  foreign: 0x80310023,
  notOsVolume: 0x80310028,
  autoUnlockEnabled: 0x80310029,
  noKey: 0x8031002e,
  exists: 0x80310031,
  notDecrypted: 0x80310039,
  pinLength: 0x80310068,
  noTpm: 0x80284008,
  tpmNotOwned: 0x80310018,
  pathNotFound: 0x80070003,
  notSupported: 0x80070032,
  invalid: 0x80070057,
};

/** The typed inputs of a method, and what it does: it returns its outputs, or a code. */
export type Method = [Record<string, string>, (volume: FakeVolume, args: any, machine: Machine) => unknown];

const newPassword = () => Array.from({ length: 8 }, () => String(11 * randomInt(65_536)).padStart(6, '0')).join('-');

export function addProtector(machine: Machine, volume: FakeVolume, type: FakeProtector['type'], changes = {}) {
  const protector: FakeProtector = { id: `{${randomUUID().toUpperCase()}}`, type };
  if (type === 'RecoveryPassword') protector.secret = newPassword();
  if (type.startsWith('Tpm')) {
    protector.pcrs = machine.secureBoot ? [7, 11] : machine.uefi ? [0, 2, 4, 11] : [0, 2, 4, 8, 9, 10, 11];
    protector.sealedTo = firmwareState(machine);
  }
  volume.prepared ??= 0;
  volume.protectors.push(Object.assign(protector, changes));
  return protector;
}

/** Sets a volume up as fully encrypted with XTS-AES 128, and returns its new protectors. */
export function encrypt(machine: Machine, volume: FakeVolume, ...types: FakeProtector['type'][]) {
  Object.assign(volume, { conversion: 'encrypted', percent: 100, method: 6, prepared: 0 });
  return types.map((type) => addProtector(machine, volume, type));
}

/** Group policy, and the rule that a password and the TPM never share a volume. */
function refusalOf(machine: Machine, { protectors, role }: FakeVolume, type: string) {
  const { UseAdvancedStartup, EnableBDEWithNoTPM } = registryOf(machine, FVE);
  if (type === 'Password' && protectors.some((other) => other.type.startsWith('Tpm'))) return 0x803100ab;
  if (type.startsWith('Tpm') && protectors.some((other) => other.type === 'Password')) return 0x803100ac;
  if (type === 'Password' && role === 'os' && !(UseAdvancedStartup && EnableBDEWithNoTPM)) return 0x8031006a;
  return UseAdvancedStartup
    ? undefined
    : { TpmPin: 0x80310060, TpmStartupKey: 0x80310062, TpmPinStartupKey: 0x80310064 }[type];
}

/** The start-up policy that allows a PIN, a startup key and a password. */
export const allowAnyStartUp = (machine: Machine) =>
  setRegistry(machine, FVE, { UseAdvancedStartup: 1, EnableBDEWithNoTPM: 1 });

const protectWith = (type: FakeProtector['type'], secret?: string, inputs = {}): Method => [
  {
    FriendlyName: 'String',
    ...(secret && { [secret]: 'String' }),
    ...(type.startsWith('Tpm') && { PlatformValidationProfile: 'Byte[]' }),
    ...inputs,
  },
  (volume, args, machine) => {
    const tpm = type.startsWith('Tpm');
    if (tpm && volume.role !== 'os') return E.foreign;
    if (tpm && machine.tpm !== 'ready') return machine.tpm === 'off' ? E.noTpm : E.tpmNotOwned;
    const refusal = refusalOf(machine, volume, type);
    if (refusal) return refusal;
    if (secret && !args[secret]) return E.invalid;
    if (secret === 'PIN' && !/^.{6,20}$/.test(args.PIN)) return E.pinLength;
    const twin = (other: FakeProtector) => other.type === type && (!args.SidString || other.secret === args.SidString);
    if (type !== 'RecoveryPassword' && type !== 'ExternalKey' && volume.protectors.some(twin)) return E.exists;
    const changes = {
      name: args.FriendlyName,
      ...(secret && { secret: args[secret] }),
      ...(args.PlatformValidationProfile && { pcrs: args.PlatformValidationProfile }),
    };
    return { VolumeKeyProtectorID: addProtector(machine, volume, type, changes).id };
  },
];

/** Windows wants the ID just as it gave it, braces and all. */
const onProtector = (
  act: (protector: FakeProtector, ...rest: Parameters<Method[1]>) => unknown,
  inputs = {},
): Method => [
  { VolumeKeyProtectorID: 'String', ...inputs },
  (volume, args, machine) => {
    const protector = volume.protectors.find(({ id }) => id === args.VolumeKeyProtectorID);
    return protector ? act(protector, volume, args, machine) : E.invalid;
  },
];

const backUpTo = (directory: 'entra' | 'ad') =>
  onProtector(({ id, type }, _volume, _args, machine) => {
    if (type !== 'RecoveryPassword') return E.invalid;
    if (directory === 'ad' && registryOf(machine, FVE).OSActiveDirectoryBackup !== 1) return 1;
    machine.backups[directory].push(id);
  });

export const protectorMethods: Record<string, Method> = {
  GetKeyProtectors: [
    { KeyProtectorType: 'UInt32' },
    ({ protectors }, { KeyProtectorType: wanted }) => {
      const ids = protectors.filter(({ type }) => !wanted || type === protectorTypes[wanted]).map(({ id }) => id);
      return { VolumeKeyProtectorID: ids.length > 0 ? ids : null };
    },
  ],
  GetKeyProtectorType: onProtector(({ type }) => ({ KeyProtectorType: protectorTypes.indexOf(type) })),
  GetKeyProtectorFriendlyName: onProtector(({ name = '' }) => ({ FriendlyName: name })),
  GetKeyProtectorNumericalPassword: onProtector(({ type, secret }) =>
    type === 'RecoveryPassword' ? { NumericalPassword: secret } : E.invalid,
  ),
  GetKeyProtectorPlatformValidationProfile: onProtector(({ pcrs }) =>
    pcrs ? { PlatformValidationProfile: pcrs } : E.invalid,
  ),
  ProtectKeyWithNumericalPassword: protectWith('RecoveryPassword'),
  ProtectKeyWithTPM: protectWith('Tpm'),
  ProtectKeyWithTPMAndPIN: protectWith('TpmPin', 'PIN'),
  ProtectKeyWithTPMAndStartupKey: protectWith('TpmStartupKey'),
  ProtectKeyWithTPMAndPINAndStartupKey: protectWith('TpmPinStartupKey', 'PIN'),
  ProtectKeyWithPassPhrase: protectWith('Password', 'PassPhrase'),
  ProtectKeyWithExternalKey: protectWith('ExternalKey'),
  ProtectKeyWithAdSid: protectWith('AdAccountOrGroup', 'SidString', { Flags: 'UInt32' }),
  SaveExternalKeyToFile: onProtector(
    (protector, _volume, { Path }) => {
      if (!existsSync(Path)) return E.pathNotFound;
      protector.keyFile = writeFile(join(Path, `${protector.id.slice(1, -1)}.BEK`));
    },
    { Path: 'String' },
  ),
  EnableAutoUnlock: onProtector(({ id, type }, volume, _args, { c }) => {
    if (volume.role === 'os') return E.notDataVolume;
    if (type !== 'ExternalKey') return E.invalid;
    if (volume.autoUnlockId) return E.bound;
    if (c.conversion !== 'encrypted' && c.conversion !== 'encrypting') return E.osNotProtected;
    volume.autoUnlockId = id;
  }),
  DeleteKeyProtector: onProtector((protector, volume) => {
    if (protector.id === volume.autoUnlockId) return E.bound;
    if (volume.protectors.length === 1 && volume.conversion !== 'decrypted' && !volume.clearKey) return E.keyRequired;
    volume.protectors = volume.protectors.filter((other) => other !== protector);
  }),
  BackupRecoveryInformationToActiveDirectory: backUpTo('ad'),
  BackupRecoveryInformationToCloudDomain: backUpTo('entra'),
};
