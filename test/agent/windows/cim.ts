// The CIM classes of a fake machine, by namespace.
import { deviceId, encryptableVolume } from './encryptable-volume.js';
import { lenovoClasses } from './lenovo.js';
import { type FakeVolume, type Machine, WindowsError } from './machine.js';

const win32Volume = (volume: FakeVolume) => ({
  DeviceID: deviceId(volume),
  Name: volume.root ?? deviceId(volume),
  DriveLetter: volume.letter,
  Label: volume.label || null,
  DriveType: volume.driveType,
  FileSystem: volume.posing ? 'FAT32' : 'NTFS',
  Capacity: volume.locked ? null : volume.size,
  FreeSpace: volume.locked ? null : volume.free,
  SystemVolume: volume.role === 'efi',
  BootVolume: volume.role === 'os',
});

const disk = ({ image, thin }: FakeVolume, number: number, inWords: boolean) => ({
  Number: number,
  Model: 'Virtual Disk',
  BusType: (inWords ? ['NVMe', 'File Backed Virtual'] : [17, 15])[image ? 1 : 0],
  Location: image ?? 'Integrated',
  ProvisioningType: (inWords ? ['Fixed', 'Thin'] : [2, 1])[thin ? 1 : 0],
});

const partition = (volume: FakeVolume, number: number) => ({
  DiskNumber: number,
  AccessPaths: [volume.root, deviceId(volume)].filter(Boolean),
  GptType:
    volume.role === 'recovery' ? '{de94bba4-06d1-4d40-a16a-bfd50179d6ac}' : '{ebd0a0a2-b9e5-4433-87c0-68b6b72699c7}',
});

const tpm = (owned: boolean) => ({
  IsEnabled_InitialValue: true,
  IsActivated_InitialValue: true,
  IsOwned_InitialValue: owned,
  SpecVersion: '2.0, 0, 1.59',
});

const namespaces = (machine: Machine): Record<string, false | Record<string, (filter?: string) => unknown[]>> => ({
  'root\\cimv2': {
    Win32_Volume: () => machine.volumes.map(win32Volume),
    Win32_BIOS: () => [{ SerialNumber: machine.serialNumber, SMBIOSBIOSVersion: 'N3MET21W (1.22 )' }],
    Win32_SystemEnclosure: () => [{ SMBIOSAssetTag: machine.assetTag }],
    Win32_ComputerSystemProduct: () => [{ UUID: machine.machineId }],
    Win32_ComputerSystem: () => [
      { Manufacturer: machine.manufacturer, Model: '21AH', UserName: machine.user, PartOfDomain: machine.domainJoined },
    ],
    Win32_OperatingSystem: () => [
      { BuildNumber: '26100', ProductType: machine.productType, LastBootUpTime: new Date(machine.bootedAt) },
    ],
    Win32_Group: (filter) => (filter?.includes("SID='S-1-5-32-544'") ? [{ Name: 'Administratoren' }] : []),
    // LastUseTime is always recent, as on any machine with a virus scanner.
    Win32_UserProfile: () => machine.profiles.map((one) => ({ ...one, LastUseTime: new Date(machine.clock.now()) })),
  },
  'root\\cimv2\\security\\microsoftvolumeencryption': machine.bitLockerFeature && {
    Win32_EncryptableVolume: () =>
      machine.volumes
        .filter(({ posing }) => !posing)
        .map(encryptableVolume)
        .filter(({ VolumeType }) => VolumeType >= 0),
  },
  'root\\cimv2\\security\\microsofttpm': {
    Win32_Tpm: () => (machine.tpm === 'off' ? [] : [tpm(machine.tpm === 'ready')]),
  },
  'root\\cimv2\\mdm\\dmmap': {
    MDM_DevDetail_Ext01: (filter) =>
      filter === "InstanceID='Ext' AND ParentID='./DevDetail'" ? [{ DeviceHardwareData: machine.hardwareHash }] : [],
  },
  'root\\microsoft\\windows\\storage': {
    MSFT_Disk: () => machine.volumes.map((volume, number) => disk(volume, number, machine.storageModule)),
    MSFT_Partition: () => machine.volumes.map(partition).filter((_, n) => !machine.volumes[n].posing),
  },
  'root\\wmi': lenovoClasses(machine),
});

export function getCimInstance(machine: Machine, { Namespace = 'root\\cimv2', ClassName, Filter }: any) {
  const fault = machine.faults.get(ClassName);
  if (fault) throw fault;
  const classes = namespaces(machine)[Namespace.toLowerCase()];
  if (!classes) throw new WindowsError('Ungültiger Namespace', 'HRESULT 0x8004100e,GetCimInstanceCommand');
  if (!classes[ClassName]) throw new WindowsError('Ungültige Klasse', 'HRESULT 0x80041010,GetCimInstanceCommand');
  return classes[ClassName](Filter);
}
