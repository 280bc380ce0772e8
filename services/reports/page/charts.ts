import { verdictWords } from '../../bitlocker/verdict-words.js';
import type { TrendPoint } from '../../history/types.js';
import { judged, share } from '../../model/verdict-counts.js';
import { type Html, html } from './html.js';

/** Each verdict's part of the devices that count. */
export function verdictBar(counts: TrendPoint['counts']): Html {
  let x = 0;
  const parts = (['compliant', 'unknown', 'unsupported', 'non-compliant'] as const).map((verdict) => {
    x += counts[verdict];
    return html`<rect class="${verdictWords[verdict].tone}" x="${x - counts[verdict]}" width="${counts[verdict]}" height="1"/>`;
  });
  return html`<svg class="bar" aria-hidden="true" viewBox="0 0 ${judged(counts) || 1} 1" preserveAspectRatio="none">${parts}</svg>`;
}

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 985, 12, 222];
const DATES = 5;

/** The compliant share over time. It needs two points or more. */
export function trendChart(points: TrendPoint[], date: (time: number) => string): Html {
  const [from, to] = [points[0]?.at ?? 0, points.at(-1)?.at ?? 1];
  const lowest = Math.min(...points.map(({ counts }) => share(counts)));
  const step = [2, 5, 10].find((one) => 100 - 4 * one < lowest) ?? 25;
  const x = (time: number): string => (LEFT + ((RIGHT - LEFT) * (time - from)) / (to - from)).toFixed(1);
  const y = (percent: number): number => Math.round(10 * (TOP + ((BOTTOM - TOP) * (100 - percent)) / (4 * step))) / 10;
  const line = points.map(({ at, counts }) => `${x(at)},${y(share(counts, 1))}`).join(' ');
  const grid = [0, 1, 2, 3, 4]
    .map((n) => 100 - n * step)
    .map(
      (percent) =>
        html`<line x1="${LEFT}" x2="${RIGHT}" y1="${y(percent)}" y2="${y(percent)}"/><text x="${LEFT - 8}" y="${y(percent) + 4}" text-anchor="end">${percent}%</text>`,
    );
  const days = new Map(
    Array.from({ length: DATES }, (_, n) => from + (n * (to - from)) / (DATES - 1)).map((time) => [date(time), time]),
  );
  const dates = [...days].map(
    ([day, time]) =>
      html`<text x="${x(time)}" y="${BOTTOM + 22}" text-anchor="${time === from ? 'start' : time === to ? 'end' : 'middle'}">${day}</text>`,
  );
  const dots = points.map(
    ({ at, counts }) =>
      html`<circle class="${at === to && 'last'}" cx="${x(at)}" cy="${y(share(counts, 1))}" r="5"><title>${date(at)}: ${share(counts, 1)}% of ${judged(counts)}</title></circle>`,
  );
  return html`<svg class="chart" viewBox="0 0 1000 250" role="img" aria-label="Compliant devices over time, in percent">${grid}
<polygon points="${LEFT},${BOTTOM} ${line} ${RIGHT},${BOTTOM}"/><polyline points="${line}"/>${dates}${dots}</svg>`;
}
