import type { Verdict } from '../model/protocol.js';
import { deviceAdvice, lackOfSupport, silentEncryptionAdvice } from './device-findings.js';
import { scopeOf, systemVolume } from './drives.js';
import { finding, kindOf } from './findings.js';
import type { Assessment, Finding, Severity, Situation } from './types.js';
import { otherVolumeFindings, requiredVolumeFindings } from './volume-findings.js';

const RANK: Record<Severity, number> = { critical: 0, warning: 1, advice: 2 };
/** What is known to be wrong outranks what is not known. */
const PRECEDENCE: Verdict[] = ['unsupported', 'non-compliant', 'unknown'];

const verdictOf = ({ code, severity }: Finding): Verdict =>
  severity === 'advice' ? 'compliant' : (kindOf(code).verdict ?? 'non-compliant');

export const isExempt = ({ policy, now }: Situation): boolean => (policy.bitLocker.exemption?.until ?? now) > now;

function bitLockerFindings(situation: Situation): Finding[] {
  const { required, missing } = scopeOf(situation);
  const found = situation.volumes.flatMap((volume) =>
    (required.includes(volume) ? requiredVolumeFindings : otherVolumeFindings)(situation, volume),
  );
  if (missing) found.push(finding('volume-missing', `The report does not show ${missing}.`));
  if (situation.incomplete) found.push(finding('state-unknown', 'A volume of the report was invalid.'));
  const system = systemVolume(required)?.bitLocker;
  const notStarted = system?.status === 'FullyDecrypted' && system.hardwareTest !== 'Pending';
  return notStarted ? [...found, ...silentEncryptionAdvice(situation)] : found;
}

/** The findings that an error in Windows' BitLocker log may explain. */
const EXPLAINED_BY_LOG = [
  'unencrypted',
  'suspended',
  'waiting-for-activation',
  'hardware-test-failed',
  'conversion-paused',
];

function addWindowsError(findings: Finding[], { device: { bitLockerError: error } }: Situation): void {
  const first = findings.find(({ code }) => EXPLAINED_BY_LOG.includes(code));
  if (first && error)
    first.message += ` Windows' newest BitLocker error is event ${error.id} of ${error.at.slice(0, 10)}: ${error.message}`;
}

/** Judges a device against its policy. An exempt device keeps its findings. */
export function assess(situation: Situation): Assessment {
  const unsupported = lackOfSupport(situation.device);
  const findings = [...(unsupported ? [unsupported] : bitLockerFindings(situation)), ...deviceAdvice(situation)];
  const doubt = (one: Finding): number => Number(verdictOf(one) === 'unknown');
  findings.sort((a, b) => RANK[a.severity] - RANK[b.severity] || doubt(a) - doubt(b));
  addWindowsError(findings, situation);
  const verdicts = findings.map(verdictOf);
  const verdict = isExempt(situation) ? 'exempt' : PRECEDENCE.find((one) => verdicts.includes(one));
  return { verdict: verdict ?? 'compliant', findings };
}
