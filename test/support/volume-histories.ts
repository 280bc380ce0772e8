import { deviceById } from '../../services/fleet/devices.js';
import { historyOf } from '../../services/fleet/volumes.js';

/** The history of each stored volume. */
export async function histories(context) {
  const volumes = await context.db.selectFrom('volumes').selectAll().execute();
  return Promise.all(volumes.map(async (one) => historyOf(context, await deviceById(context, one.device_id), one)));
}
