// The parts of cards that show a volume's space.
import type { VolumeView } from '../services/fleet/types.js';
import { describeOutlook, sparkline } from '../services/forecast/describe.js';
import type { Sample } from '../services/forecast/types.js';
import { formatBytes, GB } from '../services/model/bytes.js';
import { DAY } from '../services/model/time.js';
import { type Element, type Moment, SUBTLE, type Tone, text } from './elements.js';
import { severityTone } from './words.js';

const CHART_POINTS = 56;
const CHART_PAST = 14 * DAY;
/** A distant date would squeeze the history into a corner. */
const CHART_FUTURE = 14 * DAY;

export const volumeName = ({ mountPoint }: Pick<VolumeView, 'mountPoint'>): string =>
  mountPoint ?? 'Volume without a letter';

export const volumeTone = ({ status }: VolumeView): Tone =>
  status.warning ? severityTone[status.warning.severity] : 'default';

export const freeSpace = ({ free, size }: VolumeView): string =>
  size
    ? `${formatBytes(free)} free of ${formatBytes(size)} (${Math.floor((100 * free) / size)}%)`
    : `${formatBytes(free)} free`;

export const outlookOf = (
  { status, free }: VolumeView,
  { now, timeZone }: Moment,
): { when: string; why: string | null } =>
  free === 0 ? { when: 'Full', why: null } : describeOutlook(status.outlook, now, timeZone);

export function usageBar(volume: VolumeView): Element | undefined {
  if (!volume.size) return undefined;
  const color = volume.status.warning ? volumeTone(volume) : 'accent';
  const value = Math.max(0, Math.round(100 - (100 * volume.free) / volume.size));
  return { type: 'ProgressBar', value, max: 100, color, spacing: 'Small', fallback: 'drop' };
}

/** Free space so far, and where it is heading. A client without charts gets a sparkline. */
export function spaceChart({ status: { outlook }, free }: VolumeView, history: Sample[]): Element | undefined {
  const last = history.at(-1);
  const samples = history.filter(({ at }) => at >= (last?.at ?? 0) - CHART_PAST);
  if (!last || samples.length < 2) return undefined;
  const stride = Math.ceil(samples.length / CHART_POINTS);
  const shown = samples.filter((_, index) => (samples.length - 1 - index) % stride === 0);
  // Teams spaces points by their x only if that is a number or a whole day.
  const point = ({ at, free: bytes }: Sample): Element => ({
    x: Number(((at - last.at) / DAY).toFixed(2)),
    y: Number((bytes / GB).toFixed(1)),
  });
  const data = [{ legend: 'Free GB', color: 'categoricalBlue', values: shown.map(point) }];
  if (outlook.trend === 'filling' && outlook.fullAt > last.at) {
    const at = Math.min(outlook.fullAt, last.at + CHART_FUTURE);
    const end = { at, free: (free * (outlook.fullAt - at)) / (outlook.fullAt - last.at) };
    data.push({ legend: 'Projection', color: 'attention', values: [last, end].map(point) });
  }
  const bars = sparkline(
    samples.map((sample) => sample.free),
    20,
  );
  return {
    type: 'Chart.Line',
    data,
    xAxisTitle: 'Days before and after the last report',
    yMin: 0,
    fallback: text(['Free space ', SUBTLE], [bars, { color: 'accent' }]),
  };
}
