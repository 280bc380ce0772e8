import type { Volume } from '../model/report.js';
import type { Attempt, Cipher, Goal } from '../model/step.js';
import { HOUR, isoTime } from '../model/time.js';
import { showsCipher } from './drives.js';
import { nextStep } from './next-step.js';
import { afterConversion, afterRestart, type Machine, predict } from './predict.js';
import type { Plan, Situation } from './types.js';

/** Far above what the 128 volumes of the largest report need. */
const MAX_ROUNDS = 2000;

/** A volume may show its cipher only once encryption has begun. */
function withExpectedCipher(volume: Volume, method: Cipher): Volume {
  const state = volume.bitLocker;
  const begun = state?.status?.startsWith('Encryption') || state?.hardwareTest === 'Pending';
  return state && begun && !showsCipher(state) ? { ...volume, bitLocker: { ...state, method } } : volume;
}

/** The steps that a job would run if each went as expected. Protectors that do not exist yet are NEW-1, NEW-2, … */
export function plan(situation: Situation, goal: Goal): Plan {
  const { now, device, policy } = situation;
  const volumes = situation.volumes.map((volume) => withExpectedCipher(volume, policy.bitLocker.encryptionMethod));
  const result: Plan = { steps: [], restart: 'none', blocked: null };
  const attempts: Attempt[] = [];
  const escrowed = new Set(situation.escrowed);
  const firstBoot = device.bootedAt ? Date.parse(device.bootedAt) : now;
  let machine: Machine = { device: { ...device, bootedAt: isoTime(firstBoot) }, volumes };
  let added = 0;
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    const decision = nextStep({ ...situation, ...machine, escrowed }, goal, attempts);
    if (decision.kind === 'done') return result;
    if (decision.kind === 'blocked') return { ...result, blocked: decision.reason };
    if (decision.kind === 'step') {
      const { step } = decision;
      if (step.step.startsWith('add-') || step.step === 'enable-auto-unlock') escrowed.add(`NEW-${++added}`);
      if (step.step === 'restart') result.restart = 'automatic';
      result.steps.push(step);
      attempts.push({ step, outcome: 'done', at: now, bootedAt: machine.device.bootedAt ?? null });
      machine = predict(machine, step, `NEW-${added}`);
    } else if (decision.until === 'restart') {
      if (result.restart === 'none') result.restart = 'needed';
      machine = afterRestart(machine, isoTime(firstBoot + round * HOUR));
    } else machine = afterConversion(machine, 100);
  }
  return { ...result, blocked: "The device's state contradicts itself. Check BitLocker at the device." };
}
