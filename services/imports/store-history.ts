// One device's saved free-space samples, merged into the history of its volumes.

import { basename, dirname, resolve } from 'node:path';
import { writeAudit } from '../audit/write.js';
import type { HistoryRow } from '../files/history.js';
import { lockDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import { historyOf, recordVolumes } from '../fleet/volumes.js';
import { addSamples, daysRemembered, everySampleOf } from '../forecast/history.js';
import { letterOf } from '../forecast/thresholds.js';
import type { Sample } from '../forecast/types.js';
import { skipReason } from '../forecast/watch.js';
import { knownDevice } from '../identity/by-name.js';
import { Failure } from '../model/errors.js';
import type { Volume } from '../model/report.js';
import { plural } from '../model/text.js';
import { DAY, MINUTE } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import { policyFor } from '../settings/resolve-policy.js';
import type { Transaction } from '../store/context.js';
import type { Row } from '../store/tables.js';
import { write } from './batches.js';
import { type FileImport, type Result, refused, skipped } from './types.js';

/** Of the rows in one such span only the first is kept, which bounds the memory whatever the size of the file. */
const SPAN = 5 * MINUTE;
/** A row this near to a stored sample adds nothing, and must not displace it. */
const NEAR = 25 * MINUTE;

type StoredVolume = Pick<Row<'volumes'>, 'id' | 'mount_point' | 'size' | 'sampled_at'>;

interface Gathered {
  rows: number;
  samples: Map<number, Sample>;
}

/** A device, and the samples that were found for its volumes. */
export interface Target {
  device: Device;
  settings: ForecastSettings;
  reported: Volume[];
  volumes: StoredVolume[];
  gathered: Map<string, Gathered>;
}

async function deviceOf(run: FileImport, named: string | undefined): Promise<Device> {
  const { organization } = run.options;
  const device = await knownDevice(run.context, named ?? basename(dirname(resolve(run.source.path))), organization);
  if (device && device.reported_at !== null) return device;
  if (!device && !named) {
    throw new Failure(
      'not-found',
      'history does not name its device. Add --device NAME, or name its folder after an enrolled device.',
    );
  }
  const cause = device
    ? `${device.hostname} has not reported yet`
    : `${named} is not enrolled${organization ? ` in ${organization}` : ''}`;
  throw new Failure('not-found', `${cause}, so its volumes are unknown. Import this again after its first report.`);
}

function isOfDrive(drive: string, id: string, mountPoint: string | null | undefined): boolean {
  const guid = /[\da-f]{8}-[\da-f-]{27}/i.exec(drive)?.[0];
  return guid ? id.toLowerCase().includes(guid.toLowerCase()) : letterOf(mountPoint) === `${drive}:`;
}

function withoutVolume({ line, drive }: HistoryRow, reported: Volume[], settings: ForecastSettings): Result {
  const volume = reported.find(({ id, mountPoint }) => isOfDrive(drive, id, mountPoint));
  const reason = drive === '0' ? 'it is a recovery partition' : volume && skipReason(volume, settings);
  if (reason) return skipped(line, `the drive is not watched, since ${reason}.`);
  const letter = /^[A-Z]$/.test(drive) ? `drive ${drive}:` : 'this drive';
  return refused(line, `the device has reported no free space for ${letter}. Check the device and the drive letter.`);
}

/** The sample, restated for the volume's present size, or why the row is not used. */
function sampleOf(
  { line, at, free, size }: HistoryRow,
  volume: StoredVolume,
  oldest: number,
  now: number,
): Sample | Result {
  if (at > now + DAY) return refused(line, 'its time is more than a day ahead. Correct it, or remove the row.');
  if (at > now) return skipped(line, 'its time is still to come, as when a script writes local time for UTC.');
  if (at < oldest) return skipped(line, 'it is older than the days that forecasts look back.');
  if (size && size * 500 < (volume.size ?? 0))
    return refused(line, "the size is a tiny part of the device's drive. Check --unit.");
  const restated = size && volume.size ? Math.max(0, free + volume.size - size) : free;
  if (restated <= (volume.size ?? Infinity)) return { at, free: restated };
  return refused(line, "the free space is larger than the device's drive. Check the device and --unit.");
}

/** Gives the number of samples that the history gained. */
async function merge(
  run: FileImport,
  tx: Transaction,
  deviceId: string,
  volumeId: string,
  found: Sample[],
): Promise<number> {
  const device = await lockDevice(tx, deviceId);
  const volumes = tx.db.selectFrom('volumes').selectAll().where('device_id', '=', deviceId);
  const volume = await volumes.where('id', '=', volumeId).executeTakeFirst();
  if (!volume) return 0;
  const before = await historyOf(tx, device, volume);
  let next = 0;
  const samples = found
    .sort((a, b) => a.at - b.at)
    .filter(({ at }) => {
      while ((before.at[next] ?? Infinity) <= at - NEAR) next++;
      return (before.at[next] ?? Infinity) >= at + NEAR;
    });
  const { mount_point: mountPoint, size } = volume;
  const after = addSamples(before, samples, { now: tx.clock(), size, settings: policyFor(tx.config, device).forecast });
  const stored = new Set(everySampleOf(before).map(({ at }) => at));
  const gained = everySampleOf(after).filter(({ at }) => !stored.has(at)).length;
  const latest = samples.at(-1);
  if (gained === 0 || !latest) return 0;
  await recordVolumes(tx, device, [{ id: volumeId, mountPoint, size, latest, samples }]);
  const detail = `${plural(gained, 'sample')} of ${mountPoint ?? volumeId} from ${basename(run.source.path)}`;
  await writeAudit(tx, run.actor, { action: 'history.import', device, detail });
  return gained;
}

export async function targetOf(run: FileImport, named: string | undefined): Promise<Target> {
  const { context } = run;
  const device = await deviceOf(run, named);
  // A letter that has passed to another volume means the one that has it now.
  const own = context.db
    .selectFrom('volumes')
    .select(['id', 'mount_point', 'size', 'sampled_at'])
    .where('device_id', '=', device.id);
  return {
    device,
    settings: policyFor(context.config, device).forecast,
    reported: ((await readState(context, device.id))?.volumes ?? []).map(({ bitLocker, samples, ...volume }) => volume),
    volumes: await own.orderBy('sampled_at', 'desc').execute(),
    gathered: new Map(),
  };
}

export function addRow(
  run: FileImport,
  { volumes, reported, settings, gathered }: Target,
  row: HistoryRow,
): Result | undefined {
  const volume = volumes.find(({ id, mount_point }) => isOfDrive(row.drive, id, mount_point));
  if (!volume) return withoutVolume(row, reported, settings);
  const sample = sampleOf(row, volume, (volume.sampled_at ?? 0) - daysRemembered(settings) * DAY, run.context.clock());
  if ('outcome' in sample) return sample;
  gather(gathered, volume.id, sample);
  return undefined;
}

export async function storeTarget(run: FileImport, { device, gathered }: Target): Promise<Result[]> {
  const results: Result[] = [];
  for (const [volumeId, { rows, samples }] of gathered) {
    const count = await write(run, (tx) => merge(run, tx, device.id, volumeId, [...samples.values()]));
    results.push({ line: null, outcome: 'added', count });
    if (rows > count)
      results.push({ ...skipped(null, 'the history has a sample for that half hour.'), count: rows - count });
  }
  return results;
}

function gather(gathered: Map<string, Gathered>, volumeId: string, sample: Sample): void {
  const own = gathered.get(volumeId) ?? { rows: 0, samples: new Map() };
  const span = Math.floor(sample.at / SPAN);
  own.rows++;
  if (sample.at < (own.samples.get(span)?.at ?? Infinity)) own.samples.set(span, sample);
  gathered.set(volumeId, own);
}
