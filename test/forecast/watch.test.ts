import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { addSamples, decodeHistory } from '../../services/forecast/history.js';
import { replay } from '../../services/forecast/replay.js';
import { isWatched, watchVolume } from '../../services/forecast/watch.js';
import { GB, MB } from '../../services/model/bytes.js';
import { DAY, MINUTE } from '../../services/model/time.js';
import { defaultPolicy } from '../../services/settings/policy.js';
import { dayOf, policyWith, ramp, START, series, statusesOf } from './series.js';

function watchAtOnce(samples, { policy = defaultPolicy, latest = samples.at(-1), previous = null as any } = {}) {
  const { size } = samples.at(-1);
  const history = addSamples(decodeHistory(null), [...samples, latest], {
    now: latest.at,
    size,
    settings: policy.forecast,
  });
  return watchVolume({ history, latest, size, mountPoint: 'C:', policy }, previous);
}

const changesOf = (statuses) =>
  statuses
    .map(({ warning }) => (warning ? `${warning.kind} ${warning.severity}` : 'none'))
    .filter((state, n, all) => state !== all[n - 1]);

describe('isWatched', () => {
  const volume = { id: 'v', mountPoint: 'C:', driveType: 'Fixed', size: 100 * GB };
  const everything = { driveTypes: ['Fixed', 'Removable', 'CD-ROM'], includeUnassignedVolumes: true, force: true };

  test.each([
    [{}, {}, true],
    [{ driveType: null, size: null }, {}, true],
    [{ driveType: 'Removable' }, {}, false],
    [{ driveType: 'Removable' }, everything, true],
    [{ mountPoint: null }, {}, false],
    [{ mountPoint: 'C:\\Mounts\\Logs' }, {}, false],
    [{ mountPoint: null }, everything, true],
    [{ mountPoint: 'c:\\' }, { excludeDriveLetters: ['C:'] }, false],
    [{ size: MB - 1 }, {}, false],
    [{ purpose: 'recovery' }, everything, false],
    [{ purpose: 'system' }, everything, false],
    [{ driveType: 'CD-ROM' }, everything, false],
  ])('%j with %j is %s', (facts, forecast, watched) => {
    expect(isWatched({ ...volume, ...facts } as any, policyWith({ forecast }).forecast)).toBe(watched);
  });
});

describe('thresholds', () => {
  const severityOf = (free, size, space = {}) =>
    watchAtOnce([{ at: START, free: free * GB, size: size && size * GB }], { policy: policyWith({ space }) }).warning
      ?.severity;

  test.each([
    [14, 128, undefined],
    [12, 128, 'warning'],
    [4, 128, 'critical'],
    [1000, 20_480, undefined],
    [200, 20_480, 'warning'],
    [70, 20_480, 'critical'],
    [5, null, undefined],
    [0.2, null, 'critical'],
  ])('%d GB free of %s is %s by default', (free, size, severity) => {
    expect(severityOf(free, size)).toBe(severity);
  });

  test('a volume of its own overrides the rest', () => {
    const space = {
      warnBelow: { bytes: GB },
      criticalBelow: { percent: 20 },
      volumes: { 'C:': { warnBelow: { percent: 50 } } },
    };
    expect([60, 40, 10].map((free) => severityOf(free, 100, space))).toEqual([undefined, 'warning', 'critical']);
  });

  test('a value that hovers at a threshold is one warning', () => {
    expect(changesOf(statusesOf(series(() => 30, { days: 10, noise: 1 })).slice(20))).toEqual(['threshold warning']);
  });

  const backup = (left) =>
    series((day) => 200 - (200 - left) * (ramp(day % 1, 0, 0.1) - ramp(day % 1, 0.2, 0.21)), { days: 12 });
  const settled = (samples, policy?) => changesOf(statusesOf(samples, policy).filter(({ at }) => dayOf(at) > 3.3));

  test('a known nightly dip passes the automatic warning level', () => {
    expect(settled(backup(15))).toEqual(['none']);
  });

  test('a nightly dip under a chosen or a critical level is one warning, not one a night', () => {
    expect(settled(backup(15), policyWith({ space: { warnBelow: { percent: 10 } } }))).toEqual(['threshold warning']);
    expect(settled(backup(5))).toEqual(['threshold critical']);
  });

  test('a nightly job that stops giving its space back warns', () => {
    const stuck = series(() => 15, { days: 13 }).filter(({ at }) => dayOf(at) > 11.1);
    expect(settled([...backup(15).filter(({ at }) => dayOf(at) <= 11.1), ...stuck])).toEqual([
      'none',
      'threshold warning',
    ]);
  });
});

describe.each(['auto', 'linear'])('with the method %s', (method) => {
  const policy = policyWith({ forecast: { method } });

  test('a steady fill goes from nothing to warning to critical', () => {
    const statuses = statusesOf(
      series((day) => 400 - 20 * day, { days: 20, noise: 0.5 }),
      policy,
    );
    expect(changesOf(statuses)).toEqual(['none', 'forecast warning', 'forecast critical']);
    expect(statuses.find(({ at }) => dayOf(at) > 3)!.outlook.trend).toBe('filling');
  });

  test('a full disk never recovers, even with thresholds of zero', () => {
    const space = { warnBelow: { bytes: 0 }, criticalBelow: { bytes: 0 } };
    const samples = series((day) => Math.max(0, 100 - 20 * day), { days: 40, minutes: 60 });
    const changes = changesOf(statusesOf(samples, policyWith({ forecast: { method }, space })));
    expect(changes).toEqual(['none', 'forecast warning', 'forecast critical', 'threshold critical']);
  });

  test('a first report with days of samples, unordered and repeated, warns at once', () => {
    const samples = series((day) => 100 - 10 * day, { days: 6 });
    const { outlook, warning } = watchAtOnce([...samples.toReversed(), ...samples], { policy }) as any;
    expect(warning).toEqual({ kind: 'forecast', severity: 'warning' });
    expect(dayOf(outlook.fullAt)).toBeCloseTo(10);
  });

  test('any samples give a status that survives JSON, with its date inside its range', () => {
    const step = fc.tuple(
      fc.integer({ min: 0, max: 3 * DAY }),
      fc.integer({ min: 0, max: 500 }),
      fc.constantFrom(500, 500, 800),
    );
    fc.assert(
      fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
        let at = START;
        const samples = steps.map(([gap, free, size]) => {
          at += gap;
          return { at, free: free * GB, size: size * GB };
        });
        for (const status of statusesOf(samples, policyWith({ forecast: { method, minimumSamples: 2 } }))) {
          expect(JSON.parse(JSON.stringify(status))).toEqual(status);
          const { outlook, warning } = status;
          if (warning?.kind === 'forecast') expect(outlook.trend).toBe('filling');
          if (outlook.trend === 'filling')
            expect(outlook.earliest <= outlook.fullAt && outlook.fullAt <= outlook.latest).toBe(true);
        }
      }),
    );
  });
});

test('a reading that is too early to keep still counts, for a recovery and for a threshold', () => {
  const samples = series((day) => 100 - 10 * day, { days: 6 });
  const previous = watchAtOnce(samples);
  const at = samples.at(-1)!.at + 2 * MINUTE;
  expect(watchAtOnce(samples, { previous, latest: { at, free: 300 * GB } }).warning).toBeNull();
  expect(watchAtOnce(samples, { previous, latest: { at, free: GB } }).warning?.severity).toBe('critical');
});

test('weekly samples do not keep a forecast warning open for ever', () => {
  const samples = series((day) => 400 - 7 * Math.min(day, 49), { days: 100, minutes: 7 * 1440 });
  const policy = policyWith({ forecast: { minimumSamples: 2, daysToLead: 10 } });
  expect(replay(samples, 'C:', policy).map(({ from, to }) => [dayOf(from), dayOf(to!)])).toEqual([[49, 63]]);
});
