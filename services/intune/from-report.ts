// What a report means for Intune and Autopilot. Most mean nothing, and cost no query here.

import { SYSTEM } from '../access/actors.js';
import { identifying, lockDevice, searchName, updateDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import { claimantsOf } from '../identity/by-entra-id.js';
import { mergeInto } from '../identity/merge.js';
import { noticeClaim } from '../identity/twins.js';
import type { DeviceFacts, Report } from '../model/report.js';
import { policyFor } from '../settings/resolve-policy.js';
import { allTenants, tenantIdOf } from '../settings/tenants.js';
import type { Transaction } from '../store/context.js';
import { heirAmong, likelyAmong } from './claims.js';
import { addHardwareHash } from './hardware-hashes.js';
import { linkIdOf, lockLink } from './links.js';
import { asEntraId } from './managed-device.js';

async function noteClaim(tx: Transaction, before: Device, entraId: string, facts: DeviceFacts): Promise<Device> {
  // Storing the serial number now binds the device to it: a report with another one counts as a clone's.
  const device = await updateDevice(tx, before, {
    entra_id: entraId,
    serial: before.serial ?? identifying(facts.serialNumber),
    hostname: facts.hostname,
    name: searchName(facts.hostname),
  });
  const tenantId = tenantIdOf(tx.config, device.organization);
  const tenant = allTenants(tx.config).find(({ id }) => id === tenantId);
  const link = await lockLink(tx, linkIdOf(tenantId, entraId));
  const listed = link?.listed ? await lockDevice(tx, link.device_id) : undefined;
  if (!tenant || !link || listed?.source !== 'intune') return device;
  const claimants = await claimantsOf(tx, [entraId]);
  const heir = heirAmong(tx.config, tenant, claimants, listed);
  if (heir?.id === device.id) return mergeInto(tx, SYSTEM, listed, device);
  if (likelyAmong(tx.config, tenant, claimants, { link, device: listed })?.id === device.id)
    await noticeClaim(tx, listed, device);
  return device;
}

/** Only the one hash that the device was asked for. */
async function noteHash(tx: Transaction, device: Device, hash: string, serial: string): Promise<void> {
  const { collectHash, groupTag } = policyFor(tx.config, device).autopilot;
  if (!collectHash || (await readState(tx, device.id))?.hardwareHashAt) return;
  await addHardwareHash(tx, { serial, productKey: null, hash, groupTag, assignedUser: null }, device.organization);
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
