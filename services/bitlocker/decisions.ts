// The small moves that every goal is made of.
import type { Volume } from '../model/report.js';
import type { Attempt, KeyDirectory, Step, StepName } from '../model/step.js';
import { HOUR, MINUTE } from '../model/time.js';
import { type Drive, missingFact, nameOf } from './drives.js';
import { forbiddenBy } from './group-policy.js';
import { recoveryPasswords } from './protectors.js';
import type { Decision, Situation } from './types.js';

/** A situation with the history of the job that is deciding. */
export interface Progress extends Situation {
  attempts: Attempt[];
}

export const done: Decision = { kind: 'done' };
export const run = (step: Step): Decision => ({ kind: 'step', step });
export const blocked = (reason: string): Decision => ({ kind: 'blocked', reason });

export const on = ({ id, mountPoint }: Drive | Volume): { volumeId: string; mountPoint: string | null } => ({
  volumeId: id,
  mountPoint: mountPoint ?? null,
});

export const converting = (drive: Drive): Decision => ({
  kind: 'wait',
  until: 'conversion',
  reason: `${drive.name} is being ${drive.status === 'DecryptionInProgress' ? 'decrypted' : 'encrypted'}.`,
});

export function unreadable(volume: Volume | undefined): Decision {
  if (!volume) return blocked("The report does not show the system drive. Read the agent's log on the device.");
  if (volume.bitLocker?.locked) return blocked(`${nameOf(volume)} is locked. Unlock it at the device.`);
  const fact = missingFact(volume.bitLocker);
  return blocked(`${nameOf(volume)} was reported without its ${fact}. Read the agent's log on the device.`);
}

/** Works through the items in order. One that is blocked does not hold up the rest. */
export function inTurn<Item>(items: Item[], decide: (item: Item) => Decision): Decision {
  let outcome = done;
  for (const item of items) {
    const decision = decide(item);
    if (decision.kind === 'step' || decision.kind === 'wait') return decision;
    if (outcome.kind === 'done') outcome = decision;
  }
  return outcome;
}

export const attemptsAt = ({ attempts }: Progress, name: StepName, drive?: Drive): Attempt[] =>
  attempts.filter(({ step }) => step.step === name && (!drive || ('volumeId' in step && step.volumeId === drive.id)));

export const lastDone = (progress: Progress, name: StepName, drive?: Drive): Attempt | undefined =>
  attemptsAt(progress, name, drive).findLast(({ outcome }) => outcome === 'done');

/** Whether the step took effect, or was interrupted and might have. */
export const mayHaveRun = (progress: Progress, name: StepName, drive?: Drive): boolean =>
  attemptsAt(progress, name, drive).some(({ outcome }) => outcome !== 'failed');

/** No machine starts twice within this time, and no reading of two clocks is further out. */
const CLOCK_TOLERANCE = MINUTE;

/** Windows moves its boot time whenever the clock is set, so a later one alone proves nothing. */
export function restartedSince({ device, clockSkew }: Situation, attempt: Attempt): boolean {
  const booted = Date.parse(device.bootedAt ?? '');
  if (booted - clockSkew < (attempt.handedAt ?? -Infinity) - CLOCK_TOLERANCE) return false;
  if (!attempt.bootedAt) return booted > attempt.at + clockSkew;
  const moved = booted - Date.parse(attempt.bootedAt);
  const counted = typeof device.bootId === 'number' && attempt.bootId !== undefined;
  return counted ? device.bootId !== attempt.bootId && moved > 0 : moved > CLOCK_TOLERANCE;
}

/** Blocks a goal that the device's agent is too old for. */
export const needsAgent = (
  { device }: Situation,
  capability: 'pcrs' | 'secure-boot' | 'checks',
  purpose: string,
): Decision | undefined =>
  device.capabilities?.includes(capability)
    ? undefined
    : blocked(`This device's agent is too old to ${purpose}. Upgrade the agent first.`);

/** Restarts the device where policy allows, once for each cause; otherwise waits for someone to do it. */
export function restart(progress: Progress, mountPoint: string | null, purpose: string): Decision {
  const { allowTpmOrReboot, restartWarningMinutes } = progress.policy.bitLocker;
  const last = progress.attempts.at(-1);
  const asked = last?.step.step === 'restart' && (last.outcome === 'done' || restartedSince(progress, last));
  if (allowTpmOrReboot < 2 || asked)
    return { kind: 'wait', until: 'restart', reason: `Waiting for a restart ${purpose}.` };
  return run({ step: 'restart', mountPoint, warningSeconds: Math.round(restartWarningMinutes * 60) });
}

/**
 * For a drive without an escrowed password. The report being answered carried every password that the agent could
 * read, so an older one will never arrive. But a job adds only one, lest a fault in escrow fill the drive with them.
 */
export function obtainGuard(progress: Progress, drive: Drive): Decision {
  const added = lastDone(progress, 'add-recovery-password', drive);
  if (added && recoveryPasswords(drive).some(({ id }) => !progress.escrowed.has(id))) {
    return progress.now - added.at < HOUR
      ? { kind: 'wait', until: 'escrow', reason: `Waiting for the new recovery password of ${drive.name}.` }
      : blocked(`The new recovery password of ${drive.name} never reached the vault. Read the agent's log.`);
  }
  const value = forbiddenBy(progress.device, 'RecoveryPassword', drive.isSystem);
  if (value) return blocked(`Group policy forbids recovery passwords (${value}). Allow them.`);
  return run({ step: 'add-recovery-password', ...on(drive) });
}

export const canReach = ({ device }: Situation, to: KeyDirectory): boolean =>
  device.joined?.[to === 'entra' ? 'entra' : 'domain'] !== false;

/** The next back-up of this password that the job has not made. Repeating one is harmless. */
export function backUp(
  progress: Progress,
  drive: Drive,
  protectorId: string,
  directories: KeyDirectory[],
): Decision | undefined {
  const made = (to: KeyDirectory): boolean =>
    progress.attempts.some(
      ({ step, outcome }) =>
        outcome === 'done' && step.step === 'back-up-key' && step.protectorId === protectorId && step.to === to,
    );
  const to = directories.find((directory) => canReach(progress, directory) && !made(directory));
  return to && run({ step: 'back-up-key', ...on(drive), protectorId, to });
}
