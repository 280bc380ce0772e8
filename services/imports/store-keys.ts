// Puts found keys into the vault, beside whatever is there. Nothing is overwritten.

import { createHmac } from 'node:crypto';
import { writeAudit } from '../audit/write.js';
import { deviceById, identifying, searchName } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { mayJoin, namesakesOf, soleDeviceFor } from '../identity/by-imported-key.js';
import { knownDevice } from '../identity/by-name.js';
import { SYSTEM_DRIVE } from '../model/report.js';
import { DEFAULT_PLACE } from '../settings/config.js';
import { locked, type Transaction } from '../store/context.js';
import { insertKey } from '../vault/insert.js';
import { type KeyRow, keysOfDevice, passwordOf, updateKey, updateKeys } from '../vault/keys.js';
import { moveKey } from '../vault/move.js';
import { storeRows } from './batches.js';
import { type FileImport, type FoundKey, type Result, refused, skipped } from './types.js';

/** Names are stored in lower case, so no device can enroll under this one. */
const NO_HOSTNAME = 'Unknown device';
const MOST_UNDER_ONE_ID = 20;
const GUID_LENGTH = 36;

const KNOWN = 'the vault has this key already.';
const CONFLICT = 'another password has the same key ID. Both are kept, and flagged.';
const NO_ID = 'there is no readable key ID, so only its device finds this key.';

type Columns = Pick<
  KeyRow,
  'key_id' | 'hostname' | 'serial' | 'organization' | 'location' | 'mount_point' | 'created_at'
>;

interface Candidate {
  line: number | null;
  password: string;
  hasId: boolean;
  key: Columns;
  /** The device that --device names, if the file names none. */
  device?: Device;
}

function candidateOf({ context, options }: FileImport, found: FoundKey, named: Device | undefined): Candidate | Result {
  const { line, password, keyId } = found;
  const serial = identifying(found.serial);
  const isNamed = Boolean(found.hostname || serial);
  const name = isNamed ? found.hostname : (named?.hostname ?? options.device);
  if (!keyId && !name && !serial) {
    return refused(line, 'with no key ID and no device, nobody could find this key. Add --device or --column.');
  }
  const hostname = name ? searchName(name.normalize()) : NO_HOSTNAME;
  // The same each time, so that a repeated import finds it, and keyed, so that it says nothing about the password.
  const standIn = (): string =>
    createHmac('sha256', context.auditKey).update(`imported key ${hostname} ${serial} ${password}`).digest('hex');
  const key = {
    key_id: keyId ?? `NO-ID-${standIn().slice(0, 16).toUpperCase()}`,
    hostname,
    serial,
    organization: options.organization ?? DEFAULT_PLACE,
    location: options.location ?? DEFAULT_PLACE,
    mount_point: found.mountPoint ?? null,
    created_at: Math.min(found.createdAt ?? Infinity, context.clock()),
  };
  return { line, password, hasId: keyId !== undefined, key, device: isNamed ? undefined : named };
}

/** The device that has this key ID already, unless clones share it. */
async function holderOf(tx: Transaction, key: Columns, sameId: KeyRow[]): Promise<Device | undefined> {
  const [id, rival] = new Set(sameId.flatMap(({ device_id }) => device_id ?? []));
  const device = id && !rival ? await deviceById(tx, id) : undefined;
  return device?.source === 'agent' && mayJoin(key, device) ? device : undefined;
}

/** A key that still waits takes what a later import knows better: its device's name, and its place. */
async function complete(
  run: FileImport,
  tx: Transaction,
  known: KeyRow,
  candidate: Candidate,
  sameId: KeyRow[],
  namesakes: Device[],
): Promise<Result> {
  const { line, key } = candidate;
  const hostname = known.hostname === NO_HOSTNAME ? key.hostname : known.hostname;
  const wanted = {
    hostname,
    // Clones share a key, and one's serial number must not lead it away from the other.
    serial: known.serial ?? ([hostname, NO_HOSTNAME].includes(key.hostname) ? key.serial : null),
    organization: run.options.organization ?? known.organization,
    location: run.options.location ?? known.location,
  };
  const differs = Object.entries(wanted).some(([column, value]) => known[column as keyof KeyRow] !== value);
  const updated = differs ? await updateKey(tx, known, wanted) : known;
  const device = candidate.device ?? (await soleDeviceFor(tx, updated, namesakes));
  sameId[sameId.indexOf(known)] = device ? await moveKey(tx, updated, device) : updated;
  return differs || device ? { line, outcome: 'updated' } : skipped(line, KNOWN);
}

/** An agent saw the password on a second drive, of a machine that is not the one in the file. That one is a home too. */
const isVisitor = (copy: KeyRow, named: Columns): boolean =>
  copy.source === 'agent' &&
  copy.mount_point !== SYSTEM_DRIVE &&
  ![NO_HOSTNAME, copy.hostname].includes(named.hostname) &&
  (named.serial === null || named.serial !== copy.serial);

async function holdsPassword(tx: Transaction, device: Device, password: string): Promise<boolean> {
  return (await keysOfDevice(tx, device.id)).some((key) => passwordOf(tx, key) === password);
}

/** `sameId` is what the vault has under the key's ID, and is kept up to date. */
async function storeKey(
  run: FileImport,
  tx: Transaction,
  candidate: Candidate,
  sameId: KeyRow[],
  namesakes: Device[],
): Promise<Result> {
  const { line, password, hasId, key } = candidate;
  const held = sameId.map((row) => passwordOf(tx, row));
  const copies = sameId.filter((_, n) => held[n] === password);
  const waiting = copies.find(({ device_id }) => device_id === null);
  if (waiting) return complete(run, tx, waiting, candidate, sameId, namesakes);
  if (copies.some((copy) => !isVisitor(copy, key))) return skipped(line, KNOWN);
  const rivals = sameId.filter((_, n) => held[n] !== undefined && held[n] !== password);
  if (new Set(held).size >= MOST_UNDER_ONE_ID) {
    return refused(line, `${MOST_UNDER_ONE_ID} other passwords have this key ID. Name the right column with --column.`);
  }
  const holder = copies.length > 0 ? undefined : await holderOf(tx, key, sameId);
  const device = holder ?? candidate.device ?? (await soleDeviceFor(tx, key, namesakes));
  if (device && (copies.length > 0 || key.key_id.length < GUID_LENGTH) && (await holdsPassword(tx, device, password)))
    return skipped(line, KNOWN);
  const place = device && { organization: device.organization, location: device.location };
  const conflict = rivals.length > 0 ? 1 : 0;
  sameId.push(
    await insertKey(tx, { ...key, ...place, device_id: device?.id ?? null, source: 'import', conflict }, password),
  );
  await updateKeys(tx, rivals, { conflict });
  if (device) await writeAudit(tx, run.actor, { action: 'key.join', device, keyId: key.key_id });
  const message = conflict ? CONFLICT : undefined;
  return { line, outcome: 'added', waiting: !device, message: hasId ? message : NO_ID };
}

async function storeKeys(run: FileImport, tx: Transaction, candidates: Candidate[]): Promise<Result[]> {
  const keys = candidates.map(({ key }) => key);
  const byId = new Map(keys.map(({ key_id }): [string, KeyRow[]] => [key_id, []]));
  const stored = tx.db
    .selectFrom('recovery_keys')
    .selectAll()
    .where(
      'key_id',
      'in',
      keys.map(({ key_id }) => key_id),
    );
  for (const row of await locked(tx, stored).execute()) byId.get(row.key_id)?.push(row);
  const namesakes = await namesakesOf(tx, keys);
  const results: Result[] = [];
  for (const candidate of candidates) {
    results.push(await storeKey(run, tx, candidate, byId.get(candidate.key.key_id) ?? [], namesakes));
  }
  return results;
}

export async function* importKeys(
  run: FileImport,
  rows: AsyncIterable<FoundKey | Result> | Iterable<FoundKey | Result>,
): AsyncGenerator<Result> {
  const named = run.options.device
    ? await knownDevice(run.context, run.options.device, run.options.organization)
    : undefined;
  async function* candidates(): AsyncGenerator<Candidate | Result> {
    for await (const row of rows) yield 'outcome' in row ? row : candidateOf(run, row, named);
  }
  yield* storeRows<Candidate>(run, candidates(), {
    action: 'key.import',
    noun: 'key',
    store: (tx, batch) => storeKeys(run, tx, batch),
    rehearse({ key, password, line }, result) {
      const before = result.outcome === 'added' && run.rehearsal?.remember(key.key_id, password);
      if (before === 'same') return skipped(line, KNOWN);
      return before === 'other' ? { ...result, message: CONFLICT } : result;
    },
  });
}
