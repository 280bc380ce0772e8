// Teams' charts, which the open-source renderer lacks. They show the same data, though not in the same pixels.
import { html, svg } from './dom.js';
import { toned } from './tone.js';

interface Entry {
  legend?: string;
  color?: string;
}
type Point = { x: string | number; y: number };

export interface LineChart {
  title?: string;
  data?: (Entry & { values?: Point[] })[];
  xAxisTitle?: string;
  yAxisTitle?: string;
  yMin?: number;
  yMax?: number;
}

export interface BarChart {
  title?: string;
  color?: string;
  data?: { x: string; y: number }[];
}

export interface DonutChart {
  title?: string;
  data?: (Entry & { value: number })[];
}

export interface GaugeChart {
  title?: string;
  value?: number;
  min?: number;
  max?: number;
  valueFormat?: string;
  segments?: (Entry & { size: number })[];
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const TWO_DAYS = 2 * 86_400_000;

const legend = (entries: Entry[]): HTMLElement =>
  html(
    'div',
    'legend',
    ...entries.flatMap((entry) => (entry.legend ? toned(html('span', '', entry.legend), entry.color) : [])),
  );

const chart = (titles: (string | undefined)[], ...parts: Element[]): HTMLElement =>
  html('div', '', html('div', 'chart', html('div', '', titles.filter(Boolean).join(' · ')), ...parts));

/** Where values go between 0 and 100. */
function scale(low: number, high: number): (value: number) => number {
  return (value) => (100 * (value - low)) / (high - low || 1);
}

function roundUp(value: number): number {
  const step = 10 ** Math.floor(Math.log10(value || 1)) / 2.5;
  return Math.ceil(value / step) * step;
}

export function lineChart({ title, data = [], xAxisTitle, yAxisTitle, yMin, yMax }: LineChart): HTMLElement {
  const points = data.flatMap(({ values = [] }) => values);
  if (points.length === 0) return chart([title]);
  const dated = points.some(({ x }) => typeof x === 'string');
  const position = ({ x }: Point): number => (typeof x === 'string' ? Date.parse(x) : x);
  const [first, last] = [Math.min(...points.map(position)), Math.max(...points.map(position))];
  // Even ends make all three labels whole numbers.
  const [left, right] = dated ? [first, last] : [2 * Math.floor(first / 2), 2 * Math.ceil(last / 2)];
  const bottom = yMin ?? Math.min(0, ...points.map(({ y }) => y));
  const top = yMax ?? roundUp(Math.max(0, ...points.map(({ y }) => y)));
  const [across, down] = [scale(left, right), scale(top, bottom)];
  const timeFormat = right - left < TWO_DAYS ? ({ weekday: 'short', hour: 'numeric' } as const) : undefined;
  const label = (x: number): string =>
    dated ? new Date(x).toLocaleString('en', timeFormat ?? { month: 'short', day: 'numeric' }) : compact.format(x);

  const axes = ['start', 'middle', 'end'].flatMap((anchor, n) => {
    const at = `${50 * n}%`;
    return [
      svg('line', { x2: '100%', y1: at, y2: at }),
      svg('text', { x: -6, y: at, dy: 4, 'text-anchor': 'end' }, compact.format(top - ((top - bottom) * n) / 2)),
      svg('text', { x: at, y: '100%', dy: 17, 'text-anchor': anchor }, label(left + ((right - left) * n) / 2)),
    ];
  });
  const lines = data.map(({ values = [], color }) =>
    toned(
      svg('polyline', { points: values.map((point) => `${across(position(point))},${down(point.y)}`).join(' ') }),
      color,
    ),
  );
  const area = svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, ...lines);
  return chart([title, yAxisTitle, xAxisTitle], svg('svg', { class: 'plot' }, ...axes, area), legend(data));
}

export function barChart({ title, data = [], color }: BarChart): HTMLElement {
  const most = Math.max(1, ...data.map(({ y }) => y));
  const bars = data.flatMap(({ x, y }) => {
    const bar = toned(html('div', ''), color);
    bar.style.width = `${(100 * y) / most}%`;
    return [html('span', '', x), html('div', 'progress', bar), html('span', '', compact.format(y))];
  });
  return chart([title], html('div', 'bars', ...bars));
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Clockwise arcs from the angle `start`, which together cover `percent` of a ring. */
function arcs(entries: Entry[], sizes: number[], start: number, percent: number): SVGElement[] {
  const share = percent / (sum(sizes) || 1);
  return sizes.map((size, n) => {
    const dashes = { 'stroke-dasharray': `${size * share} 100`, 'stroke-dashoffset': -sum(sizes.slice(0, n)) * share };
    return toned(
      svg('circle', { r: 43, pathLength: 100, transform: `rotate(${start})`, ...dashes }),
      entries[n]?.color,
    );
  });
}

export function donutChart({ title, data = [] }: DonutChart): HTMLElement {
  const values = data.map(({ value }) => value);
  const total = svg('text', { y: 6 }, compact.format(sum(values)));
  const ring = svg('svg', { viewBox: '-50 -50 100 100' }, ...arcs(data, values, -90, 100), total);
  return chart([title], html('div', 'round', ring, legend(data)));
}

export function gaugeChart({ title, value = 0, min = 0, max, valueFormat, segments = [] }: GaugeChart): HTMLElement {
  const sizes = segments.map(({ size }) => size);
  const end = max ?? min + (sum(sizes) || 100);
  const percent = scale(min, end)(value);
  const turn = `rotate(${1.8 * Math.min(100, Math.max(0, percent))})`;
  const needle = svg('path', { d: 'M-44 0l16-4v8z', fill: 'var(--text)', transform: turn });
  const reading = svg(
    'text',
    {},
    valueFormat?.toLowerCase() === 'fraction' ? `${value}/${end}` : `${Math.round(percent)}%`,
  );
  const dial = svg('svg', { viewBox: '-50 -50 100 56' }, ...arcs(segments, sizes, 180, 50), needle, reading);
  return chart([title], html('div', 'round', dial, legend(segments)));
}
