// When a step that failed is not worth another try.
import type { Attempt, Step } from '../model/step.js';
import { blocked, type Progress } from './decisions.js';
import { describeStep } from './describe.js';
import { explainHresult } from './hresults.js';
import type { Decision } from './types.js';

export const MAX_TRIES = 3;

export const sameStep = (a: Step, b: Step): boolean => JSON.stringify(a) === JSON.stringify(b);

export function describeFailure({ step, hresult, message }: Attempt): string {
  const known = hresult ? explainHresult(hresult) : undefined;
  const code = hresult ? ` (0x${hresult.replace(/^0x/i, '')})` : '';
  return `"${describeStep(step)}" failed${code}. ${known ? `${known.meaning} ${known.fix}` : (message ?? 'The agent gave no reason.')}`;
}

/** The decision, or the reason why not if it is a step that Windows has refused for good. */
export function unlessRefused({ attempts }: Pick<Progress, 'attempts'>, decision: Decision): Decision {
  if (decision.kind !== 'step') return decision;
  const ended = attempts.filter(({ step, outcome }) => outcome !== 'interrupted' && sameStep(step, decision.step));
  const last = ended.at(-1);
  if (last?.outcome !== 'failed') return decision;
  const hopeless = explainHresult(last.hresult ?? '')?.retryable === false;
  return hopeless || ended.length >= MAX_TRIES ? blocked(describeFailure(last)) : decision;
}
