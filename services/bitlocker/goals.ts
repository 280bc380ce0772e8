import { type Intent, intentOf } from '../model/intent.js';
import type { Goal } from '../model/step.js';
import { assess } from './assess.js';
import { lackOfSupport } from './device-findings.js';
import { driveOf, isEncrypted, isProtected, scopeOf, systemVolume } from './drives.js';
import { plan } from './plan.js';
import { recoveryPasswords } from './protectors.js';
import { firmwareState } from './suspension-goals.js';
import type { Situation } from './types.js';

const OLD_CERTIFICATES = 'secure-boot-certificates-outdated';

function reEncryptGoal(situation: Situation): Goal | undefined {
  const drives = scopeOf(situation).required.flatMap((volume) => driveOf(volume) ?? []);
  const encrypted = drives.filter(isEncrypted);
  const protectorIds = encrypted.flatMap(({ protectors }) => protectors.map(({ id }) => id));
  return encrypted.length > 0 ? { kind: 're-encrypt', protectorIds } : undefined;
}

/** What the Fix button asks for. */
export const fixGoal = (situation: Situation): Goal =>
  (situation.policy.bitLocker.force && reEncryptGoal(situation)) || { kind: 'comply' };

/** The findings that put a goal ahead of the routine ones. */
const CURES: Partial<Record<Goal['kind'], string[]>> = {
  're-encrypt': ['wrong-cipher', 'hardware-encryption'],
  reseal: ['repeated-recovery', 'pcr-fragile', 'pcr-differs', 'pcr-missing-11', 'pcr-out-of-range'],
  firmware: ['tpm-missing', 'secure-boot-off'],
  baseline: ['baseline-drift'],
  'secure-boot-certificates': [OLD_CERTIFICATES],
};

const cures = ({ kind }: Goal, codes: string[]): boolean => (CURES[kind] ?? []).some((code) => codes.includes(code));

/** The goals beyond Fix that would mend one of the device's findings. */
export function curingGoals(situation: Situation): Goal[] {
  const codes = assess(situation).findings.map(({ code }) => code);
  return offeredGoals(situation).filter((goal) => cures(goal, codes));
}

/** Every goal but clean-up that would do something on the device now, the most useful first. */
export function offeredGoals(situation: Situation): Goal[] {
  const { device, volumes, policy } = situation;
  const codes = assess(situation).findings.map(({ code }) => code);
  const system = driveOf(systemVolume(volumes));
  const suspendable = system && isProtected(system) && !lackOfSupport(device);
  const protectorIds = volumes.flatMap((volume) => recoveryPasswords(driveOf(volume))).map(({ id }) => id);
  const volumeIds = volumes.filter((volume) => recoveryPasswords(driveOf(volume)).length > 0).map(({ id }) => id);
  const joined = { entra: device.joined?.entra, ad: device.joined?.domain };
  const candidates: (Goal | false | undefined)[] = [
    { kind: 'comply' },
    { kind: 'rotate', protectorIds, volumeIds },
    ...(['entra', 'ad'] as const).map(
      (to): Goal | false => (joined[to] ?? policy.bitLocker.backUpTo.includes(to)) && { kind: 'back-up', to },
    ),
    suspendable && { kind: 'suspend' },
    suspendable && { kind: 'reseal' },
    ...(['tpm', 'secureBoot'] as const).map(
      (setting): Goal | false => firmwareState(device, setting) === false && { kind: 'firmware', setting },
    ),
    codes.includes('baseline-drift') && { kind: 'baseline' },
    codes.includes(OLD_CERTIFICATES) && { kind: 'secure-boot-certificates' },
    reEncryptGoal(situation),
  ];
  const acts = (goal: Goal): boolean => {
    // Where it cannot start, its dialog says why: the agent may be too old.
    if (goal.kind === 'secure-boot-certificates') return true;
    return plan(situation, goal).steps.some(({ step }) => goal.kind !== 're-encrypt' || step === 'decrypt');
  };
  const rank = (goal: Goal): number => Number(goal.kind === 'comply' || cures(goal, codes));
  return candidates.flatMap((goal) => (goal && acts(goal) ? goal : [])).sort((a, b) => rank(b) - rank(a));
}

/** What "Fix all" queues for a list of devices that was filtered by this finding. */
export function bulkGoalOf(finding: string | undefined): Goal {
  return { kind: finding === OLD_CERTIFICATES ? 'secure-boot-certificates' : 'comply' };
}

/** The goal behind a button. One that is blocked from the start is still given, so that its dialog can say why. */
export function goalOfIntent(situation: Situation, intent: Intent): Goal | undefined {
  const offered = offeredGoals(situation).find((goal) => intentOf(goal) === intent);
  const wanted =
    intent === 'reseal' ? { kind: intent } : intent === 're-encrypt' ? reEncryptGoal(situation) : undefined;
  return offered ?? (wanted && plan(situation, wanted).blocked ? wanted : undefined);
}
