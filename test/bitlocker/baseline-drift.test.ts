import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { driftOf } from '../../services/bitlocker/baseline-drift.js';
import { nextStep } from '../../services/bitlocker/next-step.js';
import { plan } from '../../services/bitlocker/plan.js';
import { packageRoot } from '../../services/model/package-root.js';
import { baselineSettings } from '../../services/settings/baseline.js';
import { parseConfig } from '../../services/settings/load-config.js';
import { policyFor } from '../../services/settings/resolve-policy.js';
import { NOW, situationOf } from './situations.js';

const policyWith = (settings: string) =>
  policyFor(parseConfig(`policy:\n  baseline: {${settings}}`, 'test.yaml'), {
    organization: 'default',
    location: 'default',
  });
const goal = { kind: 'baseline' } as const;

test.each([
  ['RDVDenyWriteAcess: 1', /line 2: .*Did you mean RDVDenyWriteAccess/],
  ['RDVPassphraseLength: 7', /from 8 to 99/],
  ['RDVAllowBDE: 2', /0, 1, false or true/],
  ['MaxPosPhaseCorrection: 4294967296', /from 0 to 4294967295/],
  ['Type: Sundial', /NoSync, NTP/],
  ['NtpServer: "a;b"', /time.example.com/],
])('refuses %s', (settings, message) => {
  expect(() => policyWith(settings)).toThrow(message);
});

test('writes each value that differs to its own key, with its type', () => {
  const policy = policyWith(
    'RDVDenyWriteAccess: true, RDVDenyCrossOrg: 1, Type: ntp, NtpClientEventLogFlags: 3, EventLogFlags: 2',
  );
  const { steps, blocked } = plan(situationOf({ policy, device: { registry: { fve: { RDVDenyCrossOrg: 1 } } } }), goal);
  const values = [
    { area: 'fveSystem', name: 'RDVDenyWriteAccess', kind: 'DWord', value: 1 },
    { area: 'timeParameters', name: 'Type', kind: 'String', value: 'NTP' },
    { area: 'timeClient', name: 'EventLogFlags', kind: 'DWord', value: 3 },
    { area: 'timeConfig', name: 'EventLogFlags', kind: 'DWord', value: 2 },
  ];
  expect([steps, blocked]).toEqual([[{ step: 'apply-baseline', mountPoint: null, values }], null]);
});

test('compares as the registry does', () => {
  const baseline = { Type: 'NTP', MaxPosPhaseCorrection: 0xffff_ffff, DOGroupIdSource: 3 };
  const registry = {
    timeParameters: { type: 'ntp' },
    timeConfig: { MaxPosPhaseCorrection: 4_294_967_295 },
    deliveryOptimization: { DOGroupIdSource: '3' },
  };
  expect(driftOf(baseline, { hostname: 'LT-1', registry }).map(({ setting }) => setting)).toEqual(['DOGroupIdSource']);
});

test('does not fight a group policy', () => {
  const situation = situationOf({
    policy: policyWith('RDVAllowBDE: 1'),
    device: { registry: { fve: { RDVAllowBDE: 0 } } },
  });
  const [step] = plan(situation, goal).steps;
  expect(nextStep(situation, goal, [{ step, outcome: 'done', at: NOW, bootedAt: null }]).kind).toBe('blocked');
});

test('docs/remediation.md names every setting', () => {
  const page = readFileSync(join(packageRoot, 'docs/remediation.md'), 'utf8');
  expect(Object.keys(baselineSettings).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
