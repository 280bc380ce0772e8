import { GB } from '../model/bytes.js';
import { DAY } from '../model/time.js';
import type { ForecastSettings } from '../settings/policy.js';
import { projectAuto } from './auto.js';
import { withReading } from './history.js';
import { projectLinear } from './linear.js';
import type { History, Outlook, Projection, Sample } from './types.js';

const CUT_OFF = 3 * 365.25 * DAY;
/** Even a forced date must be one that can be written. */
const FARTHEST = 5000 * 365.25 * DAY;

/** An unknown size is at least the most free space that was seen, and is taken to be 10 GB or more. */
export const assumedSize = (history: History): number =>
  history.size ?? history.free.reduce((most, free) => Math.max(most, free), 10 * GB);

/** The volume's course from the time of `latest`, by the method that the settings name. */
export function project(history: History, latest: Sample, size: number, settings: ForecastSettings): Projection | null {
  if (settings.method === 'linear') return projectLinear(history, latest.at, settings);
  return projectAuto(withReading(history, latest), size, settings);
}

/** `force` lifts the three-year cut-off. */
export function outlookOf(projection: Projection | null, now: number, force: boolean): Outlook {
  if (!projection) return { trend: 'too-little-history' };
  const { room, bytesPerDay, since, spread } = projection;
  const left = (room / bytesPerDay) * DAY;
  if (bytesPerDay <= 0 || left > (force ? FARTHEST : CUT_OFF)) return { trend: 'stable' };
  const fullAt = Math.round(now + left);
  const earliest = Math.min(fullAt, Math.round(now + left / spread));
  const latest = Math.max(fullAt, Math.round(now + left * spread));
  return { trend: 'filling', fullAt, earliest, latest, bytesPerDay, since };
}
