// Win32_EncryptableVolume, as Microsoft documents it.
import { resumeProtection } from './boot.js';
import { type FakeVolume, type Machine, registryOf } from './machine.js';
import { E, FVE, type Method, protectorMethods } from './protectors.js';

export const deviceId = ({ id }: FakeVolume) => `\\\\?\\Volume{${id}}\\`;
export const isProtected = (volume: FakeVolume) => volume.conversion === 'encrypted' && !volume.clearKey;

export const encryptableVolume = (volume: FakeVolume) => ({
  Key: volume.id,
  DeviceID: deviceId(volume),
  DriveLetter: volume.letter,
  VolumeType: ['os', 'data', 'removable'].indexOf(volume.role),
  ProtectionStatus: volume.locked ? 2 : Number(isProtected(volume)),
  EncryptionMethod: volume.locked ? 0xffffffff : volume.conversion === 'decrypted' ? 0 : volume.method,
});

const storesKeys = ({ volumes }: Machine) => volumes.some(({ autoUnlockId }) => autoUnlockId);

const startEncryption = (afterTest: boolean): Method => [
  { EncryptionMethod: 'UInt32', EncryptionFlags: 'UInt32' },
  (volume, { EncryptionMethod, EncryptionFlags }, machine) => {
    if (afterTest && volume.role !== 'os') return E.notOsVolume;
    if (volume.protectors.length === 0) return E.noKey;
    if (volume.conversion !== 'decrypted') return afterTest ? E.notDecrypted : E.invalid;
    if (afterTest && !volume.protectors.some(({ type }) => /^Tpm|^External/.test(type))) return 0x8031003b;
    if (volume.thin && !(EncryptionFlags & 1)) return 0x803100a5;
    const enforced = registryOf(machine, FVE)[`EncryptionMethodWithXts${volume.role === 'os' ? 'Os' : 'Fdv'}`];
    if (enforced && EncryptionMethod && EncryptionMethod !== enforced) return E.invalid;
    const method = volume.selfEncrypting && volume.prepared !== 1 ? 5 : EncryptionMethod || enforced || 6;
    const started = afterTest ? { hardwareTest: 'pending' } : { hardwareTest: 'none', conversion: 'encrypting' };
    Object.assign(volume, { method, flags: EncryptionFlags, ...started });
  },
];

const methods: Record<string, Method> = {
  ...protectorMethods,
  GetSecureBootBindingState: [{}, (_volume, _args, { secureBoot }) => ({ BindingState: secureBoot ? 2 : 0 })],
  Lock: [
    { ForceDismount: 'Boolean' },
    (volume) =>
      volume.role === 'os'
        ? E.notDataVolume
        : isProtected(volume)
          ? void Object.assign(volume, { locked: true })
          : 0x80310021,
  ],
  UnlockWithNumericalPassword: [
    { NumericalPassword: 'String' },
    (volume, { NumericalPassword }) =>
      volume.protectors.some(({ secret }) => secret === NumericalPassword)
        ? void Object.assign(volume, { locked: false })
        : 0x80310027,
  ],
  GetLockStatus: [{}, ({ locked }) => ({ LockStatus: Number(locked) })],
  GetConversionStatus: [
    { PrecisionFactor: 'UInt32' },
    ({ conversion, paused, percent, wiping, flags }, { PrecisionFactor = 0 }) => ({
      ConversionStatus: ['decrypted', 'encrypted', 'encrypting', 'decrypting'].indexOf(conversion) + (paused ? 2 : 0),
      EncryptionPercentage: Math.round(percent * 10 ** PrecisionFactor),
      EncryptionFlags: flags,
      WipingStatus: wiping,
    }),
  ],
  GetHardwareTestStatus: [
    {},
    ({ hardwareTest }) => ({ TestStatus: ['none', 'failed', 'pending'].indexOf(hardwareTest) }),
  ],
  GetSuspendCount: [
    {},
    ({ role, clearKey, suspendCount }) => (role === 'os' && clearKey ? { SuspendCount: suspendCount } : E.notSupported),
  ],
  IsAutoUnlockKeyStored: [
    {},
    ({ role, prepared }, _args, machine) => {
      if (role !== 'os') return E.notOsVolume;
      return prepared === undefined ? E.notActivated : { IsAutoUnlockKeyStored: storesKeys(machine) };
    },
  ],
  IsAutoUnlockEnabled: [
    {},
    ({ role, prepared, autoUnlockId = '' }) => {
      if (role === 'os') return E.notDataVolume;
      if (prepared === undefined) return E.notActivated;
      return { IsAutoUnlockEnabled: autoUnlockId !== '', VolumeKeyProtectorID: autoUnlockId };
    },
  ],
  PrepareVolume: [
    { DiscoveryVolumeType: 'String', ForceEncryptionType: 'UInt32' },
    (volume, { ForceEncryptionType }) => {
      if (volume.prepared !== undefined) return E.notDecrypted;
      volume.prepared = ForceEncryptionType;
    },
  ],
  Encrypt: startEncryption(false),
  EncryptAfterHardwareTest: startEncryption(true),
  Decrypt: [
    {},
    (volume, _args, machine) => {
      if (volume.role === 'os' && storesKeys(machine)) return E.autoUnlockEnabled;
      if (volume.conversion !== 'decrypted') Object.assign(volume, { conversion: 'decrypting', paused: false });
    },
  ],
  ResumeConversion: [{}, (volume) => void Object.assign(volume, { paused: false })],
  DisableKeyProtectors: [
    { DisableCount: 'UInt32' },
    (volume, { DisableCount }) => {
      if (volume.conversion === 'decrypted') return E.notEncrypted;
      if (DisableCount !== undefined && volume.role !== 'os') return E.notOsVolume;
      Object.assign(volume, { clearKey: true, suspendCount: DisableCount ?? Number(volume.role === 'os') });
    },
  ],
  EnableKeyProtectors: [
    {},
    (volume, _args, machine) => (volume.protectors.length > 0 ? resumeProtection(machine, volume) : E.keyRequired),
  ],
};

const WHILE_LOCKED = ['GetLockStatus', 'GetKeyProtectors', 'GetKeyProtectorType', 'UnlockWithNumericalPassword'];

export function invokeVolumeMethod(machine: Machine, { Key, MethodName, Arguments, Types }: any) {
  const volume = machine.volumes.find(({ id }) => id === Key)!;
  if (!methods[MethodName]) throw new Error(`Win32_EncryptableVolume has no method ${MethodName}`);
  const [inputs, act] = methods[MethodName];
  for (const [name, type] of Object.entries(Types)) {
    if (inputs[name] !== type) throw new Error(`${MethodName} takes no ${type} called ${name}`);
  }
  const locked = volume.locked && !WHILE_LOCKED.includes(MethodName) ? E.locked : undefined;
  const result = machine.faults.get(MethodName) ?? locked ?? act(volume, Arguments, machine);
  return typeof result === 'number' ? { ReturnValue: result } : { ReturnValue: 0, ...(result as object) };
}
