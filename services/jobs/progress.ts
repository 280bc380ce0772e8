// What a job does next, given its history. The planner says what is needed; this keeps it from looping.
import { describeStep } from '../bitlocker/describe.js';
import { nextStep } from '../bitlocker/next-step.js';
import { describeFailure, MAX_TRIES, sameStep, unlessRefused } from '../bitlocker/refusals.js';
import type { Decision, Situation } from '../bitlocker/types.js';
import { formatBytes } from '../model/bytes.js';
import type { Attempt, Goal } from '../model/step.js';
import { MINUTE } from '../model/time.js';

/** An interruption is not the step's fault, so it is forgiven more often. */
const MAX_TRIES_WITH_INTERRUPTIONS = 6;
const MAX_ATTEMPTS = 200;
const RETRY_AFTER = MINUTE;

export function decideJob(
  situation: Situation,
  goal: Goal,
  attempts: Attempt[],
): Decision | { kind: 'wait'; reason: string } {
  const decision = unlessRefused({ attempts }, nextStep(situation, goal, attempts));
  if (decision.kind !== 'step') return decision;
  // A job may need several restarts, each for another step.
  const since =
    decision.step.step === 'restart' ? attempts.findLastIndex(({ step }) => step.step !== 'restart') + 1 : 0;
  const tries = attempts.slice(since).filter(({ step }) => sameStep(step, decision.step));
  const last = tries.at(-1);
  const ended = tries.filter(({ outcome }) => outcome !== 'interrupted').length;
  const exhausted =
    ended >= MAX_TRIES || tries.length >= MAX_TRIES_WITH_INTERRUPTIONS || attempts.length >= MAX_ATTEMPTS;
  if (last?.outcome === 'failed') {
    if (exhausted) return { kind: 'blocked', reason: describeFailure(last) };
    if (situation.now < last.at + RETRY_AFTER)
      return { kind: 'wait', reason: `${describeFailure(last)} Trying again shortly.` };
  }
  if (!exhausted) return decision;
  return {
    kind: 'blocked',
    reason: `"${describeStep(decision.step)}" was tried ${tries.length} times without effect. Look at the device.`,
  };
}

/** How a job that has nothing left to do ended. A clean-up passes over a target that fails, and says so here. */
export function conclusionOf(goal: Goal, attempts: Attempt[]): { state: 'done' | 'failed'; note: string | null } {
  if (goal.kind === 'check') return { state: 'done', note: attempts.at(-1)?.message ?? 'The check passes already.' };
  if (goal.kind !== 'clean-up') return { state: 'done', note: null };
  const freed = attempts.reduce((sum, { freedBytes }) => sum + (freedBytes ?? 0), 0);
  const failures = attempts.filter(({ outcome }) => outcome === 'failed').map(describeFailure);
  const state = attempts.some(({ outcome }) => outcome === 'done') ? 'done' : 'failed';
  return { state, note: [`Freed ${formatBytes(freed)}.`, ...failures].join(' ') };
}
