// Which device stands for each of Intune's. Once an agent's device is merged with one, it stands for both.

import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { updateDevice } from '../fleet/devices.js';
import { ownerColumns } from '../fleet/ownership.js';
import type { Device } from '../fleet/types.js';
import type { Config } from '../settings/config.js';
import { tenantIdOf } from '../settings/tenants.js';
import { locked, type Reader, type Transaction } from '../store/context.js';
import type { Row } from '../store/tables.js';

export type Link = Row<'intune_links'>;

export interface Linked {
  link: Link;
  device: Device;
}

/** A hybrid-joined device has the same ID in every tenant that it is synced to, so a customer's links are kept apart. */
export const linkIdOf = (tenantId: string | null, id: string): string => (tenantId ? `${tenantId}/${id}` : id);

/** The device has been moved to an organization of another tenant, or its organization's tenant has changed. */
export const crossesTenants = (
  config: Config,
  { tenant }: Pick<Link, 'tenant'>,
  { organization }: Pick<Device, 'organization'>,
): boolean => tenant !== tenantIdOf(config, organization);

export const lockLink = (tx: Transaction, id: string): Promise<Link | undefined> =>
  locked(tx, tx.db.selectFrom('intune_links').selectAll().where('id', '=', id)).executeTakeFirst();

/** By the IDs that the tenant gave. */
export async function linksOf({ db }: Reader, tenantId: string | null, ids: string[]): Promise<Map<string, Linked>> {
  if (ids.length === 0) return new Map();
  const given = new Map(ids.map((id) => [linkIdOf(tenantId, id), id]));
  const links = await db
    .selectFrom('intune_links')
    .selectAll()
    .where('id', 'in', [...given.keys()])
    .execute();
  if (links.length === 0) return new Map();
  const deviceIds = links.map((link) => link.device_id);
  const rows = await db.selectFrom('devices').selectAll().where('id', 'in', deviceIds).execute();
  const devices = new Map(rows.map((device) => [device.id, device]));
  return new Map(
    links.flatMap((link) => {
      const device = devices.get(link.device_id);
      return device ? [[given.get(link.id) ?? '', { link, device }]] : [];
    }),
  );
}

/** The agent's device no longer stands for Intune's, and loses the owner that came from there. */
export async function unlink(tx: Transaction, agent: Device): Promise<void> {
  await tx.db.deleteFrom('intune_links').where('device_id', '=', agent.id).execute();
  await updateDevice(tx, agent, ownerColumns(agent, null));
  await writeAudit(tx, SYSTEM, { action: 'device.unmerge', device: agent });
}
