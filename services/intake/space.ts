import { observeAlerts, spaceObservation } from '../alerts/observe.js';
import type { Alert, Observation } from '../alerts/types.js';
import { systemVolume } from '../bitlocker/drives.js';
import type { Device } from '../fleet/types.js';
import { forgetVolumes, markRemoved, recordVolumes, type VolumeReading } from '../fleet/volumes.js';
import { isWatched } from '../forecast/watch.js';
import type { ParsedReport } from '../model/parse-report.js';
import type { Rejection } from '../model/protocol.js';
import type { Report, Volume } from '../model/report.js';
import { LIMITS } from '../model/report-limits.js';
import { HOUR } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import { serverTime } from './timing.js';

/** Adds a report's samples to its volumes' histories, and gives what they now show. */
export async function takeSamples(
  tx: Transaction,
  device: Device,
  report: Report,
  skew: number,
): Promise<{ observations: Observation[]; rejected: Rejection[] }> {
  const system = systemVolume(report.volumes);
  const { forecast } = policyFor(tx.config, device);
  const at = Math.min(serverTime(report.collectedAt, skew), tx.clock());
  const readings = report.volumes.flatMap((volume): VolumeReading[] => {
    const { id, mountPoint = null, size = null, free } = volume;
    if (typeof free !== 'number' || !isWatched(volume, forecast)) return [];
    const samples = (volume.samples ?? []).map((sample) => ({ at: serverTime(sample.at, skew), free: sample.free }));
    return [{ id, mountPoint, size, latest: { at, free }, samples, system: volume === system }];
  });
  const views = await recordVolumes(tx, device, readings);
  const unwatched = readings.length - views.length;
  const message = `${LIMITS.watchedVolumes} volumes of this device are watched already, so ${unwatched} more are not`;
  return {
    observations: views.map((view) => spaceObservation(tx, view)),
    rejected: unwatched > 0 ? [{ path: 'volumes', message }] : [],
  };
}

/** A volume that was read in full, and that policy leaves out. One that could not be read is merely unknown. */
const isLeftOut = (tx: Transaction, device: Device, volume: Volume): boolean =>
  Boolean(volume.driveType && volume.size) &&
  typeof volume.free === 'number' &&
  !isWatched(volume, policyFor(tx.config, device).forecast);

/** Drops the history of volumes that policy no longer watches, and gives the observations that close their alerts. */
export async function dropLeftOut(tx: Transaction, device: Device, volumes: Volume[]): Promise<Observation[]> {
  const ids = volumes.filter((volume) => isLeftOut(tx, device, volume)).map(({ id }) => id);
  await forgetVolumes(tx, device.id, ids);
  return ids.map((subject) => ({ kind: 'space', subject, resolution: 'The volume is no longer watched.' }));
}

/** Long enough for a disk that is briefly detached, or slow to come up after a restart. */
const REMOVED_AFTER = 2 * HOUR;

/** Closes the alerts of volumes that have gone. A report that may be missing a volume proves nothing. Gives the others. */
export async function closeRemoved(
  tx: Transaction,
  device: Device,
  parsed: ParsedReport,
  alerts: Alert[],
): Promise<Alert[]> {
  const { volumes } = parsed.report;
  if (parsed.incomplete || !volumes.some(({ free }) => typeof free === 'number')) return alerts;
  const missing = alerts.filter(({ kind, subject }) => kind === 'space' && !volumes.some(({ id }) => id === subject));
  const removed = await markRemoved(
    tx,
    device.id,
    missing.map(({ subject }) => subject),
    tx.clock() - REMOVED_AFTER,
  );
  const resolution = 'Closed: the device no longer has this volume.';
  const observations = removed.map((subject) => ({ kind: 'space', subject, resolution }) as const);
  return removed.length > 0 ? observeAlerts(tx, device, observations) : alerts;
}
