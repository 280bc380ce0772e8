// Puts found keys into the vault, beside whatever is there. Nothing is overwritten.

import { type AuditEvent, writeAudit } from '../audit/write.js';
import { deviceById } from '../fleet/devices.js';
import type { Device } from '../fleet/types.js';
import { mayJoin, soleDeviceFinder } from '../identity/by-imported-key.js';
import { knownDevice } from '../identity/by-name.js';
import { SYSTEM_DRIVE } from '../model/report.js';
import { isoTime } from '../model/time.js';
import { locked, type Transaction } from '../store/context.js';
import { sealNow } from '../store/secrets.js';
import { insertKeys, type NewKey } from '../vault/insert.js';
import { bindingOf, type KeyRow, keysOfDevice, passwordOf, secretIdOf, updateKey, updateKeys } from '../vault/keys.js';
import { moveKey } from '../vault/move.js';
import { storeRows } from './batches.js';
import { type Candidate, candidateOf, type KeyColumns, NO_HOSTNAME, NO_ID } from './key-candidate.js';
import { type FileImport, type FoundKey, type Result, refused, skipped } from './types.js';

const MOST_UNDER_ONE_ID = 20;
const GUID_LENGTH = 36;

const KNOWN = 'the vault has this key already.';
const CONFLICT = 'another password has the same key ID. Both are kept, and flagged.';

/** What the keys of one transaction share. */
interface Batch {
  run: FileImport;
  tx: Transaction;
  /** What the vault has under each key ID. */
  byId: Map<string, KeyRow[]>;
  /** Imported keys without an ID, by their secret ID. */
  withoutId: Map<string, KeyRow[]>;
  deviceFor(key: KeyColumns): Promise<Device | undefined>;
  /** New keys wait here, to be sealed and inserted together. */
  pending: [NewKey, string][];
  pendingIds: Set<string>;
  joins: AuditEvent[];
}

function addTo(rows: Map<string, KeyRow[]>, name: string, row: KeyRow): void {
  if (!rows.get(name)?.push(row)) rows.set(name, [row]);
}

function enqueue(
  batch: Batch,
  { line, password, key, message }: Candidate,
  device: Device | undefined,
  conflict: 0 | 1,
): Result {
  const { key_id, hostname, serial, mount_point, created_at } = key;
  const { organization, location } = device ?? key;
  const device_id = device?.id ?? null;
  batch.pending.push([
    {
      key_id,
      hostname,
      serial,
      mount_point,
      created_at,
      organization,
      location,
      device_id,
      source: 'import',
      conflict,
    },
    password,
  ]);
  batch.pendingIds.add(key_id);
  if (device) batch.joins.push({ action: 'key.join', device, keyId: key_id });
  return { line, outcome: 'added', waiting: !device, message: conflict ? CONFLICT : message };
}

async function flush({ tx, byId, pending, pendingIds }: Batch): Promise<void> {
  for (const row of await insertKeys(tx, pending.splice(0))) addTo(byId, row.key_id, row);
  pendingIds.clear();
}

/** The device that has this key ID already, unless clones share it. */
async function holderOf(tx: Transaction, key: KeyColumns, sameId: KeyRow[]): Promise<Device | undefined> {
  const [id, rival] = new Set(sameId.flatMap(({ device_id }) => device_id ?? []));
  const device = id && !rival ? await deviceById(tx, id) : undefined;
  return device?.source === 'agent' && mayJoin(key, device) ? device : undefined;
}

/** An imported key takes what a later import knows better: its date, and while it waits, its device's name and its place. */
async function complete({ run, tx, deviceFor }: Batch, known: KeyRow, candidate: Candidate): Promise<Result> {
  const { line, key, isDated } = candidate;
  const wasGarbled =
    run.options.encoding !== undefined && /[^ -~]/.test(known.hostname) && key.hostname !== NO_HOSTNAME;
  const hostname = known.hostname === NO_HOSTNAME || wasGarbled ? key.hostname : known.hostname;
  const isWaiting = known.device_id === null;
  const wanted: Partial<KeyRow> = {
    created_at: isDated ? Math.min(key.created_at, known.created_at) : known.created_at,
    ...(isWaiting && {
      hostname,
      // Clones share a key, and one's serial number must not lead it away from the other.
      serial: known.serial ?? ([hostname, NO_HOSTNAME].includes(key.hostname) ? key.serial : null),
      organization: run.options.organization ?? known.organization,
      location: run.options.location ?? known.location,
    }),
  };
  const differs = Object.entries(wanted).some(([column, value]) => known[column as keyof KeyRow] !== value);
  if (differs) Object.assign(known, await updateKey(tx, known, wanted));
  const device = isWaiting ? (candidate.device ?? (await deviceFor(known))) : undefined;
  if (device) Object.assign(known, await moveKey(tx, known, device));
  return differs || device ? { line, outcome: 'updated' } : skipped(line, KNOWN);
}

/** The same password, from an import that could not read its ID or its computer. It must not become a second home. */
function earlierCopy({ tx, withoutId }: Batch, { key, password }: Candidate): KeyRow | undefined {
  if (withoutId.size === 0) return undefined;
  const isNameless = key.hostname === NO_HOSTNAME;
  return withoutId
    .get(secretIdOf(tx, password))
    ?.find(
      (row) =>
        row.key_id.startsWith(NO_ID) &&
        mayJoin(row, key) &&
        (isNameless || [NO_HOSTNAME, key.hostname].includes(row.hostname)),
    );
}

/** A password is sealed to its key ID, so it is sealed anew. */
async function identify(batch: Batch, copy: KeyRow, candidate: Candidate): Promise<Result> {
  const { key_id } = candidate.key;
  if (key_id.startsWith(NO_ID)) return complete(batch, copy, candidate);
  const sealed = await sealNow(batch.tx, candidate.password, bindingOf({ ...copy, key_id }));
  addTo(batch.byId, key_id, Object.assign(copy, await updateKey(batch.tx, copy, { key_id, ...sealed })));
  await complete(batch, copy, candidate);
  return { line: candidate.line, outcome: 'updated' };
}

/** An agent saw the password on a second drive, of a machine that is not the one in the file. That one is a home too. */
const isVisitor = (copy: KeyRow, named: KeyColumns): boolean =>
  copy.source === 'agent' &&
  copy.mount_point !== SYSTEM_DRIVE &&
  ![NO_HOSTNAME, copy.hostname].includes(named.hostname) &&
  (named.serial === null || named.serial !== copy.serial);

async function holdsPassword(tx: Transaction, device: Device, password: string): Promise<boolean> {
  return (await keysOfDevice(tx, device.id)).some((key) => passwordOf(tx, key) === password);
}

async function storeKey(batch: Batch, candidate: Candidate): Promise<Result> {
  const { tx } = batch;
  const { line, password, key } = candidate;
  if (batch.pendingIds.has(key.key_id)) await flush(batch);
  const sameId = batch.byId.get(key.key_id) ?? [];
  const earlier = sameId.length > 0 ? undefined : earlierCopy(batch, candidate);
  if (earlier) return identify(batch, earlier, candidate);
  const held = sameId.map((row) => passwordOf(tx, row));
  const copies = sameId.filter((_, n) => held[n] === password);
  const imported =
    copies.find(({ device_id }) => device_id === null) ??
    copies.find((copy) => copy.source === 'import' && !copy.confirmed_at);
  if (imported) return complete(batch, imported, candidate);
  if (copies.some((copy) => !isVisitor(copy, key))) return skipped(line, KNOWN);
  const rivals = sameId.filter((_, n) => held[n] !== undefined && held[n] !== password);
  if (new Set(held).size >= MOST_UNDER_ONE_ID) {
    return refused(line, `${MOST_UNDER_ONE_ID} other passwords have this key ID. Name the right column with --column.`);
  }
  const holder = copies.length > 0 || sameId.length === 0 ? undefined : await holderOf(tx, key, sameId);
  const device = holder ?? candidate.device ?? (await batch.deviceFor(key));
  if (device && (copies.length > 0 || key.key_id.length < GUID_LENGTH)) {
    if (batch.pending.some(([, one]) => one === password)) await flush(batch);
    if (await holdsPassword(tx, device, password)) return skipped(line, KNOWN);
  }
  if (rivals.length > 0) await updateKeys(tx, rivals, { conflict: 1 });
  return enqueue(batch, candidate, device, rivals.length > 0 ? 1 : 0);
}

/** Most vaults have no key without an ID, which one look at the index shows. */
async function keysWithoutId(tx: Transaction, candidates: Candidate[]): Promise<KeyRow[]> {
  const keys = tx.db.selectFrom('recovery_keys').selectAll();
  if (!(await keys.where('key_id', '>', 'N').limit(1).executeTakeFirst())) return [];
  const secretIds = candidates.map(({ password }) => secretIdOf(tx, password));
  const copies = await locked(tx, keys.where('secret_id', 'in', secretIds)).execute();
  return copies.filter(({ key_id }) => key_id.startsWith(NO_ID));
}

async function storeKeys(run: FileImport, tx: Transaction, candidates: Candidate[]): Promise<Result[]> {
  const keys = candidates.map(({ key }) => key);
  const finder = await soleDeviceFinder(tx, keys);
  const { deviceFor } = finder;
  const batch: Batch = {
    run,
    tx,
    byId: new Map(),
    withoutId: new Map(),
    deviceFor,
    pending: [],
    pendingIds: new Set(),
    joins: [],
  };
  const ids = keys.map(({ key_id }) => key_id);
  const stored = await locked(tx, tx.db.selectFrom('recovery_keys').selectAll().where('key_id', 'in', ids)).execute();
  for (const row of stored) addTo(batch.byId, row.key_id, row);
  for (const row of await keysWithoutId(tx, candidates)) addTo(batch.withoutId, row.secret_id ?? '', row);
  const results: Result[] = [];
  for (const candidate of candidates) {
    const { key_id } = candidate.key;
    const isStranger =
      !batch.byId.has(key_id) &&
      !batch.pendingIds.has(key_id) &&
      batch.withoutId.size === 0 &&
      !candidate.device &&
      !finder.hasNamesake(candidate.key);
    results.push(isStranger ? enqueue(batch, candidate, undefined, 0) : await storeKey(batch, candidate));
  }
  await insertKeys(tx, batch.pending);
  await writeAudit(tx, run.actor, ...batch.joins);
  return results;
}

export async function* importKeys(
  run: FileImport,
  found: AsyncIterable<(FoundKey | Result)[]>,
): AsyncGenerator<Result[]> {
  const named = run.options.device
    ? await knownDevice(run.context, run.options.device, run.options.organization)
    : undefined;
  async function* candidates(): AsyncGenerator<(Candidate | Result)[]> {
    for await (const rows of found) yield rows.map((row) => ('outcome' in row ? row : candidateOf(run, row, named)));
  }
  yield* storeRows<Candidate>(run, candidates(), {
    action: 'key.import',
    noun: 'key',
    store: (tx, batch) => storeKeys(run, tx, batch),
    preview: ({ line, key, isDated }) => ({
      line,
      computer: key.hostname,
      serial: key.serial,
      drive: key.mount_point,
      keyId: key.key_id,
      created: isDated ? isoTime(key.created_at) : null,
    }),
    rehearse({ key, password, line }, result) {
      const before = result.outcome === 'added' && run.rehearsal?.remember(key.key_id, password);
      if (before === 'same') return skipped(line, KNOWN);
      return before === 'other' ? { ...result, message: CONFLICT } : result;
    },
  });
}
