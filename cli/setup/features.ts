// What the bot can do with Microsoft Graph, and the application permissions that each feature needs.

/** The ID of each permission, which is the same in every tenant. */
export const PERMISSION_IDS = {
  'User.ReadBasic.All': '97235f07-e226-4f63-ace3-39588e11d3a1',
  'User.Read.All': 'df021288-bdef-4463-88db-98f22de89214',
  'GroupMember.Read.All': '98830695-27a2-44f7-8c18-0c3ebc9698f6',
  'DeviceManagementManagedDevices.Read.All': '2f51be20-0bb4-4fed-bf7b-db946066c75e',
  'DeviceManagementManagedDevices.ReadWrite.All': '243333ab-4d21-40cb-a475-36241daa0842',
  'DeviceManagementServiceConfig.ReadWrite.All': '5ac13192-7ace-4fcf-b828-1a26f28068ee',
  'BitlockerKey.ReadBasic.All': 'f690d423-6b29-4d04-98c6-694c42282419',
  'BitlockerKey.Read.All': '57f1cf28-c0c4-4ec3-9a30-19a2eaaf2f6e',
} as const;
export type Permission = keyof typeof PERMISSION_IDS;

export interface Feature {
  purpose: string;
  permissions: Permission[];
  /** The setting under `intune` that turns it on. */
  schedule?: [setting: string, cron: string];
}

const SYNC: Feature['schedule'] = ['syncSchedule', '0 */4 * * *'];

export const FEATURES = {
  groups: { purpose: 'Grant roles to Entra groups', permissions: ['User.ReadBasic.All', 'GroupMember.Read.All'] },
  guests: { purpose: "Tell members from guests when Teams' roster cannot be read", permissions: ['User.Read.All'] },
  intune: {
    purpose: 'Sync devices and key IDs from Intune',
    permissions: ['DeviceManagementManagedDevices.Read.All', 'BitlockerKey.ReadBasic.All'],
    schedule: SYNC,
  },
  'entra-keys': {
    purpose: 'Sync, and reveal keys that only Entra holds',
    permissions: ['DeviceManagementManagedDevices.Read.All', 'BitlockerKey.Read.All'],
    schedule: SYNC,
  },
  'rotate-keys': {
    purpose: 'Rotate a revealed key that only Entra holds',
    permissions: ['DeviceManagementManagedDevices.ReadWrite.All'],
  },
  autopilot: {
    purpose: 'Import devices into Autopilot',
    permissions: ['DeviceManagementServiceConfig.ReadWrite.All'],
    schedule: ['autopilotSchedule', '0 * * * *'],
  },
} satisfies Record<string, Feature>;
export type FeatureName = keyof typeof FEATURES;
export const FEATURE_NAMES = Object.keys(FEATURES) as FeatureName[];

export const featuresOf = (names: FeatureName[]): Feature[] => names.map((name) => FEATURES[name]);

export const permissionsFor = (names: FeatureName[]): Permission[] => [
  ...new Set(featuresOf(names).flatMap(({ permissions }) => permissions)),
];
