import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assess } from '../../services/bitlocker/assess.js';
import { leftUnprotected } from '../../services/bitlocker/fall-back.js';
import { offeredGoals } from '../../services/bitlocker/goals.js';
import { plan } from '../../services/bitlocker/plan.js';
import type { Goal } from '../../services/model/step.js';
import { Job, type World } from './run-job.js';
import { type Disk, isOn } from './windows-model.js';

import { mishaps, worlds } from './worlds.js';

const idsOf = (disks: Disk[], type?: string) =>
  disks.flatMap(({ keys }) => keys.filter((key) => !type || key.type === type).map(({ id }) => id));

const goals: Record<string, (world: World) => Goal> = {
  comply: () => ({ kind: 'comply' }),
  're-encrypt': ({ disks }) => ({ kind: 're-encrypt', protectorIds: idsOf(disks) }),
  rotate: ({ disks }) => ({ kind: 'rotate', protectorIds: idsOf(disks, 'RecoveryPassword') }),
  'back-up': () => ({ kind: 'back-up', to: 'ad' }),
  reseal: () => ({ kind: 'reseal' }),
  suspend: () => ({ kind: 'suspend' }),
  'Secure Boot': () => ({ kind: 'firmware', setting: 'secureBoot' }),
  certificates: () => ({ kind: 'secure-boot-certificates' }),
  TPM: () => ({ kind: 'firmware', setting: 'tpm' }),
};

/** Windows refuses all that is left after decryption, for a reason that nothing could show beforehand. */
function hasNoWayBack({ hardware: { refuses, thin, fve, tpm, bootMedia }, disks }: World) {
  const cipherIsFixed = Object.keys(fve).some((name) => name.startsWith('EncryptionMethod'));
  const onlyDefault =
    refuses === 'XtsAes128' && disks.some(({ cipher }) => cipher === 'XtsAes128' || cipher === 'Hardware');
  const noPlainTpm = tpm !== 'ready' || bootMedia || fve.UseTPMPIN === 1;
  if (refuses === 'TpmPin' || refuses === 'Password')
    return noPlainTpm || disks.length > 1 || (thin === 'hidden' && fve.OSEncryptionType === 1);
  return (
    refuses === 'everything' ||
    onlyDefault ||
    Boolean(refuses && cipherIsFixed) ||
    (thin === 'hidden' && fve.OSEncryptionType === 1)
  );
}

const numRuns = Number(process.env.PROPERTY_RUNS ?? 1500);

describe.each(Object.entries(goals))('the goal %s', (_, goalFor) => {
  test('ends safely from any state, however it is interrupted', () => {
    let acted = 0;
    const property = fc.property(worlds, mishaps, (world, trouble) => {
      const [job, goal] = [new Job(world), goalFor(world)];
      const ending = job.run(goal, trouble);
      const { disks, system } = job.windows;
      const ran = (name: string) => job.attempts.filter(({ step }) => step.step === name);
      if (ending.kind === 'done' && job.attempts.length > 0) acted++;

      for (const [index, before] of world.disks.entries()) {
        if (before.locked) expect(disks[index]).toEqual(before);
        const stayedEncrypted = before.state === 'encrypted' && ran('decrypt').length === 0;
        if (stayedEncrypted)
          expect(disks[index].keys).toEqual(expect.arrayContaining(before.keys.filter((key) => key.auto)));
        const failedTest = disks[index].test === 'Failed';
        const endsOpen = goal.kind === 'suspend' && index === 0;
        if (!isOn(before) || endsOpen || isOn(disks[index])) continue;
        expect(failedTest || hasNoWayBack(world), 'it ends protected').toBe(true);
        expect(ending.kind).toBe('blocked');
        expect(
          leftUnprotected(job.situation().volumes, job.attempts).map(({ id }) => id),
          'it is announced',
        ).toContain(before.letter);
      }
      if (ending.kind !== 'done') return;
      if (goal.kind === 'comply' || goal.kind === 're-encrypt')
        expect(assess(job.situation()).verdict).toBe('compliant');
      if (goal.kind === 'rotate') expect(idsOf(disks).filter((id) => goal.protectorIds.includes(id))).toEqual([]);
      if (goal.kind === 'secure-boot-certificates') expect(job.windows.hardware.certificates).toBeUndefined();
      if (goal.kind === 'reseal') expect(isOn(system)).toBe(true);
      if (goal.kind === 'firmware') {
        const { tpm, secureBoot } = job.windows.hardware;
        expect(goal.setting === 'tpm' ? tpm !== 'none' : secureBoot).toBe(true);
      }
    });
    fc.assert(property, { numRuns });
    // Refusing everything would be safe too.
    expect(acted).toBeGreaterThan(numRuns / 50);
  });

  test('runs the steps that its plan showed', () => {
    const property = fc.property(worlds, (generated) => {
      // No report shows a coming failure, a TPM that will want a restart, or a converting data drive's clear key.
      const [, data] = generated.disks;
      fc.pre(!data || data.state === 'encrypted' || data.clearKey === null);
      const { thin, certificates } = generated.hardware;
      const foreseeable = {
        refuses: undefined,
        thin: thin && 'reported',
        certificates: certificates && 'restart',
      } as const;
      const world = {
        ...generated,
        hardware: { ...generated.hardware, failsTest: false, tpmNeedsRestart: false, ...foreseeable },
      };
      const [job, goal] = [new Job(world), goalFor(world)];
      const planned = plan(job.situation(), goal);
      const ending = job.run(goal);
      const brief = (step: any) => [step.step, step.mountPoint, step.type];
      expect(job.attempts.map(({ step }) => brief(step))).toEqual(planned.steps.map(brief));
      expect(ending.kind === 'blocked' ? ending.reason : null).toBe(planned.blocked);
      expect(job.windows.boots > 0).toBe(planned.restart !== 'none');
    });
    fc.assert(property, { numRuns: Math.ceil(numRuns / 3) });
  });
});

test('the plan is empty for a compliant device, and no other is left without a way forward', () => {
  let compliant = 0;
  const property = fc.property(worlds, (world) => {
    const job = new Job(world);
    const situation = job.situation();
    const { steps, blocked, restart } = plan(situation, { kind: 'comply' });
    if (assess(situation).verdict === 'compliant') {
      compliant++;
      expect({ steps, blocked }).toEqual({ steps: [], blocked: null });
    } else {
      const converts = world.disks.some(({ state }) => state === 'encrypting');
      expect(steps.length > 0 || blocked !== null || restart !== 'none' || converts).toBe(true);
    }
  });
  fc.assert(property, { numRuns: numRuns * 2 });
  expect(compliant).toBeGreaterThan(numRuns / 30);
});

test('a refusal after decryption ends with the drive protected, wherever Windows leaves a way back', () => {
  let fellBack = 0;
  const property = fc.property(worlds, mishaps, (generated, trouble) => {
    const { encryptionMethod: refuses } = generated.policy;
    const on = { state: 'encrypted', clearKey: null, test: 'None' } as const;
    const hardware = { ...generated.hardware, refuses, failsTest: false };
    const world = { ...generated, hardware, disks: [{ ...generated.disks[0], ...on }] };
    fc.pre(world.disks[0].keys.length > 0 && !hasNoWayBack(world));
    const job = new Job(world);
    job.run(goals['re-encrypt'](world), trouble);
    fellBack += Number(job.attempts.some(({ step, outcome }) => step.step === 'encrypt' && outcome === 'failed'));
    expect(isOn(job.windows.system)).toBe(true);
  });
  fc.assert(property, { numRuns });
  expect(fellBack).toBeGreaterThan(numRuns / 20);
});

test('every goal on the menu does something', () => {
  const property = fc.property(worlds, (world) => {
    for (const goal of offeredGoals(new Job(world).situation())) {
      const job = new Job(world);
      const ending = job.run(goal);
      const explains = goal.kind === 'secure-boot-certificates' && ending.kind === 'blocked';
      expect(explains || job.attempts.length > 0 || job.windows.system.test === 'Failed').toBe(true);
    }
  });
  fc.assert(property, { numRuns: Math.ceil(numRuns / 5) });
});

describe('the states that have locked people out', () => {
  const hardware: World['hardware'] = {
    tpm: 'ready',
    tpmNeedsRestart: false,
    uefi: true,
    secureBoot: true,
    lenovo: true,
    bootMedia: false,
    usbStick: false,
    failsTest: false,
    fve: {},
  };
  const disk = (letter: string, types: string[], state: Partial<Disk> = {}): Disk => {
    const keys = types.map((type) => ({ id: `${letter}${type}`, type, auto: type === 'ExternalKey' }));
    const on = { state: 'encrypted', clearKey: null, cipher: 'XtsAes128', test: 'None', locked: false } as const;
    return { letter, system: letter === 'C:', keys, ...on, ...state };
  };
  const healthy = disk('C:', ['Tpm', 'RecoveryPassword']);
  const rotation = ['add-recovery-password', 'remove-protector'];

  test.each([
    [
      'protection off with only a recovery password',
      'comply',
      [disk('C:', ['RecoveryPassword'], { clearKey: 0 })],
      ['add-protector', 'resume-protection'],
      [['RecoveryPassword', 'Tpm']],
    ],
    [
      'protection off with only a TPM',
      'comply',
      [disk('C:', ['Tpm'], { clearKey: 0 })],
      ['add-recovery-password', 'resume-protection'],
      [['Tpm', 'RecoveryPassword']],
    ],
    [
      'rotation beside a PIN',
      'rotate',
      [disk('C:', ['TpmPin', 'RecoveryPassword'])],
      rotation,
      [['TpmPin', 'RecoveryPassword']],
    ],
    [
      'rotation beside an auto-unlock key',
      'rotate',
      [healthy, disk('D:', ['ExternalKey', 'RecoveryPassword'])],
      [...rotation, ...rotation],
      [
        ['Tpm', 'RecoveryPassword'],
        ['ExternalKey', 'RecoveryPassword'],
      ],
    ],
    [
      'a locked data drive',
      'comply',
      [disk('C:', ['Tpm']), disk('D:', ['Password'], { locked: true })],
      ['add-recovery-password'],
      [['Tpm', 'RecoveryPassword'], ['Password']],
    ],
  ])('%s', (_, goal, disks, steps, protectors) => {
    const world = { hardware, disks, policy: { fixedDrives: true }, hasSecrets: false };
    expect(plan(new Job(world).situation(), goals[goal](world)).steps.map(({ step }) => step)).toEqual(steps);
    const property = fc.property(mishaps, (trouble) => {
      const job = new Job(world);
      job.run(goals[goal](world), trouble);
      expect(job.windows.disks.map(({ keys }) => keys.map(({ type }) => type))).toEqual(protectors);
      expect(job.windows.disks.every(isOn)).toBe(true);
    });
    fc.assert(property, { numRuns: 50 });
  });
});
