import { formatBytes } from '../model/bytes.js';
import type { Volume } from '../model/report.js';
import { DAY, HOUR } from '../model/time.js';
import { purposeOf } from '../model/volume-purpose.js';
import type { ForecastSettings, Policy } from '../settings/policy.js';
import { assumedSize, outlookOf, project } from './outlook.js';
import { type Limits, letterOf, limitsFor } from './thresholds.js';
import type { History, Outlook, Projection, Sample, SpaceStatus, SpaceWarning } from './types.js';

/** A warning or its severity ends only when the date is this many times as far off as what began it... */
const CLEAR_TIME = 1.5;
/** ...or the free space this many times as large. */
const CLEAR_SPACE = 1.25;
/** How long a forecast warning outlasts a pause in the growth. */
const PAUSE = 1.5 * DAY;
const CRITICAL_TIME = DAY;
/** The longest time from one run of a nightly job to the next. */
const NIGHTLY = 26 * HOUR;

type Severity = SpaceWarning['severity'];

export interface WatchInput {
  history: History;
  /** The volume as it is now, which the history may have left out as too early. */
  latest: Sample;
  size: number | null;
  mountPoint: string | null;
  policy: Pick<Policy, 'forecast' | 'space'>;
}

type Kind = Pick<Volume, 'mountPoint' | 'driveType' | 'purpose' | 'size' | 'label' | 'bitLocker'>;

/** A temporary disk or a mounted virtual disk can fill up like any other, so those are watched. */
const UNWATCHED: Record<string, string> = {
  recovery: 'it is a recovery partition',
  system: 'it is a system partition',
  keys: "it holds Azure's encryption keys",
  cloud: 'it is a cloud drive, which shows the space of another volume',
};

/** Why a volume gets neither forecasts nor thresholds, if so. */
export function skipReason(volume: Kind, settings: ForecastSettings): string | undefined {
  const letter = letterOf(volume.mountPoint);
  const type = volume.driveType ?? 'Fixed';
  const unwatched = UNWATCHED[purposeOf(volume) ?? ''];
  if (unwatched) return unwatched;
  if (type === 'CD-ROM') return 'it is an optical drive';
  if (!settings.driveTypes.includes(type)) return `its drive type, ${type}, is not selected`;
  if ((volume.size ?? Infinity) < settings.minimumSize)
    return `it is smaller than ${formatBytes(settings.minimumSize)}`;
  if (letter) return settings.excludeDriveLetters.includes(letter) ? 'its drive letter is excluded' : undefined;
  return settings.includeUnassignedVolumes ? undefined : 'it has no drive letter';
}

export const isWatched = (volume: Volume, settings: ForecastSettings): boolean => !skipReason(volume, settings);

const timeLeft = (outlook: Outlook, now: number): number =>
  outlook.trend === 'filling' ? outlook.fullAt - now : Infinity;

/** The outlook, with `confirmed` set while it calls for a forecast warning. */
function forecast(
  input: WatchInput,
  projection: Projection | null,
  previous: SpaceStatus | null,
): Omit<SpaceStatus, 'warning'> {
  const { history, latest } = input;
  const settings = input.policy.forecast;
  const outlook = outlookOf(projection, latest.at, settings.force);
  const was = previous?.confirmed;
  const room = Math.max(0, projection?.room ?? latest.free);
  const auto = settings.method === 'auto';
  // Until a whole day has been seen, a nightly job looks like a runaway.
  const tooEarly = auto && latest.at - (history.at[0] ?? latest.at) < DAY;
  if (!tooEarly && timeLeft(outlook, latest.at) <= settings.daysToLead * DAY * (was ? CLEAR_TIME : 1)) {
    return { outlook, confirmed: { at: latest.at, room } };
  }
  if (!auto || !was || previous.outlook.trend !== 'filling') return { outlook };
  // Time that a device spends switched off is no pause. That holds once, or sparse samples would never clear a warning.
  const silence = latest.at - (history.at.findLast((at) => at < latest.at) ?? -Infinity);
  const confirmed = silence >= PAUSE && !was.afterSilence ? { ...was, at: latest.at, afterSilence: true } : was;
  if (latest.at - confirmed.at >= PAUSE || room > was.room * CLEAR_SPACE) return { outlook };
  const { bytesPerDay, since } = previous.outlook;
  return { outlook: outlookOf({ room, bytesPerDay, since, spread: 3 }, latest.at, true), confirmed };
}

/** The severity that the free space alone calls for. */
function shortage(
  { history, latest }: WatchInput,
  limits: Limits,
  cycle: number,
  was?: Severity,
): Severity | undefined {
  let free = latest.free;
  let transient = false;
  if (cycle >= limits.warning) {
    // A nightly job that dips under a limit makes one alert, or none, rather than one each night.
    const first = history.at.findLastIndex((at) => at < latest.at - NIGHTLY) + 1;
    const lastDay = [latest.free, ...history.free.subarray(first)];
    if (was) free = Math.min(...lastDay);
    transient = limits.automatic && Math.max(...lastDay) >= limits.warning * CLEAR_SPACE;
  }
  if (free < limits.critical * (was === 'critical' ? CLEAR_SPACE : 1)) return 'critical';
  return !transient && free < limits.warning * (was ? CLEAR_SPACE : 1) ? 'warning' : undefined;
}

/** Judges a volume after new samples. `previous` is what this gave last time, and keeps warnings from flapping. */
export function watchVolume(input: WatchInput, previous: SpaceStatus | null): SpaceStatus {
  const { history, latest, policy } = input;
  const size = input.size ?? assumedSize(history);
  const projection = project(history, latest, size, policy.forecast);
  const status = forecast(input, projection, previous);
  const was = previous?.warning?.severity;
  const low = shortage(input, limitsFor(policy.space, input.mountPoint, size), projection?.cycle ?? 0, was);
  if (!status.confirmed) return { ...status, warning: low ? { kind: 'threshold', severity: low } : null };
  const urgent = timeLeft(status.outlook, latest.at) <= CRITICAL_TIME * (was === 'critical' ? CLEAR_TIME : 1);
  return { ...status, warning: { kind: 'forecast', severity: urgent ? 'critical' : (low ?? 'warning') } };
}
