// Which device stands for each of Intune's. Once an agent's device is merged with one, it stands for both.
import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { updateDevice } from '../fleet/devices.js';
import { ownerColumns } from '../fleet/ownership.js';
import type { Device } from '../fleet/types.js';
import { locked, type Transaction } from '../store/context.js';
import type { Row } from '../store/tables.js';

export type Link = Row<'intune_links'>;

export const lockLink = (tx: Transaction, id: string): Promise<Link | undefined> =>
  locked(tx, tx.db.selectFrom('intune_links').selectAll().where('id', '=', id)).executeTakeFirst();

/** The agent's device no longer stands for Intune's, and loses the owner that came from there. */
export async function unlink(tx: Transaction, agent: Device): Promise<void> {
  await tx.db.deleteFrom('intune_links').where('device_id', '=', agent.id).execute();
  await updateDevice(tx, agent, ownerColumns(agent, null));
  await writeAudit(tx, SYSTEM, { action: 'device.unmerge', device: agent });
}
