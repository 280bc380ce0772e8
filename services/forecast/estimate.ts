import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import type { Policy } from '../settings/policy.js';
import { sparseMinimum } from './auto.js';
import { addSamples, decodeHistory } from './history.js';
import { assumedSize, outlookOf, project } from './outlook.js';
import type { History, Outlook, SizedSample, SpaceWarning } from './types.js';
import { watchVolume } from './watch.js';

export interface Estimate {
  /** Null for a forced estimate whose line never reaches zero. */
  fullAt: number | null;
  /** The space that is left `daysToLead` days before that. */
  leadSpace: number | null;
}

export interface Study {
  history: History;
  outlook: Outlook;
  warning: SpaceWarning | null;
  result: Estimate | { skipped: string };
}

/** ISO 8601 writes the years between these with four digits. */
const LAST_DATE = Date.UTC(9999, 11, 31);
const FIRST_DATE = Date.parse('0000-01-01T00:00:00Z');

/** Samples are added a size at a time, so that a resize is seen where it happened. `linear` reads free space alone. */
function historyOf(samples: SizedSample[], now: number, settings: Policy['forecast']): History {
  let history = decodeHistory(null);
  let from = 0;
  for (const [n, { size }] of samples.entries()) {
    const next = samples[n + 1];
    if (next && (next.size === size || settings.method === 'linear')) continue;
    history = addSamples(history, samples.slice(from, n + 1), { now, size, settings });
    from = n + 1;
  }
  return history;
}

/** One forecast from saved samples, as of a given time. Later samples are left out. */
export function studyVolume(
  samples: SizedSample[],
  asOf: number,
  mountPoint: string | null,
  policy: Pick<Policy, 'forecast' | 'space'>,
): Study {
  const settings = policy.forecast;
  const linear = settings.method === 'linear';
  const known = samples.filter(({ at }) => at <= asOf).sort((a, b) => a.at - b.at);
  const history = historyOf(known, asOf, settings);
  const newest = known.find(({ at }) => at === known.at(-1)?.at);
  const window = plural(settings.daysToReport, 'day');
  if (!newest || newest.at < asOf - settings.daysToReport * DAY) {
    const result = { skipped: `it has no samples from the last ${window}` };
    return { history, outlook: { trend: 'too-little-history' }, warning: null, result };
  }
  const latest = { at: linear ? asOf : newest.at, free: newest.free };
  const projection = project(history, latest, assumedSize(history), settings);
  const outlook = outlookOf(projection, latest.at, settings.force);
  const { warning } = watchVolume({ history, latest, size: history.size, mountPoint, policy }, null);
  const study = (result: Study['result']): Study => ({ history, outlook, warning, result });
  if (!projection) {
    const count = history.at.filter((at) => at >= asOf - settings.daysToReport * DAY).length;
    const sparse = linear ? '' : ` (or ${sparseMinimum(settings.minimumSamples)} that are a day or more apart)`;
    const needed = `${settings.minimumSamples} needed${sparse}`;
    return study({ skipped: `it has too little history, ${plural(count, 'sample')} in ${window} of ${needed}` });
  }
  const { room, bytesPerDay } = projection;
  if (outlook.trend !== 'filling' && !settings.force) {
    return study({ skipped: bytesPerDay > 0 ? 'it will not fill within three years' : 'it is not filling up' });
  }
  const fullAt = latest.at + (room / bytesPerDay) * DAY;
  if (!(fullAt >= FIRST_DATE && fullAt <= LAST_DATE)) return study({ fullAt: null, leadSpace: null });
  return study({ fullAt, leadSpace: Math.round(bytesPerDay * settings.daysToLead) });
}
