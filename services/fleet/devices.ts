import { randomUUID } from 'node:crypto';
import { Failure } from '../model/errors.js';
import type { Identity } from '../model/report.js';
import type { Place } from '../settings/resolve-policy.js';
import { locked, type Reader, type Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import { recordChange } from './changes.js';
import type { Device, DeviceState, DeviceView } from './types.js';

/** What firmware reports where nobody set a value. Many machines share these, so they identify none. */
const PLACEHOLDER =
  /^(|03000200-0400-0500-0006-000700080009|[0f-]+|none|n\/a|default string|to be filled by o\.e\.m\.|system serial number|not specified)$/;

export function identifying(value: string | null | undefined): string | null {
  const lower = value?.trim().toLowerCase() ?? '';
  return PLACEHOLDER.test(lower) ? null : lower;
}

/** "FIN-LT-042.corp.example.com" is found as "fin-lt-042". */
export const searchName = (hostname: string): string => hostname.toLowerCase().replace(/(?<=.)\..*$/, '');

export function newDevice(identity: Identity, { organization, location }: Place, now: number): Device {
  return {
    id: randomUUID(),
    hostname: identity.hostname,
    name: searchName(identity.hostname),
    serial: identifying(identity.serialNumber),
    machine_id: identifying(identity.machineId),
    entra_id: null,
    organization,
    location,
    role: 'workstation',
    claimed_user: null,
    owner: null,
    owner_source: null,
    source: 'agent',
    token_hash: null,
    cloned_from: null,
    enrolled_at: now,
    retired_at: null,
    reported_at: null,
    review_at: null,
    report_due_at: null,
    measure: 0,
    verdict: 'unknown',
    cause: null,
    weight: 0,
    custody: null,
    recovery_group: null,
    revoked_at: null,
    twin_id: null,
    merged_into: null,
    former_names: null,
    exempt_until: null,
    exempt_reason: null,
    history_seq: null,
    history_digest: null,
    report_gaps: null,
    lost_at: null,
    lost_quiet_until: null,
  };
}

export const deviceViewOf = (device: Device): DeviceView => ({
  id: device.id,
  hostname: device.hostname,
  serial: device.serial,
  organization: device.organization,
  location: device.location,
  role: device.role,
  source: device.source,
  user: device.claimed_user,
  owner: device.owner,
  entraId: device.entra_id,
  sharesToken: device.cloned_from !== null,
  verdict: device.verdict,
  cause: device.cause,
  keysHeldIn: device.custody,
  enrolledAt: device.enrolled_at,
  reportedAt: device.reported_at,
  retiredAt: device.retired_at,
  revokedAt: device.revoked_at,
  lostAt: device.lost_at,
});

/** Whether steps can be run on it. */
export const hasAgent = ({ source, retired_at, revoked_at }: Device): boolean =>
  source === 'agent' && retired_at === null && revoked_at === null;

const missing = (): Failure => new Failure('not-found', 'That device is not known. Look it up again by its name.');

export const deviceById = ({ db }: Reader, id: string): Promise<Device> =>
  db.selectFrom('devices').selectAll().where('id', '=', id).executeTakeFirstOrThrow(missing);

/** Whatever changes a device, its job or its alerts locks it first, so that such changes take turns. */
export const lockDevice = (tx: Transaction, id: string): Promise<Device> =>
  locked(tx, tx.db.selectFrom('devices').selectAll().where('id', '=', id)).executeTakeFirstOrThrow(missing);

const setReportedAt = prepared((db, { id, reported_at }: Pick<Device, 'id' | 'reported_at'>) =>
  db.updateTable('devices').set({ reported_at }).where('id', '=', id),
);

/**
 * Writes only what differs: naming an indexed column rewrites its index entries even when its value stays.
 * Every change of a device passes through here, and so into its history. `reported` is the state from a new report.
 */
export async function updateDevice(
  tx: Transaction,
  device: Device,
  asked: Partial<Device>,
  reported?: DeviceState,
): Promise<Device> {
  const { db } = tx;
  const wanted = { ...asked, ...(await recordChange(tx, device, { ...device, ...asked }, reported)) };
  const updated = { ...device, ...wanted };
  const changed = (Object.keys(wanted) as (keyof Device)[]).filter((column) => device[column] !== updated[column]);
  if (changed.join() === 'reported_at') await setReportedAt(db, { id: device.id, reported_at: updated.reported_at });
  else if (changed.length > 0) {
    const changes = Object.fromEntries(changed.map((column) => [column, updated[column]]));
    await db.updateTable('devices').set(changes).where('id', '=', device.id).execute();
  }
  return updated;
}

/** The IDs of each pair of twins that one of these devices belongs to. */
export async function twinsAmong({ db }: Reader, devices: Device[]): Promise<[older: string, newer: string][]> {
  const ids = ['', ...devices.map(({ id }) => id)];
  const marked = db
    .selectFrom('devices')
    .select(['id', 'twin_id'])
    .where('retired_at', 'is', null)
    .orderBy('enrolled_at', 'desc');
  const rows = await marked.where((eb) => eb('id', 'in', ids).or('twin_id', 'in', ids)).execute();
  return rows.flatMap(({ id, twin_id }): [string, string][] => (twin_id ? [[id, twin_id]] : []));
}
