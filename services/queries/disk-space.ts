// What fills one device's volumes, and what fills the fleet's.
import { type SqlBool, sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { alertsWithin } from '../alerts/alerts.js';
import { automaticCleanUps } from '../alerts/clean-up-first.js';
import { chiefConsumer } from '../diagnosis/diagnose.js';
import type { Diagnosis } from '../diagnosis/types.js';
import { deviceById, deviceViewOf, hasAgent } from '../fleet/devices.js';
import { canScan, diagnosisOf, refreshScans } from '../fleet/diagnosis.js';
import { readState, volumeViewOf, withStates } from '../fleet/state.js';
import type { DeviceView, VolumeView } from '../fleet/types.js';
import { letterOf } from '../forecast/thresholds.js';
import { Failure } from '../model/errors.js';
import type { Attempt } from '../model/step.js';
import type { Context, Reader } from '../store/context.js';
import { countOf } from '../store/page.js';
import { selectVolumes } from './select.js';
import type { VolumeListing } from './types.js';

const SHOWN = 5;
/** Each needs its device's state read, so a larger fleet's causes come from its newest alerts. */
const MAX_DIAGNOSED = 2000;

export interface DiskUsage {
  device: DeviceView;
  /** Those with a warning first. */
  volumes: (VolumeView & { diagnosis: Diagnosis | null })[];
  scan: 'fresh' | 'requested' | 'agent-too-old' | 'no-agent';
}

export interface SpaceDigest {
  /** Volumes under a threshold that have no forecast warning, fullest first. */
  low: { items: VolumeListing[]; total: number };
  /** Named causes among the volumes with an alert, commonest first. */
  causes: { cause: string; volumes: number }[];
  freed: { bytes: number; cleanUps: number };
}

/** The answer may be posted in a channel, so it keeps out of profiles whoever asks. */
export async function diskUsage(context: Context, actor: Actor, deviceId: string, letter?: string): Promise<DiskUsage> {
  const device = await deviceById(context, deviceId);
  await authorize(context, actor, 'view', { action: 'device.read', device });
  const state = await readState(context, deviceId);
  const rows = await context.db
    .selectFrom('volumes')
    .select(['id', 'mount_point', 'size', 'free', 'status'])
    .where('device_id', '=', deviceId)
    .orderBy('mount_point')
    .execute();
  const rank = ({ status }: VolumeView): number => (status.warning ? 0 : status.outlook.trend === 'filling' ? 1 : 2);
  const wanted = rows
    .map(volumeViewOf)
    .filter(({ id }) => state?.volumes.some((reported) => reported.id === id) ?? true)
    .filter(({ mountPoint }) => !letter || letterOf(mountPoint) === (letterOf(letter) ?? letter))
    .sort((a, b) => rank(a) - rank(b));
  const volumes: DiskUsage['volumes'] = [];
  for (const volume of wanted)
    volumes.push({ ...volume, diagnosis: await diagnosisOf(context, deviceId, state, volume.id, 'channel') });
  if (volumes.length === 0)
    throw new Failure(
      'not-found',
      `${device.hostname} has no watched volume${letter ? ` ${letterOf(letter) ?? letter}` : ''}.`,
    );
  const usage = { device: deviceViewOf(device), volumes };
  if (!state || !hasAgent(device)) return { ...usage, scan: 'no-agent' };
  if (!canScan(state)) return { ...usage, scan: 'agent-too-old' };
  const requested = await refreshScans(
    context,
    deviceId,
    state,
    volumes.map(({ id }) => id),
  );
  return { ...usage, scan: requested ? 'requested' : 'fresh' };
}

/** Word for word as in the index `volumes_low`, which is used only then. */
const IS_LOW = sql<SqlBool>`(device_id, volumes.id) in (select device_id, id from volumes where status like '%"kind":"threshold"%')`;

async function lowVolumes(context: Reader, scope: Scope): Promise<SpaceDigest['low']> {
  const low = selectVolumes(context, scope, []).where(IS_LOW);
  const rows = await low
    .select([
      'volumes.id',
      'mount_point',
      'size',
      'free',
      'status',
      'device_id',
      'hostname',
      'organization',
      'location',
    ])
    .orderBy('free')
    .orderBy('name')
    .limit(SHOWN)
    .execute();
  const items = rows.map(({ device_id: deviceId, hostname, organization, location, ...volume }) => ({
    ...volumeViewOf(volume),
    ...{ deviceId, hostname, organization, location },
  }));
  return { items, total: await countOf(low) };
}

async function commonestCauses(context: Reader, scope: Scope): Promise<SpaceDigest['causes']> {
  const alerting = await alertsWithin(context, scope)
    .innerJoin('volumes', (join) =>
      join.onRef('volumes.device_id', '=', 'devices.id').onRef('volumes.id', '=', 'alerts.subject'),
    )
    .clearSelect()
    .select(['devices.id', 'subject', 'status'])
    .where('kind', '=', 'space')
    .where('resolved_at', 'is', null)
    .orderBy('opened_at', 'desc')
    .limit(MAX_DIAGNOSED)
    .execute();
  const counts = new Map<string, number>();
  for await (const [{ id, subject, status }, state] of withStates(context, alerting)) {
    const diagnosis = await diagnosisOf(context, id, state, subject, 'channel');
    const cause = diagnosis && chiefConsumer(diagnosis, JSON.parse(status).warning?.kind === 'forecast')?.cause;
    if (cause) counts.set(cause, (counts.get(cause) ?? 0) + 1);
  }
  const ranked = [...counts].map(([cause, volumes]) => ({ cause, volumes }));
  return ranked.sort((a, b) => b.volumes - a.volumes || a.cause.localeCompare(b.cause)).slice(0, SHOWN);
}

async function freedSince(context: Reader, scope: Scope, since: number): Promise<SpaceDigest['freed']> {
  const jobs = await automaticCleanUps(context)
    .innerJoin('devices', 'devices.id', 'jobs.device_id')
    .where(withinScope(scope, 'devices'))
    .where('finished_at', '>', since)
    .where('attempts', '!=', '[]')
    .select('attempts')
    .execute();
  const attempts = jobs.flatMap((job): Attempt[] => JSON.parse(job.attempts));
  return { bytes: attempts.reduce((sum, { freedBytes = 0 }) => sum + freedBytes, 0), cleanUps: jobs.length };
}

export const spaceDigest = async (context: Reader, scope: Scope, since: number): Promise<SpaceDigest> => ({
  low: await lowVolumes(context, scope),
  causes: await commonestCauses(context, scope),
  freed: await freedSince(context, scope, since),
});
