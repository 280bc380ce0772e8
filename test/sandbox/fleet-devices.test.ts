import { describe, expect, test } from 'vitest';
import { SimulatedDevice } from '../../sandbox/fleet/simulated-device.js';
import { ThisMachine } from '../../sandbox/fleet/this-machine.js';
import { assess } from '../../services/bitlocker/assess.js';
import { cleanUpCatalogue } from '../../services/bitlocker/describe.js';
import { nextStep } from '../../services/bitlocker/next-step.js';
import { addSamples } from '../../services/forecast/history.js';
import { watchVolume } from '../../services/forecast/watch.js';
import { parseReport } from '../../services/model/parse-report.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { defaultPolicy as policy } from '../../services/settings/policy.js';
import { NOW, situationOf } from '../bitlocker/situations.js';

/** What the bot would make of a device's reports. */
function observe(device: SimulatedDevice) {
  const escrowed = new Set<string>();
  const histories = new Map();
  const statuses = new Map();
  return (now: number) => {
    const { report, keys, rejected } = parseReport(JSON.parse(JSON.stringify(device.report(now))));
    expect(rejected).toEqual([]);
    for (const { keyId } of keys) escrowed.add(keyId);
    device.acknowledge({ escrowed: [...escrowed], wants: {} });
    for (const { id, size, free, samples, mountPoint } of report.volumes as any[]) {
      const latest = { at: now, free };
      const added = [...samples.map((sample) => ({ ...sample, at: Date.parse(sample.at) })), latest];
      const known = histories.get(id) ?? { size: null, at: new Float64Array(), free: new Float64Array() };
      const history = addSamples(known, added, { now, size, settings: policy.forecast });
      histories.set(id, history);
      statuses.set(id, watchVolume({ history, latest, size, mountPoint, policy }, statuses.get(id) ?? null));
    }
    const situation = situationOf({ device: report.device, volumes: report.volumes, escrowed, now });
    return { situation, ...assess(situation), space: [...statuses.values()] };
  };
}

describe.each([0, 7, 13, 19])('a fleet of 40, started %i hours later', (hours) => {
  const now = NOW + hours * HOUR;
  const fleet = () =>
    Array.from({ length: 40 }, (_, index) => SimulatedDevice.create(index, now, { seed: `${hours}` }));

  test('has five devices in trouble', () => {
    const seen = fleet().map((device) => ({ name: device.facts.hostname, ...observe(device)(now) }));
    const trouble = seen.flatMap(({ name, verdict, findings, space }) => {
      const cause = verdict === 'non-compliant' ? findings[0].code : space.find(({ warning }) => warning)?.warning.kind;
      return cause ? [[name, cause]] : [];
    });
    expect(trouble).toEqual([
      ['SIM-SQL01', 'forecast'],
      ['SIM-HR-LT-007', 'suspended'],
      ['SIM-OPS-LT-013', 'unencrypted'],
      ['SIM-MKT-LT-021', 'threshold'],
      ['SIM-ENG-LT-058', 'no-recovery-password'],
    ]);
    const days = seen.flatMap(({ space }) => space.flatMap(({ outlook }) => (outlook.fullAt - now) / DAY));
    expect(days.filter((n) => n < 60).map(Math.round)).toEqual([4, 20]);
    expect(seen.filter(({ verdict }) => verdict === 'unsupported')).toHaveLength(1);
    expect(seen.filter(({ verdict, findings }) => verdict === 'compliant' && findings.length > 0)).toHaveLength(5);
    expect(new Set(seen.map(({ name }) => name)).size).toBe(40);
    expect(seen.filter(({ situation }) => situation.device.user === 'owner@example.com')).toMatchObject([
      { findings: [] },
    ]);
  });

  test.each([0, 1, 3, 4, 5])('device %i can be put right with the default choices', (index) => {
    const device = fleet()[index];
    const look = observe(device);
    let seen = look(now);
    const targets = Object.keys(cleanUpCatalogue).filter((target) => !cleanUpCatalogue[target].deletesUserData);
    const cleanUp: any = { kind: 'clean-up', volumeId: seen.situation.volumes[0].id, targets };
    const goal = seen.verdict === 'compliant' ? cleanUp : { kind: 'comply' };
    const attempts: any[] = [];
    for (let at = now + MINUTE; at < now + 12 * MINUTE; at += MINUTE) {
      const decision = nextStep(seen.situation, goal, attempts);
      if (decision.kind === 'step')
        attempts.push({ ...device.apply({ ...decision.step, id: `${at}` }, at), ...decision, at });
      else if (device.needsRestart) device.restart(at);
      else device.convert();
      seen = look(at);
    }
    expect(nextStep(seen.situation, goal, attempts).kind).toBe('done');
    for (const after of [seen, look(now + HOUR), look(now + DAY)]) {
      expect(after).toMatchObject({ verdict: 'compliant', space: [{ warning: null }] });
    }
  });
});

test('a device refuses a step whose guard is gone', () => {
  const device = SimulatedDevice.create(1, NOW);
  const volumeId = device.report(NOW).volumes[0].id;
  const result = device.apply({ id: '1', step: 'resume-protection', volumeId, mountPoint: 'C:', guard: 'gone' }, NOW);
  expect([result.outcome, device.report(NOW).volumes[0].bitLocker?.protection]).toEqual(['failed', 'Off']);
});

test('this machine reports real disks, offers nothing to delete and refuses every step', () => {
  const machine = new ThisMachine();
  const [{ id, size }] = machine.report(NOW).volumes;
  machine.acknowledge({ wants: { measurements: { volumeIds: [id] } } } as any);
  machine.apply({ id: '1', step: 'clean-up' } as any);
  const { report, rejected } = parseReport(machine.report(NOW));
  expect(size).toBeGreaterThan(0);
  expect([rejected, report.measurements?.[0].targets, report.stepResult?.outcome]).toEqual([[], [], 'failed']);
});
