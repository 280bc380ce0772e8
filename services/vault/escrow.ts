import { agentActor } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import type { Device } from '../fleet/types.js';
import type { Rejection } from '../model/protocol.js';
import { LIMITS } from '../model/report-limits.js';
import type { ReportedKey } from '../model/reported-keys.js';
import { DAY, HOUR } from '../model/time.js';
import { postNotice } from '../outbox/notices.js';
import type { Transaction } from '../store/context.js';
import { sealNow } from '../store/secrets.js';
import { insertKeys, type NewKey } from './insert.js';
import { bindingOf, type KeyRow, keysOfDevice, passwordOf, secretIdOf, updateKey, updateKeys } from './keys.js';
import { revealTimes } from './reveals.js';

type Counted = Pick<KeyRow, 'volume_id' | 'created_at'>;

function groupByKeyId<Key extends Pick<KeyRow, 'key_id'>>(keys: Key[]): Map<string, Key[]> {
  const groups = new Map<string, Key[]>();
  for (const key of keys) groups.get(key.key_id)?.push(key) ?? groups.set(key.key_id, [key]);
  return groups;
}

/** Why there is no room for a new key. The system drive is counted apart, so that no other volume can crowd it out. */
function limitPassed(
  { system, volumeId }: ReportedKey,
  all: Counted[],
  sameId: Counted[],
  now: number,
): string | undefined {
  const rivals = (keys: Counted[]): Counted[] => (system ? keys.filter((key) => key.volume_id === volumeId) : keys);
  if (rivals(sameId).length >= LIMITS.passwordsUnderOneId)
    return `${LIMITS.passwordsUnderOneId} other passwords are stored under this key ID`;
  if (all.length < LIMITS.keysOfDevice) return undefined;
  if (!system) return `${LIMITS.keysOfDevice} keys are stored for this device, so only its system drive gets more`;
  const today = all.filter((key, index) => index >= LIMITS.keysOfDevice && key.created_at > now - DAY);
  return today.length < LIMITS.systemKeysADay
    ? undefined
    : `${LIMITS.keysOfDevice} keys are stored for this device, so it gets only ${LIMITS.systemKeysADay} more a day`;
}

/** Flags every password under a key ID that has two. Nobody can tell from here which is right. */
async function flagConflicts(tx: Transaction, device: Device, keys: KeyRow[], added: KeyRow[]): Promise<void> {
  const byId = groupByKeyId(keys.filter(({ secret_id }) => secret_id !== null));
  const rivals = [...groupByKeyId(added).keys()]
    .map((keyId) => byId.get(keyId) ?? [])
    .filter((sameId) => new Set(sameId.map(({ secret_id }) => secret_id)).size > 1)
    .flat();
  if (!rivals[0]) return;
  await updateKeys(tx, rivals, { conflict: 1 });
  await postNotice(tx, `conflict:${device.id}:${Math.floor(tx.clock() / DAY)}`, device, {
    title: 'Two passwords under one key ID',
    text: `${device.hostname} has different passwords for key ${rivals[0].key_id.slice(0, 8)}. Both are kept. Rotate its key to be sure.`,
  });
}

/** A row that only said that Entra has the key now gets its password. */
async function fillListing(tx: Transaction, listing: KeyRow, password: string, seen: Partial<KeyRow>): Promise<KeyRow> {
  const secret = { key_id: listing.key_id, secret_id: secretIdOf(tx, password) };
  const revealed_at = (await revealTimes(tx, [secret]))(secret) ?? listing.revealed_at;
  const sealed = await sealNow(tx, password, bindingOf(listing));
  return updateKey(tx, listing, { ...seen, ...secret, ...sealed, revealed_at, source: 'agent' });
}

/** Stores each password that the vault does not hold yet. Gives all of the device's keys, and what it had no room for. */
export async function escrowKeys(
  tx: Transaction,
  device: Device,
  reported: ReportedKey[],
  origin: string,
): Promise<{ keys: KeyRow[]; rejected: Rejection[] }> {
  const stored = await keysOfDevice(tx, device.id);
  if (reported.length === 0) return { keys: stored, rejected: [] };
  const now = tx.clock();
  const current = new Map(stored.map((key) => [key.id, key]));
  const [byId, countedById] = [groupByKeyId(stored), groupByKeyId<Counted & { key_id: string }>(stored)];
  const counted: Counted[] = stored.toSorted((a, b) => a.created_at - b.created_at);
  const [fresh, escrowed, rejected]: [[NewKey, string][], string[], Rejection[]] = [[], [], []];

  const refused = new Set<string>();
  for (const key of reported) {
    const { keyId, password, volumeId, mountPoint } = key;
    const seen = { volume_id: volumeId, mount_point: mountPoint, confirmed_at: now, damaged: 0 } as const;
    const sameId = (byId.get(keyId) ?? []).map((row) => current.get(row.id) ?? row);
    const secretId = secretIdOf(tx, password);
    const known = sameId.find((row) => (row.secret_id ?? secretId) === secretId && passwordOf(tx, row) === password);
    const listing = sameId.find(({ sealed }) => sealed === null);
    if (known) {
      if (known.damaged || (known.confirmed_at ?? 0) < now - HOUR)
        current.set(known.id, await updateKey(tx, known, { ...seen, secret_id: secretId }));
    } else if (listing) {
      current.set(listing.id, await fillListing(tx, listing, password, seen));
      escrowed.push(keyId);
    } else {
      const message = limitPassed(key, counted, countedById.get(keyId) ?? [], now);
      if (message) {
        rejected.push({ path: key.path, message });
        refused.add(`${keyId} ${volumeId}`);
        continue;
      }
      const { id, name, serial, organization, location } = device;
      const row = {
        key_id: keyId,
        device_id: id,
        hostname: name,
        serial,
        organization,
        location,
        created_at: now,
        ...seen,
      };
      fresh.push([{ ...row, source: 'agent' }, password]);
      counted.push(row);
      countedById.set(keyId, [...(countedById.get(keyId) ?? []), row]);
      escrowed.push(keyId);
    }
  }
  // The protector's password is now one that the vault lacks, so the earlier ones must not pass for it.
  const outdated = [...current.values()].filter(
    (key) => key.confirmed_at && refused.has(`${key.key_id} ${key.volume_id}`),
  );
  for (const key of await updateKeys(tx, outdated, { confirmed_at: null })) current.set(key.id, key);
  const added = await insertKeys(tx, fresh);
  const keys = [...current.values(), ...added];
  await flagConflicts(tx, device, keys, added);
  await writeAudit(
    tx,
    agentActor(device, origin),
    ...escrowed.map((keyId) => ({ action: 'key.escrow', device, keyId })),
  );
  return { keys, rejected };
}
