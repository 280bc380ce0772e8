// What the demo's check finds on a simulated device.
import type { CheckRequest, CheckResult } from '../../services/model/check.js';

export const DEMO_CHECK = 'smb1';

/** The hash of each installed check, by its name. */
export type InstalledChecks = Record<string, string>;

const WITH_SMB1 = ['SIM-FILE01', 'SIM-APP16'];

export function detect(
  installed: InstalledChecks,
  { name, hash }: Pick<CheckRequest, 'name' | 'hash'>,
  hostname: string,
  isMended: boolean,
): CheckResult {
  if (hash === null || installed[name] !== hash) return { name, hash: installed[name], outcome: 'refused' };
  return WITH_SMB1.includes(hostname) && !isMended
    ? { name, hash, outcome: 'failed', output: 'SMB1 is installed. Auditing shows no use in the last 30 days.' }
    : { name, hash, outcome: 'passed', output: 'SMB1 is not installed.' };
}
