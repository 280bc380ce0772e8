// What a report means for Intune and Autopilot. Most mean nothing, and cost no query here.
import { identifying, lockDevice, updateDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import { claimantsOf, mayMerge } from '../identity/by-entra-id.js';
import type { Report } from '../model/report.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { addHardwareHash } from './hardware-hashes.js';
import { asEntraId } from './managed-device.js';
import { lockLink, mergeInto } from './merge.js';

async function noteClaim(tx: Transaction, before: Device, entraId: string, serial: string | null): Promise<Device> {
  // Storing the serial number now binds the device to it: a report with another one counts as a clone's.
  const device = await updateDevice(tx, before, { entra_id: entraId, serial: before.serial ?? serial });
  const link = await lockLink(tx, entraId);
  const synced = link?.listed ? await lockDevice(tx, link.device_id) : undefined;
  if (synced?.source !== 'intune') return device;
  const first = (await claimantsOf(tx, [entraId])).find((claimant) => mayMerge(tx.config, claimant, synced));
  return first?.id === device.id ? mergeInto(tx, synced, device) : device;
}

/** Only the one hash that the device was asked for. */
async function noteHash(tx: Transaction, device: Device, hash: string, serial: string): Promise<void> {
  const { collectHash, groupTag } = policyFor(tx.config, device).autopilot;
  if (!collectHash || (await readState(tx, device.id))?.hardwareHashAt) return;
  await addHardwareHash(tx, { serial, productKey: null, hash, groupTag, assignedUser: null });
}

/** Changes the stored device and the given one alike. */
export async function noteCloudFacts(tx: Transaction, device: Device, report: Report): Promise<void> {
  const { entraDeviceId, serialNumber } = report.device;
  const [entraId, serial] = [asEntraId(entraDeviceId), identifying(serialNumber)];
  if (entraId && entraId !== device.entra_id) Object.assign(device, await noteClaim(tx, device, entraId, serial));
  if (report.hardwareHash && serial && serialNumber) await noteHash(tx, device, report.hardwareHash, serialNumber);
}
