// What a report means for Intune and Autopilot. Most mean nothing, and cost no query here.

import { SYSTEM } from '../access/actors.js';
import { identifying, lockDevice, searchName, updateDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import { claimantsOf, fitsListing, mayMerge } from '../identity/by-entra-id.js';
import { mergeInto } from '../identity/merge.js';
import { noticeClaim } from '../identity/twins.js';
import type { DeviceFacts, Report } from '../model/report.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { addHardwareHash } from './hardware-hashes.js';
import { lockLink } from './links.js';
import { asEntraId } from './managed-device.js';

async function noteClaim(tx: Transaction, before: Device, entraId: string, facts: DeviceFacts): Promise<Device> {
  // Storing the serial number now binds the device to it: a report with another one counts as a clone's.
  const device = await updateDevice(tx, before, {
    entra_id: entraId,
    serial: before.serial ?? identifying(facts.serialNumber),
    hostname: facts.hostname,
    name: searchName(facts.hostname),
  });
  const link = await lockLink(tx, entraId);
  const listed = link?.listed ? await lockDevice(tx, link.device_id) : undefined;
  if (listed?.source !== 'intune') return device;
  const claimants = await claimantsOf(tx, [entraId]);
  const heir = claimants.find((claimant) => mayMerge(tx.config, claimant, listed));
  if (heir?.id === device.id) return mergeInto(tx, SYSTEM, listed, device);
  if (claimants.find((claimant) => fitsListing(tx.config, claimant, listed))?.id === device.id)
    await noticeClaim(tx, listed, device);
  return device;
}

/** Only the one hash that the device was asked for. */
async function noteHash(tx: Transaction, device: Device, hash: string, serial: string): Promise<void> {
  const { collectHash, groupTag } = policyFor(tx.config, device).autopilot;
  if (!collectHash || (await readState(tx, device.id))?.hardwareHashAt) return;
  await addHardwareHash(tx, { serial, productKey: null, hash, groupTag, assignedUser: null });
}

/** Gives the device as it is afterwards. */
export async function noteCloudFacts(tx: Transaction, before: Device, report: Report): Promise<Device> {
  const { entraDeviceId, serialNumber } = report.device;
  const entraId = asEntraId(entraDeviceId);
  const device = entraId && entraId !== before.entra_id ? await noteClaim(tx, before, entraId, report.device) : before;
  if (report.hardwareHash && serialNumber && identifying(serialNumber))
    await noteHash(tx, device, report.hardwareHash, serialNumber);
  return device;
}
