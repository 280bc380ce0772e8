// The optional settings baseline. Its schema, its drift findings and the values that an agent writes all come from here.
import { z } from 'zod';
import { choice } from '../model/choice.js';
import type { RegistryArea, RegistryValue } from '../model/step.js';

interface ValueType {
  kind: RegistryValue['kind'];
  schema: z.ZodType<number | string>;
}

export interface BaselineSetting extends ValueType {
  area: RegistryArea;
  /** The registry value's name, where the setting's own would be ambiguous. */
  name?: string;
}

const dword = (min = 0, max = 0xffff_ffff): ValueType => {
  const error = `must be a whole number from ${min} to ${max}`;
  return { kind: 'DWord', schema: z.int({ error }).min(min, error).max(max, error) };
};
const flag: ValueType = {
  kind: 'DWord',
  schema: z.literal([0, 1, false, true], { error: 'must be 0, 1, false or true' }).transform(Number),
};
const oneOf = (...names: string[]): ValueType => ({ kind: 'String', schema: choice(names) });
const matching = (pattern: RegExp, error: string, kind: ValueType['kind'] = 'String'): ValueType => ({
  kind,
  schema: z.string({ error }).max(500).regex(pattern, error),
});
const forbidRequireAllow = dword(0, 2);
const oids = matching(/^\d+(\.\d+)+(;\d+(\.\d+)+)*$/, 'must be object identifiers joined by ";"', 'ExpandString');
const identifiers = matching(/^\P{Cc}{1,260}$/u, 'must be 1 to 260 characters');
const guid = matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'must be a GUID');
const peers = matching(/^[\w.:-]+(,0x[\da-f]+)?( [\w.:-]+(,0x[\da-f]+)?)*$/i, 'must be like time.example.com,0x9');

export const baselineSettings: Record<string, BaselineSetting> = {
  // Removable drives: hardware encryption
  RDVHardwareEncryption: { area: 'fve', ...flag },
  RDVAllowSoftwareEncryptionFailover: { area: 'fve', ...flag },
  RDVRestrictHardwareEncryptionAlgorithms: { area: 'fve', ...flag },
  RDVAllowedHardwareEncryptionAlgorithms: { area: 'fve', ...oids },
  // Recovery
  RDVRecovery: { area: 'fve', ...flag },
  RDVRecoveryPassword: { area: 'fve', ...forbidRequireAllow },
  RDVRecoveryKey: { area: 'fve', ...forbidRequireAllow },
  RDVManageDRA: { area: 'fve', ...flag },
  RDVHideRecoveryPage: { area: 'fve', ...flag },
  RDVActiveDirectoryBackup: { area: 'fve', ...flag },
  RDVRequireActiveDirectoryBackup: { area: 'fve', ...flag },
  RDVActiveDirectoryInfoToStore: { area: 'fve', ...dword(1, 2) },
  // Control of use
  RDVConfigureBDE: { area: 'fve', ...flag },
  RDVAllowBDE: { area: 'fve', ...flag },
  RDVDisableBDE: { area: 'fve', ...flag },
  // Passwords
  RDVPassphrase: { area: 'fve', ...flag },
  RDVEnforcePassphrase: { area: 'fve', ...flag },
  RDVPassphraseComplexity: { area: 'fve', ...forbidRequireAllow },
  RDVPassphraseLength: { area: 'fve', ...dword(8, 99) },
  // Write access
  RDVDenyWriteAccess: { area: 'fveSystem', ...flag },
  RDVDenyCrossOrg: { area: 'fve', ...flag },
  // The organization's identifiers, which RDVDenyCrossOrg compares
  IdentificationField: { area: 'fve', ...flag },
  IdentificationFieldString: { area: 'fve', ...identifiers },
  SecondaryIdentificationField: { area: 'fve', ...identifiers },
  // Access from earlier versions of Windows
  RDVDiscoveryVolumeType: { area: 'fve', ...oneOf('FAT32', '<none>') },
  RDVNoBitLockerToGoReader: { area: 'fve', ...flag },
  // Smart cards
  RDVAllowUserCert: { area: 'fve', ...flag },
  RDVEnforceUserCert: { area: 'fve', ...flag },
  // Windows Time: the NTP client
  NtpServer: { area: 'timeParameters', ...peers },
  Type: { area: 'timeParameters', ...oneOf('NoSync', 'NTP', 'NT5DS', 'AllSync') },
  Enabled: { area: 'timeClient', ...flag },
  CrossSiteSyncFlags: { area: 'timeClient', ...dword(0, 2) },
  ResolvePeerBackoffMinutes: { area: 'timeClient', ...dword() },
  ResolvePeerBackoffMaxTimes: { area: 'timeClient', ...dword() },
  SpecialPollInterval: { area: 'timeClient', ...dword(1) },
  NtpClientEventLogFlags: { area: 'timeClient', name: 'EventLogFlags', ...dword(0, 3) },
  // Windows Time: the service
  FrequencyCorrectRate: { area: 'timeConfig', ...dword(1) },
  HoldPeriod: { area: 'timeConfig', ...dword(1) },
  LargePhaseOffset: { area: 'timeConfig', ...dword() },
  MaxAllowedPhaseOffset: { area: 'timeConfig', ...dword() },
  MaxNegPhaseCorrection: { area: 'timeConfig', ...dword() },
  MaxPosPhaseCorrection: { area: 'timeConfig', ...dword() },
  PhaseCorrectRate: { area: 'timeConfig', ...dword(1) },
  PollAdjustFactor: { area: 'timeConfig', ...dword(1) },
  SpikeWatchPeriod: { area: 'timeConfig', ...dword() },
  UpdateInterval: { area: 'timeConfig', ...dword(1) },
  AnnounceFlags: { area: 'timeConfig', ...dword(0, 15) },
  EventLogFlags: { area: 'timeConfig', ...dword(0, 3) },
  LocalClockDispersion: { area: 'timeConfig', ...dword() },
  MaxPollInterval: { area: 'timeConfig', ...dword(0, 15) },
  MinPollInterval: { area: 'timeConfig', ...dword(0, 15) },
  RequireSecureTimeSyncRequests: { area: 'timeConfig', ...flag },
  ChainEntryTimeout: { area: 'timeConfig', ...dword() },
  ChainMaxEntries: { area: 'timeConfig', ...dword() },
  ChainMaxHostEntries: { area: 'timeConfig', ...dword() },
  ChainDisable: { area: 'timeConfig', ...flag },
  ChainLoggingRate: { area: 'timeConfig', ...dword() },
  // Delivery Optimization
  DOGroupId: { area: 'deliveryOptimization', ...guid },
  DODownloadMode: {
    area: 'deliveryOptimization',
    kind: 'DWord',
    schema: z.literal([0, 1, 2, 3, 99, 100], { error: 'must be 0, 1, 2, 3, 99 or 100' }),
  },
  DOGroupIdSource: { area: 'deliveryOptimization', ...dword(0, 5) },
};

export type Baseline = Record<string, number | string | undefined>;

export const baselineSchema: z.ZodType<Baseline> = z.strictObject(
  Object.fromEntries(Object.entries(baselineSettings).map(([key, { schema }]) => [key, schema.optional()])),
);
