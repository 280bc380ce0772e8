// An agent's claim to a device is judged within the tenant that lists the device.
import { SYSTEM } from '../access/actors.js';
import { lockDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { claimantsOf, fitsListing, type Known, mayMerge } from '../identity/by-entra-id.js';
import { mergeInto } from '../identity/merge.js';
import type { Config } from '../settings/config.js';
import type { Tenant } from '../settings/tenants.js';
import type { Transaction } from '../store/context.js';
import { type Link, linkIdOf, lockLink } from './links.js';
import { NO_RECORD } from './managed-device.js';

/** The matching rules take the place where devices arrive from `intune`. */
const within = (config: Config, { organization, location }: Tenant): Config => ({
  ...config,
  intune: { ...config.intune, organization, location },
});

/** Entra's directory has no serial numbers to compare. */
const withoutSerials = (agent: Device, known: Known): [Device, Known] => [
  { ...agent, serial: '' },
  { ...known, serial: '' },
];

export const heirAmong = (config: Config, tenant: Tenant, claimants: Device[], known: Known): Device | undefined =>
  claimants.find((agent) => mayMerge(within(config, tenant), agent, known));

/** The agent that an admin should be asked about, where none may be merged without asking. */
export function likelyAmong(
  config: Config,
  tenant: Tenant,
  claimants: Device[],
  { link, device }: { link: Link; device: Device },
): Device | undefined {
  const settings = within(config, tenant);
  if (link.record_id !== NO_RECORD) return claimants.find((agent) => fitsListing(settings, agent, device));
  // One of the same name needs no admin, since a key can vouch for it.
  if (claimants.some((agent) => mayMerge(settings, ...withoutSerials(agent, device)))) return undefined;
  return claimants.find((agent) => fitsListing(settings, ...withoutSerials(agent, device)));
}

/**
 * For an agent that has escrowed a key which Entra lists for the device that it claims. In a tenant without Intune,
 * that takes the place of the serial number. Gives whether the two were merged.
 */
export async function mergeByKey(tx: Transaction, tenant: Tenant, entraId: string, agentId: string): Promise<boolean> {
  const agent = await lockDevice(tx, agentId);
  const link = await lockLink(tx, linkIdOf(tenant.id, entraId));
  if (!link?.listed || link.record_id !== NO_RECORD) return false;
  const listed = await lockDevice(tx, link.device_id);
  const claims = (await claimantsOf(tx, [entraId])).some(({ id }) => id === agentId);
  if (!claims || listed.source !== 'intune') return false;
  if (!mayMerge(within(tx.config, tenant), ...withoutSerials(agent, listed))) return false;
  await mergeInto(tx, SYSTEM, listed, agent);
  return true;
}
