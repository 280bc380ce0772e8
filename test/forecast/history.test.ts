import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addSamples, decodeHistory, encodeHistory, samplesOf } from '../../services/forecast/history.js';
import { GB, KB } from '../../services/model/bytes.js';
import { DAY, MINUTE } from '../../services/model/time.js';
import { defaultPolicy } from '../../services/settings/policy.js';
import { START, series } from './series.js';

const settings = defaultPolicy.forecast;
const add = (samples, history = decodeHistory(null), options = {}) =>
  addSamples(history, samples, { now: START + 100 * DAY, size: 500 * GB, settings, ...options });
const at = (minutes, free = 100) => ({ at: START + minutes * MINUTE, free: free * GB });
const minutesOf = (history) => samplesOf(history).map((sample) => (sample.at - START) / MINUTE);
const freeOf = (history) => samplesOf(history).map(({ free }) => free / GB);
const oneByOne = (samples) => samples.reduce((history, sample) => add([sample], history), decodeHistory(null));

test.each([
  [1, [0, 30, 60, 90, 120]],
  [10, [0, 30, 60, 90, 120]],
  [20, [0, 40, 80, 120]],
  [29, [0, 29, 58, 87, 116]],
])('readings every %d minutes are kept at %j', (step, kept) => {
  const samples = Array.from({ length: Math.floor(120 / step) + 1 }, (_, n) => at(n * step));
  expect(minutesOf(add(samples))).toEqual(kept);
  expect(minutesOf(oneByOne(samples))).toEqual(kept);
});

test('late samples fill their gap, and a repeat changes nothing', () => {
  const history = add([at(60, 2), at(120, 9), at(30, 1)], add([at(0, 0), at(120, 3)]));
  expect(minutesOf(history)).toEqual([0, 30, 60, 120]);
  expect(freeOf(history)).toEqual([0, 1, 2, 3]);
});

test('a sample from the future is dropped and does not age the rest', () => {
  expect(minutesOf(add([at(0), at(30), at(1e6)], undefined, { now: at(28).at }))).toEqual([0, 30]);
});

test.each([
  ['linear', 14],
  ['auto', 15],
])('%s keeps %d days before the newest sample', (method, days) => {
  const history = add(
    series(() => 1, { days: 40 }),
    undefined,
    { settings: { ...settings, method } },
  );
  expect(history.at.length).toBe(days * 48 + 1);
});

test('auto keeps the low of each earlier day for eight weeks, however the samples arrive', () => {
  const samples = series((day) => 400 - day - (day % 1 === 0.25 ? 50 : 0), { days: 70, minutes: 180 });
  const { earlier } = add(samples);
  expect(earlier).toEqual(Array.from({ length: 41 }, (_, n) => at((14.25 + n) * 1440, 335.75 - n)));
  expect(oneByOne(samples).earlier).toEqual(earlier);
  expect(oneByOne([...samples.toReversed(), ...samples]).earlier).toEqual(earlier);
  expect(add(samples, undefined, { settings: { ...settings, daysToReport: 7 } }).earlier).toHaveLength(20);
  expect(add([], add(samples), { settings: { ...settings, method: 'linear' } }).earlier).toEqual([]);
});

test('a resize restates the daily lows', () => {
  const before = add([at(0, 30), at(20 * 1440, 20)]);
  expect(add([at(21 * 1440, 319)], before, { size: 800 * GB }).earlier).toEqual([at(0, 330)]);
});

test('a resize restates older samples, buffered or late', () => {
  const grown = add([at(30, 19), at(60, 318), at(90, 317)], add([at(0, 20)]), { size: 800 * GB });
  expect(freeOf(grown)).toEqual([320, 319, 318, 317]);
  const late = add([at(-30, 21)], grown);
  expect([late.size, freeOf(late)[0]]).toEqual([800 * GB, 321]);
});

test('the encoding loses nothing', () => {
  const free = fc.oneof(
    fc.maxSafeNat(),
    fc.nat().map((clusters) => clusters * 4096),
  );
  const sample = fc.record({ at: fc.integer({ min: START, max: START + 40 * DAY }), free });
  fc.assert(
    fc.property(fc.array(sample), fc.option(fc.maxSafeNat()), (samples, size) => {
      const history = add(samples, undefined, { size });
      expect(decodeHistory(encodeHistory(history))).toEqual(history);
    }),
  );
});

test('the stored format stays as it is', () => {
  const history = add(
    [
      { at: 1000, free: 10 },
      { at: 1_801_000, free: 5 },
    ],
    undefined,
    { size: 100 },
  );
  expect(Buffer.from(encodeHistory(history)).toString('hex')).toBe('01c80104d00f8f1c0002140b');
});

test('a history that the first release stored gains daily lows as it ages', () => {
  const released = decodeHistory(Buffer.from('01c80104d00f8f1c0002140b', 'hex'));
  expect(samplesOf(released).map(({ free }) => free)).toEqual([10, 5]);
  const aged = add([{ at: 20 * DAY, free: 7 }], released, { size: 100 });
  expect(decodeHistory(encodeHistory(aged)).earlier).toEqual([{ at: 1_801_000, free: 5 }]);
});

test('a full history of a busy volume is under 6 KB', () => {
  expect(encodeHistory(add(series(() => 200, { days: 70, noise: 2 }))).length).toBeLessThan(6 * KB);
});

test('a newer or a cut-off encoding is refused', () => {
  expect(() => decodeHistory(Uint8Array.of(2, 0))).toThrow('Upgrade');
  expect(() => decodeHistory(encodeHistory(add([at(0), at(30)])).subarray(0, -2))).toThrow('damaged');
  expect(() => decodeHistory(encodeHistory(add([at(0), at(30 * 1440)])).subarray(0, -2))).toThrow('damaged');
});
