import type { Goal } from './step.js';

/** What a card may ask for. The service fills in the rest from the device's present state. */
export const intents = [
  'fix',
  're-encrypt',
  'rotate',
  'back-up:entra',
  'back-up:ad',
  'reseal',
  'suspend',
  'baseline',
  'secure-boot-certificates',
  'firmware:tpm',
  'firmware:secureBoot',
] as const;
export type Intent = (typeof intents)[number];

export function intentOf(goal: Goal): Intent {
  if (goal.kind === 'back-up') return `back-up:${goal.to}`;
  if (goal.kind === 'firmware') return `firmware:${goal.setting}`;
  return goal.kind === 'comply' || goal.kind === 'clean-up' || goal.kind === 'check' ? 'fix' : goal.kind;
}
