import { expect, test } from 'vitest';
import { describeOutlook, sparkline } from '../../services/forecast/describe.js';
import { GB } from '../../services/model/bytes.js';
import { DAY } from '../../services/model/time.js';

const now = Date.parse('2026-12-19T12:00:00Z');
const filling = (days: number[], since = 4) => {
  const [earliest, fullAt, latest] = days.map((day) => now + day * DAY);
  return { trend: 'filling', earliest, fullAt, latest, bytesPerDay: 6 * GB, since: now - since * DAY } as const;
};

test.each([
  [[3.2, 4.1, 6.8], 'Full in about 4 days (between 3 and 7)'],
  [[0.25, 0.5, 1], 'Full in about 12 hours (between 6 and 24)'],
  [[200, 300, 450], 'Full in about 10 months (between 6 and 15)'],
  [[5, 5, 5], 'Full in about 5 days'],
  [[0.01, 0.02, 0.03], 'Full within an hour'],
  [[-2, -1, 1], 'Expected to be full by now'],
])('%j days is "%s"', (days, when) => {
  expect(describeOutlook(filling(days), now, 'UTC').when).toBe(when);
});

test.each([
  [4, 'UTC', 'Tuesday'],
  [4, 'Pacific/Auckland', 'Wednesday'],
  [0.25, 'Europe/Berlin', '07:00'],
  [14, 'UTC', '5 December'],
])('growth of %d days in %s is since %s', (days, timeZone, since) => {
  expect(describeOutlook(filling([1, 2, 3], days), now, timeZone).why).toBe(`Growing 6 GB a day since ${since}`);
});

test('too little history is said so', () => {
  expect(describeOutlook({ trend: 'too-little-history' }, now, 'UTC').when).toMatch(/too little history/i);
});

test('a sparkline fits its width and keeps the dips', () => {
  expect(sparkline([7, 7, 7, 0, 7, 7, 4, 5], 4)).toBe('█▁█▅');
  expect(sparkline([3, 3], 10)).toBe('▄▄');
  expect(sparkline([], 10)).toBe('');
});
