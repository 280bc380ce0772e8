// The job that fixes a site check.
import { checkMode } from '../settings/policy.js';
import { blocked, done, needsAgent, type Progress, run } from './decisions.js';
import type { Decision } from './types.js';

/** Nothing says that a site's script is safe to repeat, so a job runs it once. After an interruption it only detects. */
export function fixCheck(progress: Progress, name: string): Decision {
  const last = progress.attempts.at(-1);
  if (last?.outcome === 'done') return done;
  if (last?.outcome === 'failed') {
    const lead = progress.attempts.length > 1 ? 'The fix was interrupted, and was not run again. ' : '';
    return blocked(lead + (last.message ?? 'The agent gave no reason.'));
  }
  const tooOld = needsAgent(progress, 'checks', 'run checks');
  if (tooOld) return tooOld;
  const check = progress.checks?.find((one) => one.name === name);
  if (!check || checkMode(progress.policy, name) === 'off')
    return blocked(`Policy has not turned the check ${name} on for this device.`);
  if (!check.version) return blocked(`The device has no packaged version of ${name}. Deploy a package that holds it.`);
  const { hash, seconds, fixSeconds } = check.version;
  const detect = { step: 'run-check', mountPoint: null, name, hash, seconds } as const;
  if (last) return run(detect);
  if (check.outcome === 'passed') return done;
  return fixSeconds ? run({ ...detect, fixSeconds }) : blocked(`The check ${name} has no Fix.ps1. Follow its advice.`);
}
