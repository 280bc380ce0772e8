// Generated volumes. Times are days since START and amounts are GB, so that a scenario reads at a glance.
import { replay, watchEach } from '../../services/forecast/replay.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, MINUTE } from '../../services/model/time.js';
import { defaultPolicy } from '../../services/settings/policy.js';

/** A Monday. */
export const START = Date.parse('2026-11-02T00:00:00Z');
export const dayOf = (time: number) => (time - START) / DAY;
/** From 0 at `from` to 1 at `to`. */
export const ramp = (day: number, from: number, to: number) => Math.min(1, Math.max(0, (day - from) / (to - from)));

export interface Shape {
  days: number;
  minutes?: number;
  size?: number | ((day: number) => number);
  /** The largest error of a reading, in GB. With it, times jitter by up to two minutes too. */
  noise?: number;
  on?: (day: number) => boolean;
}

/** Samples of `free`, up to the last one before the volume is full. */
export function series(free: (day: number) => number, { days, minutes = 30, size = 500, noise = 0, on }: Shape) {
  let seed = 7;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return (2 * seed) / 2_147_483_647 - 1;
  };
  const samples: { at: number; free: number; size: number }[] = [];
  for (let n = 0; n * minutes <= days * 1440; n++) {
    const at = START + n * minutes * MINUTE + (noise ? Math.round(random() * 2 * MINUTE) : 0);
    const day = Math.max(0, dayOf(at));
    const value = free(day) + random() * noise;
    if (value < 0) break;
    const capacity = typeof size === 'number' ? size : size(day);
    if (on?.(day) ?? true) samples.push({ at, free: Math.round(value * GB), size: capacity * GB });
  }
  return samples;
}

export const statusesOf = (samples, policy = defaultPolicy) => [...watchEach(samples, 'C:', policy)];

export const forecastsOf = (samples, policy = defaultPolicy) =>
  replay(samples, 'C:', policy)
    .filter(({ kind }) => kind === 'forecast')
    .map(({ from, to, fullAt }) => ({ from: dayOf(from), to: to && dayOf(to), full: dayOf(fullAt!) }));

export const policyWith = ({ forecast = {}, space = {} }) => ({
  ...defaultPolicy,
  forecast: { ...defaultPolicy.forecast, ...forecast },
  space: { ...defaultPolicy.space, ...space },
});
