// Which device a token and a machine stand for. The clones of one image share a token, and each becomes its own device.

import { agentActor } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { identifying, newDevice } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import type { Identity } from '../model/report.js';
import { locked, type Reader, type Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';

const MAX_CLONES = 100;

type Hardware = Pick<Device, 'serial' | 'machine_id'>;

export const unknownToken = (): Failure =>
  new Failure(
    'unauthenticated',
    'This device token is unknown or was revoked. Install the agent again to enroll; a revoked machine must first be readmitted.',
  );

/** The device that nothing in the identity contradicts, and that most of it confirms. */
export function matchHardware<Candidate extends Hardware>(
  candidates: Candidate[],
  identity: Partial<Identity>,
): Candidate | undefined {
  const [serial, machineId] = [identifying(identity.serialNumber), identifying(identity.machineId)];
  const agreement = (stored: string | null, claimed: string | null): number =>
    stored === null || claimed === null ? 0 : stored === claimed ? 1 : -Infinity;
  const score = (device: Hardware): number =>
    agreement(device.serial, serial) + agreement(device.machine_id, machineId);
  return candidates.filter((device) => score(device) >= 0).sort((a, b) => score(b) - score(a))[0];
}

const anyHolder = prepared((db, { tokenHash }: { tokenHash: string }) =>
  db.selectFrom('devices').select('id').where('token_hash', '=', tokenHash),
);

export const lockHolders = prepared((db, { tokenHash }: { tokenHash: string }) =>
  locked({ db }, db.selectFrom('devices').selectAll().where('token_hash', '=', tokenHash)),
);

/** Gives the ID of the device that holds the token, unless clones share it. */
export async function requireDeviceToken({ db }: Reader, tokenHash: string): Promise<string | undefined> {
  const [holder, clone] = await anyHolder(db, { tokenHash });
  if (!holder) throw unknownToken();
  return clone ? undefined : holder.id;
}

async function addClone(tx: Transaction, original: Device, identity: Identity, origin: string): Promise<Device> {
  const device = {
    ...newDevice(identity, original, tx.clock()),
    token_hash: original.token_hash,
    cloned_from: original.id,
  };
  await tx.db.insertInto('devices').values(device).execute();
  await writeAudit(tx, agentActor(device, origin), {
    action: 'device.clone',
    device,
    detail: `uses the token of ${original.hostname} (${original.id})`,
  });
  return device;
}

/** Locks and gives the reporting device. */
export async function identify(
  tx: Transaction,
  tokenHash: string,
  identity: Identity,
  origin: string,
): Promise<Device> {
  const match = matchHardware(await lockHolders(tx.db, { tokenHash }), identity);
  if (match) return match;
  // Read again now that the lock is held, to see a clone that another replica has just added.
  const devices = await lockHolders(tx.db, { tokenHash });
  // The first holder of the token may since have been merged into one of its clones.
  const [original] = devices.toSorted((a, b) => a.enrolled_at - b.enrolled_at);
  if (!original) throw unknownToken();
  if (devices.length > MAX_CLONES)
    throw new Failure('conflict', `More than ${MAX_CLONES} machines share this token. Enroll this one afresh.`);
  return matchHardware(devices, identity) ?? addClone(tx, original, identity, origin);
}
