// Where a tenant's devices and key IDs are read. A tenant without Intune gives the devices of its Entra directory.
import type { GraphRequest } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { entraDeviceFields, managedDeviceFields } from './managed-device.js';

export const INTUNE_DEVICES: GraphRequest = {
  path: `/v1.0/deviceManagement/managedDevices?$select=${managedDeviceFields.join()}`,
  permission: 'DeviceManagementManagedDevices.Read.All',
};
export const ENTRA_DEVICES: GraphRequest = {
  path: `/v1.0/devices?$select=${entraDeviceFields.join()}`,
  permission: 'Device.Read.All',
};
export const KEYS: GraphRequest = {
  path: '/v1.0/informationProtection/bitlocker/recoveryKeys',
  permission: 'BitlockerKey.ReadBasic.All or BitlockerKey.Read.All',
};

/** Graph has no error code for a missing Intune licence, only a 400 with these words. */
export const lacksIntune = (error: unknown): boolean =>
  error instanceof Failure && /not applicable to target tenant/i.test(error.message);
