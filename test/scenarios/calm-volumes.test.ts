// A calm volume's readings are only noted for some hours. That must lose no sample and delay no warning.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isCalm } from '../../services/forecast/calm.js';
import { addSamples, samplesOf } from '../../services/forecast/history.js';
import { watchVolume } from '../../services/forecast/watch.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { defaultPolicy as policy } from '../../services/settings/policy.js';
import { falling } from '../support/reports.js';
import { histories } from '../support/volume-histories.js';
import { createWorld } from '../support/world.js';

const SIZE = 500 * GB;

test('the server warns at the same reading as a forecast that judges every one, and keeps every sample', async () => {
  const world = await createWorld({ subscribed: false });
  const { db } = world.context;
  let [devices, noted, warned] = [0, 0, 0];
  const phase = fc.record({
    readings: fc.integer({ min: 3, max: 15 }),
    drop: fc.constantFrom(0, 0, 0.02, -0.3, 0.3, 1, 4, 25),
  });
  const property = fc.asyncProperty(fc.array(phase, { minLength: 3, maxLength: 4 }), async (phases) => {
    await world.context.store.write((writer) => writer.deleteFrom('volumes').execute());
    let free = 300 * GB;
    const samples = falling(world.clock(), free, GB / 20);
    const device = await world.device(`PC${devices++}`, {});
    await device.report({ volume: { size: SIZE, free, samples } });
    let [history] = await histories(world.context);
    let status = JSON.parse((await db.selectFrom('volumes').selectAll().executeTakeFirstOrThrow()).status);
    for (const drop of phases.flatMap(({ readings, drop: each }) => Array(readings).fill(each))) {
      world.skip(30 * MINUTE);
      free = Math.max(0, Math.round(free - drop * GB));
      await device.report({ volume: { size: SIZE, free } });
      const latest = { at: world.clock(), free };
      history = addSamples(history, [latest], { now: latest.at, size: SIZE, settings: policy.forecast });
      status = watchVolume({ history, latest, size: SIZE, mountPoint: 'C:', policy }, status);
      const stored = await db.selectFrom('volumes').selectAll().executeTakeFirstOrThrow();
      expect([stored.free, JSON.parse(stored.status).warning]).toEqual([free, status.warning]);
      noted += Number(JSON.parse(stored.recent).length > 1);
      warned += Number(status.warning !== null);
    }
    expect(samplesOf((await histories(world.context))[0])).toEqual(samplesOf(history));
  });
  // A burst is only recognized some readings after it has slowed down.
  const burst = [
    { readings: 6, drop: 0.15 },
    { readings: 9, drop: 4 },
    { readings: 12, drop: 0.25 },
  ];
  await fc.assert(property, { numRuns: 12, examples: [[burst]] });
  expect(Math.min(noted, warned)).toBeGreaterThan(20);
});

test('a threshold that is raised applies at the next report', async () => {
  const world = await createWorld();
  const volume = { size: SIZE, free: 300 * GB };
  const device = await world.device('PC', { volume: { ...volume, samples: falling(world.clock(), volume.free, 0) } });
  await world.restart({ policy: { space: { warnBelow: '70%' } } });
  world.skip(30 * MINUTE);
  await device.report({ volume });
  await world.settle();
  expect(world.card('PC')).toBeDefined();
});

const steady = (count: number, every: number, free = 300 * GB) =>
  Array.from({ length: count }, (_, n) => ({ at: n * every, free }));
const withForecast = (changes) => ({ policy: { ...policy, forecast: { ...policy.forecast, ...changes } } });

test.each([
  ['it has a warning', { status: { warning: { kind: 'threshold', severity: 'warning' } } }],
  ['a forecast was borne out', { status: { confirmed: { at: 0, room: GB } } }],
  ['it has too little history', { status: { outlook: { trend: 'too-little-history' } } }],
  ['it fills within two months', { status: { outlook: { trend: 'filling', fullAt: 59 * DAY } } }],
  ['six hours have passed', { recent: steady(2, 6 * HOUR) }],
  ['many readings wait', { recent: steady(25, MINUTE) }],
  ['it is near a threshold', { recent: steady(2, HOUR, 55 * GB) }],
  ['it moves fast', { recent: [...steady(1, 0), { at: HOUR, free: 299 * GB }] }],
  ['its size is unknown', { volume: { size: null } }],
  ['the method is linear', { volume: withForecast({ method: 'linear' }) }],
  ['a date is forced', { volume: withForecast({ force: true }) }],
])('a volume is not calm when %s', (_, change: any) => {
  const calm = ({ status, recent = steady(2, HOUR), volume }: any) =>
    isCalm({ outlook: { trend: 'stable' }, warning: null, ...status }, recent, {
      size: SIZE,
      mountPoint: 'C:',
      policy,
      ...volume,
    });
  expect([calm({}), calm(change)]).toEqual([true, false]);
});
