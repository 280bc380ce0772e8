// Which tenant may be asked about a device or its keys. It is never another than that of the device's organization.
import type { Device } from '../fleet/types.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { tenantIdOf } from '../settings/tenants.js';
import { type Context, graphOf, type Reader } from '../store/context.js';
import type { Row } from '../store/tables.js';
import type { KeyRow } from './keys.js';

const linkOf = ({ db }: Reader, deviceId: string): Promise<Row<'intune_links'> | undefined> =>
  db.selectFrom('intune_links').selectAll().where('device_id', '=', deviceId).executeTakeFirst();

/** The record that the Intune of the device's tenant lists for it, and the way there. */
export async function intuneRecordOf(
  context: Context,
  device: Device,
): Promise<{ id: string; tenantId: string | null; graph: Graph } | undefined> {
  const tenantId = tenantIdOf(context.config, device.organization);
  const [link, graph] = [await linkOf(context, device.id), graphOf(context, tenantId)];
  if (!graph || !link?.listed || !link.record_id || link.tenant !== tenantId) return undefined;
  return { id: link.record_id, tenantId, graph };
}

/** For a key that only Entra holds. */
export async function graphHolding(context: Context, key: KeyRow, device: Device | undefined): Promise<Graph | null> {
  const tenantId = tenantIdOf(context.config, device?.organization ?? key.organization);
  const link = device && (await linkOf(context, device.id));
  if (link && link.tenant !== tenantId)
    throw new Failure(
      'conflict',
      "Only the Entra ID of another tenant than this organization's holds this key. An admin can move the device back, or restore the organization's tenantId.",
    );
  // Without a link, nothing else shows that the key came from this tenant.
  if (!link && !key.in_entra)
    throw new Failure('not-found', 'Entra ID no longer holds this key. Try another key of the device.');
  return graphOf(context, tenantId);
}
