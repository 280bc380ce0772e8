// Volumes that have been watched for longer than their samples are kept.
import { describe, expect, test } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { dayOf, forecastsOf, ramp, series, statusesOf } from './series.js';

/** Up by 100 GB over ten days and down again over ten, to within 40 GB of full. */
const swinging = (day) => 140 - 100 * (ramp(day % 20, 0, 10) - ramp(day % 20, 10, 20));
/** The number of working days that have passed. */
const worked = (day) => 5 * Math.floor(day / 7) + Math.min(5, Math.floor(day % 7) + ramp(day % 1, 0.35, 0.7));

describe.each([30, 180])('sampled every %d minutes', (minutes) => {
  const sampling = { minutes, noise: 0.3 };

  test.each([
    ['has long been quiet', () => 300],
    ['swings', (day) => 200 + swinging(day + 10)],
    ['was cleaned up last month', (day) => (day < 30 ? 20 : 300)],
  ])('a three-day runaway on a volume that %s warns 48 hours ahead', (_name, before) => {
    const free = (day) => before(Math.min(day, 60.3)) * (1 - Math.max(0, day - 60.3) / 3);
    const { from, to } = forecastsOf(series(free, { days: 64, ...sampling })).at(-1)!;
    expect(from).toBeGreaterThan(60.3);
    expect(from).toBeLessThan(61.3);
    expect(to).toBeNull();
  });

  test.each([
    [5, 20.9, 25],
    [5, 20.9, 5],
    [5, 12.9, 5],
    [12, 12.9, 5],
    [20, 20.9, 10],
  ])('a copy of %d hours on day %d that leaves %d GB is forgotten in about two days', (hours, start, left) => {
    const end = start + hours / 24;
    const free = (day) => 300 - 0.05 * day - (299 - left) * ramp(day, start, end);
    const warnings = forecastsOf(series(free, { days: start + 18, ...sampling }));
    expect(warnings.filter(({ to }) => !to || to > end + 2.4)).toEqual([]);
  });
});

describe.each([120, 1440])('sampled every %d minutes', (minutes) => {
  const sampling = { minutes, noise: 0.3 };

  test.each([
    ['day and night', (day) => 10 * day, 20],
    ['on working days', (day) => 10 * worked(day), 25.7],
  ])('growth %s after quiet months and a clean-up warns once, days ahead', (_name, used, days) => {
    const free = (day) => (day < 30 ? 40 : 199.5) - used(Math.max(0, day - 63));
    const warnings = forecastsOf(series(free, { days: 99, ...sampling }));
    expect(warnings).toMatchObject([{ to: null }]);
    expect(63 + days - warnings[0].from).toBeGreaterThan(2.5);
  });

  test('a warning clears within about a week when months of growth stop', () => {
    const warnings = forecastsOf(series((day) => 660 - 10 * Math.min(day, 60), { days: 90, size: 590, ...sampling }));
    expect(warnings).toHaveLength(1);
    expect(warnings[0].to).toBeGreaterThan(60);
    expect(warnings[0].to).toBeLessThan(68.1);
  });

  test('a clean-up that ends months of growth clears the warning at once', () => {
    const warnings = forecastsOf(
      series((day) => (day < 59.9 ? 620 - 10 * day : 70), { days: 80, size: 650, ...sampling }),
    );
    expect(warnings.map(({ to }) => Math.round(to!))).toEqual([60]);
  });
});

describe('daily samples', () => {
  const daily = { minutes: 1440, noise: 0.3 };

  test('a volume that swings over weeks stops warning once it has come back twice', () => {
    const warnings = forecastsOf(series(swinging, { days: 160, ...daily }));
    expect(warnings[0].from).toBeLessThan(12);
    expect(warnings.filter(({ from }) => from > 40)).toEqual([]);
  });

  test('a jump that has come and gone twice before does not warn again', () => {
    const held = (day) => (day > 19.5 && (day - 19.5) % 20 < 2 ? (day < 59 ? 275 : 270) : 0);
    const warnings = forecastsOf(series((day) => 300 - held(day), { days: 70, ...daily }));
    expect(warnings.map(({ from }) => Math.round(from))).toEqual([20, 40]);
  });

  test('a rise far beyond the usual swing warns', () => {
    const free = (day) => (day < 60 ? 272 + swinging(day) / 5 : 300 - 30 * (day - 60));
    expect(forecastsOf(series(free, { days: 70, ...daily }))[0].from).toBeLessThan(66.1);
  });

  test('growth in rare steps has a date, which two weeks of samples cannot give', () => {
    const { outlook } = statusesOf(series((day) => 100 - 9 * Math.floor(day / 9), { days: 69, minutes: 1440 })).at(
      -1,
    ) as any;
    expect(outlook.bytesPerDay / GB).toBeGreaterThan(0.7);
    expect(outlook.bytesPerDay / GB).toBeLessThan(1.3);
    expect(dayOf(outlook.since)).toBe(13);
  });
});
