// Writes a device's history: one row for each change of its protection, place or standing.
import { hash } from 'node:crypto';
import { type HistoryRow, historyMac } from '../audit/history.js';
import { deviceProtection, keptVolumes, type Protection } from '../bitlocker/protection.js';
import { HOUR } from '../model/time.js';
import type { Config } from '../settings/config.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { prepared } from '../store/prepared.js';
import { readState } from './state.js';
import type { Device, DeviceState, HistoryDetail } from './types.js';

export const SILENT = 'silent';
/** What is known of a stale device. */
export const UNHEARD = { verdict: 'unknown', cause: SILENT, protection: 'unknown' } as const;
/** A longer pause between two reports is remembered, so that the age of a past state can be told. */
export const GAP = 3 * HOUR;
const KEPT_GAPS = 10;

const TRACKED = [
  'hostname',
  'organization',
  'location',
  'role',
  'verdict',
  'cause',
  'custody',
  'retired_at',
  'merged_into',
  'exempt_until',
  'exempt_reason',
  'lost_at',
] as const;

type Reported = Pick<HistoryDetail, 'volumes' | 'findings' | 'incomplete'>;
type Snapshot = Omit<HistoryRow, 'seq' | 'at' | 'reported_at' | 'mac' | 'seal'>;

const reportedIn = (state: DeviceState | undefined): Reported => ({
  volumes: keptVolumes(state?.volumes ?? []),
  findings: [...new Set(state?.findings.filter(({ severity }) => severity !== 'advice').map(({ code }) => code))],
  incomplete: state?.incomplete ?? false,
});

function protectionOf({ source, verdict, cause }: Device, { volumes, incomplete }: Reported): Protection {
  if (cause === SILENT) return 'unknown';
  if (source === 'agent') return deviceProtection(volumes, incomplete);
  if (cause === 'unencrypted') return 'unencrypted';
  return verdict === 'compliant' ? 'listed' : 'unknown';
}

function snapshotOf({ config, clock }: Transaction, device: Device, reported: Reported): Snapshot {
  const { id, hostname, name, organization, location, role, verdict, cause, merged_into, serial, source } = device;
  const { volumes, findings, incomplete } = reported;
  const granted = policyFor(config, device).bitLocker.exemption;
  const exemption = granted && granted.until > clock() ? { reason: granted.reason, until: granted.until } : null;
  const detail: HistoryDetail = {
    serial,
    source,
    volumes,
    findings,
    incomplete,
    keysHeldIn: device.custody,
    exemption,
    lostAt: device.lost_at,
  };
  return {
    device_id: id,
    hostname,
    name,
    organization,
    location,
    role,
    verdict,
    cause,
    protection: protectionOf(device, reported),
    retired: device.retired_at === null ? 0 : 1,
    merged_into,
    detail: JSON.stringify(detail),
  };
}

const digestOf = (snapshot: Snapshot): string => hash('sha256', JSON.stringify(snapshot), 'base64url').slice(0, 16);

export const signedRow = (key: Buffer, row: Omit<HistoryRow, 'mac' | 'seal'>): HistoryRow => ({
  ...row,
  mac: historyMac(key, row),
  seal: null,
});

const selectNewest = prepared((db, { id }: { id: string }) =>
  db.selectFrom('device_history').selectAll().where('device_id', '=', id).orderBy('seq', 'desc').limit(1),
);
const insertRow = prepared((db, row: HistoryRow) => db.insertInto('device_history').values(row));

/** How long a device may say nothing before it is unknown. Intune syncs rarely, so its devices get a laptop's patience. */
export function silenceLimit(config: Config, device: Device): number {
  const { serverSilentHours, workstationSilentHours } = policyFor(config, device).alerts;
  return Math.round(
    HOUR * (device.role === 'server' && device.source === 'agent' ? serverSilentHours : workstationSilentHours),
  );
}

/** The latest pauses between reports, oldest first, and whether earlier ones may have been forgotten. */
export function gapsOf({ report_gaps }: Pick<Device, 'report_gaps'>): { gaps: number[][]; full: boolean } {
  const gaps = report_gaps?.split(' ').map((gap) => gap.split('-').map((time) => Number.parseInt(time, 36))) ?? [];
  return { gaps, full: gaps.length >= KEPT_GAPS };
}

function gapColumns({ reported_at: from, report_gaps }: Device, { reported_at: to }: Device): Partial<Device> {
  if (from === null || to === null || to - from <= GAP) return {};
  const gaps = [...(report_gaps?.split(' ') ?? []), `${from.toString(36)}-${to.toString(36)}`];
  return { report_gaps: gaps.slice(-KEPT_GAPS).join(' ') };
}

/** When the device became stale, if history does not know yet. A server that was down has not noticed it either. */
function unrecordedSilence({ config, clock }: Transaction, before: Device, after: Device): number | undefined {
  const heard = before.reported_at;
  if (heard === null || before.cause === SILENT || before.retired_at !== null) return undefined;
  const silentUntil =
    after.reported_at === heard ? (after.cause === SILENT ? clock() : heard) : (after.reported_at ?? heard);
  const from = silentUntil > heard ? heard + silenceLimit(config, before) : Infinity;
  return from < silentUntil ? from : undefined;
}

/** Appends the device's present state, unless that is its newest row. Gives the columns that point to that row. */
export async function appendState(
  tx: Transaction,
  before: Device,
  after: Device,
  state?: DeviceState,
): Promise<Partial<Device>> {
  const silentFrom = unrecordedSilence(tx, before, after);
  const fresh = state && snapshotOf(tx, after, reportedIn(state));
  if (fresh && silentFrom === undefined && digestOf(fresh) === before.history_digest) return {};
  const [newest] = await selectNewest(tx.db, { id: after.id });
  const snapshot =
    fresh ?? snapshotOf(tx, after, newest ? JSON.parse(newest.detail) : reportedIn(await readState(tx, after.id)));
  let seq = newest?.seq ?? 0;
  const append = (row: Snapshot, at: number, reported_at: number | null): Promise<unknown> =>
    insertRow(tx.db, signedRow(tx.auditKey, { ...row, seq: ++seq, at, reported_at }));
  if (newest && silentFrom !== undefined) {
    await append({ ...newest, ...UNHEARD }, Math.max(silentFrom, newest.at), before.reported_at);
  }
  if (!newest || silentFrom === undefined || after.cause !== SILENT)
    await append(snapshot, tx.clock(), state?.collectedAt ?? after.reported_at);
  return { history_seq: seq, history_digest: digestOf(snapshot) };
}

/** Records what an update changes. Gives the columns to write with it. A report that changes nothing costs no query. */
export async function recordChange(
  tx: Transaction,
  before: Device,
  after: Device,
  state?: DeviceState,
): Promise<Partial<Device>> {
  const matters =
    state || TRACKED.some((column) => before[column] !== after[column]) || unrecordedSilence(tx, before, after);
  return { ...gapColumns(before, after), ...(matters ? await appendState(tx, before, after, state) : {}) };
}
