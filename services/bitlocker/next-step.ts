import { type Attempt, type CleanUpTarget, type Goal, knownTargets } from '../model/step.js';
import { driftOf } from './baseline-drift.js';
import { fixCheck } from './check-goal.js';
import { comply } from './comply.js';
import { blocked, done, lastDone, on, type Progress, run } from './decisions.js';
import { backUpKeys, rotate } from './key-goals.js';
import { updateCertificates } from './secure-boot.js';
import { reseal, setFirmware, suspendOnce } from './suspension-goals.js';
import type { Decision, Situation } from './types.js';

function applyBaseline(progress: Progress): Decision {
  const drift = driftOf(progress.policy.baseline, progress.device);
  if (drift.length === 0) return done;
  if (!lastDone(progress, 'apply-baseline')) {
    return run({ step: 'apply-baseline', mountPoint: null, values: drift.map(({ wanted }) => wanted) });
  }
  const reverted = drift.find(({ read }) => read);
  return blocked(
    reverted
      ? `${reverted.setting} did not keep its value. Change the group policy that sets it.`
      : "The values were written, but could not be read back. Read the agent's log on the device.",
  );
}

function cleanUp(
  { device, volumes, attempts, policy }: Progress,
  volumeId: string,
  targets: CleanUpTarget[],
): Decision {
  const volume = volumes.find(({ id }) => id === volumeId);
  if (!volume) return blocked('The device no longer reports this volume. Check that it is attached.');
  const ended = (target: CleanUpTarget): boolean =>
    attempts.some(
      ({ step, outcome }) => step.step === 'clean-up' && step.target === target && outcome !== 'interrupted',
    );
  const target = knownTargets(targets, device.capabilities).find((one) => !ended(one));
  return target ? run({ step: 'clean-up', target, limits: policy.cleanUp, ...on(volume) }) : done;
}

/** The one thing to do now. `attempts` is the job's history, oldest first, for what a report cannot show. */
export function nextStep(situation: Situation, goal: Goal, attempts: Attempt[]): Decision {
  const progress: Progress = { ...situation, attempts };
  switch (goal.kind) {
    case 'comply':
    case 're-encrypt':
      return comply(progress, goal);
    case 'rotate':
      return rotate(progress, goal.protectorIds, goal.volumeIds);
    case 'back-up':
      return backUpKeys(progress, goal.to);
    case 'reseal':
      return reseal(progress);
    case 'suspend':
      return suspendOnce(progress);
    case 'secure-boot-certificates':
      return updateCertificates(progress);
    case 'baseline':
      return applyBaseline(progress);
    case 'firmware':
      return setFirmware(progress, goal.setting);
    case 'check':
      return fixCheck(progress, goal.name);
    case 'clean-up':
      return cleanUp(progress, goal.volumeId, goal.targets);
  }
}
