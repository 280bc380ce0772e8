import { agentActor } from '../access/actors.js';
import { refuse } from '../access/authorize.js';
import { activeToken, hashToken, newToken } from '../access/tokens.js';
import { staleAt } from '../alerts/stale.js';
import { writeAudit } from '../audit/write.js';
import { newDevice } from '../fleet/devices.js';
import { adoptKeys } from '../identity/by-imported-key.js';
import { RevokedMachine, requireNotRevoked } from '../identity/revoked.js';
import type { Enrollment } from '../model/protocol.js';
import type { Identity } from '../model/report.js';
import { DEFAULT_PLACE } from '../settings/config.js';
import { advisoryLock, type Context, transact } from '../store/context.js';

/** Always makes a new device: the enrollment token is in every package, so it must never reach an existing one. */
export function enroll(
  context: Context,
  enrollmentToken: string,
  identity: Identity,
  origin: string,
): Promise<Enrollment> {
  const token = newToken('device');
  return transact(context, async (tx) => {
    // In turn, so that simultaneous enrollments cannot pass the limit of uses together.
    await advisoryLock(tx, 'audit');
    const { id, uses, organization, location } = await activeToken(tx, 'enrollment', enrollmentToken);
    await tx.db
      .updateTable('tokens')
      .set({ uses: uses + 1 })
      .where('id', '=', id)
      .execute();
    const device = newDevice(
      identity,
      { organization: organization ?? DEFAULT_PLACE, location: location ?? DEFAULT_PLACE },
      tx.clock(),
    );
    await requireNotRevoked(tx, device);
    await tx.db
      .insertInto('devices')
      .values({ ...device, token_hash: hashToken(token), review_at: staleAt(tx.config, device) })
      .execute();
    await writeAudit(tx, agentActor(device, origin), { action: 'device.enroll', device, detail: `with token ${id}` });
    await adoptKeys(tx, device, []);
    return { deviceId: device.id, token };
  }).catch((error) => {
    if (!(error instanceof RevokedMachine)) throw error;
    return refuse(context, agentActor(error.device, origin), { action: 'device.enroll', device: error.device }, error);
  });
}
