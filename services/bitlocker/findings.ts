// Every finding. Codes are stored and exported, so they never change.
import type { Verdict } from '../model/protocol.js';
import { advice, type Row } from './advice.js';
import type { Finding, Severity } from './types.js';

export interface FindingKind {
  title: string;
  severity: Severity;
  explanation: string;
  /** What the button does, or the manual step. */
  fix: string;
  /** What it makes of the device, unless it is advice. Absent means non-compliant. */
  verdict?: Extract<Verdict, 'unknown' | 'unsupported'>;
}

const critical = {
  unencrypted: [
    'Drive is not encrypted',
    'Anyone who holds the drive can read it.',
    'Fix adds a recovery password, escrows it, adds the protector that policy asks for, and encrypts.',
  ],
  decrypting: [
    'Drive is being decrypted',
    'BitLocker was turned off, and the data is no longer protected.',
    'Fix waits for decryption to end, then encrypts again.',
  ],
  suspended: [
    'BitLocker is suspended',
    'The data is encrypted, but its key lies unprotected on the drive.',
    'Fix makes sure that a recovery password is escrowed, then resumes protection.',
  ],
  'waiting-for-activation': [
    'BitLocker awaits activation',
    'Windows encrypted the drive but never protected its key, so anyone can read it.',
    'Fix adds a recovery password and a way to unlock the drive, then turns protection on.',
  ],
  'hardware-test-failed': [
    'Hardware test failed',
    'The firmware could not unlock the drive at start-up, so Windows did not encrypt it.',
    'Update the firmware and check the TPM, then turn BitLocker on at the device, which repeats the test.',
  ],
  'no-recovery-password': [
    'No recovery password',
    'If the usual way to unlock the drive fails, its data is lost.',
    'Fix adds a recovery password and escrows it.',
  ],
  'password-not-escrowed': [
    'Recovery password not escrowed',
    'The drive has a recovery password, but the vault does not hold it.',
    'The agent sends it with its next report. If it cannot, Fix adds a new one and escrows that.',
  ],
} satisfies Record<string, Row>;

const warning = {
  encrypting: ['Encryption is under way', 'The drive is protected only once it ends.', 'Leave the device running.'],
  'conversion-paused': [
    'Conversion is paused',
    'Encryption or decryption stopped part-way, and the drive is unprotected meanwhile.',
    'Fix resumes it, and sees the drive through to encrypted.',
  ],
  'hardware-test-pending': [
    'Encryption awaits a restart',
    'Windows tests that the drive can be unlocked at start-up before it encrypts.',
    'Restart the device. Fix does so where allowTpmOrReboot is 2 or 3.',
  ],
  'wrong-cipher': [
    'Cipher weaker than policy',
    'A cipher can be changed only by decrypting and encrypting again.',
    'Choose Re-encrypt, which a second person approves, or set reEncrypt in the policy.',
  ],
  'hardware-encryption': [
    'Drive uses hardware encryption',
    "The drive's own firmware encrypts it, and several models have been shown to do that unsafely.",
    'Choose Re-encrypt, which a second person approves, or set reEncrypt in the policy.',
  ],
  'wrong-protector': [
    'Required protector is missing',
    'The drive lacks the protector that policy asks for, and has no stronger one.',
    'Fix adds it and removes weaker TPM protectors, without decrypting.',
  ],
  'tpm-cancels-pin': [
    'PIN is never asked',
    'Windows starts with the weakest TPM protector, so a PIN or startup key beside it has no effect.',
    'Fix removes the weaker protector where policy asks for the stronger one.',
  ],
  'no-unlock-protector': [
    'Unlocks only by recovery',
    'Someone has to type the recovery password after every start.',
    'Fix adds a TPM protector to a system drive. For a data drive, turn on auto-unlock.',
  ],
  'pcr-out-of-range': [
    'Invalid PCR profile',
    'A TPM has the registers 0 to 23 only.',
    'Correct the platform validation policy, then choose Reset platform validation.',
  ],
  'pcr-missing-11': [
    'PCR profile lacks 11',
    'Without PCR 11, the TPM also releases the key to programs that start after the boot manager.',
    'Add PCR 11 to the platform validation policy, then choose Reset platform validation.',
  ],
} satisfies Record<string, Row>;

const unknown = {
  locked: [
    'Drive is locked',
    'A locked drive does not show its state, and is left alone.',
    'Unlock it at the device; the next report shows its state.',
  ],
  'state-unknown': [
    'BitLocker state unknown',
    'The report lacks facts that a verdict needs.',
    "Read the agent's log on the device, and check that it runs as SYSTEM.",
  ],
  'volume-missing': [
    'Required drive not found',
    'The report does not show the drive that policy asks to encrypt.',
    "Correct mountPoint in the policy, or read the agent's log on the device.",
  ],
} satisfies Record<string, Row>;

const unsupported = {
  'home-edition': [
    'Windows Home edition',
    'Home has no manageable BitLocker. The keys of its Device Encryption are still escrowed.',
    'Upgrade to Pro, Enterprise or Education.',
  ],
  'feature-missing': [
    'BitLocker feature not installed',
    'Windows Server has BitLocker only as an optional feature.',
    'Run Install-WindowsFeature BitLocker, and restart.',
  ],
} satisfies Record<string, Row>;

export type FindingCode = keyof (typeof critical &
  typeof warning &
  typeof unknown &
  typeof unsupported &
  typeof advice);

const kinds = (rows: Record<string, Row>, shared: Pick<FindingKind, 'severity' | 'verdict'>): [string, FindingKind][] =>
  Object.entries(rows).map(([code, [title, explanation, fix]]) => [code, { title, explanation, fix, ...shared }]);

export const findingCatalogue: Record<string, FindingKind> = Object.fromEntries([
  ...kinds(critical, { severity: 'critical' }),
  ...kinds(warning, { severity: 'warning' }),
  ...kinds(unknown, { severity: 'warning', verdict: 'unknown' }),
  ...kinds(unsupported, { severity: 'warning', verdict: 'unsupported' }),
  ...kinds(advice, { severity: 'advice' }),
]);

export const kindOf = (code: string): FindingKind => findingCatalogue[code] as FindingKind;

export function finding(
  code: FindingCode,
  message: string,
  volume?: { id: string; mountPoint?: string | null },
): Finding {
  const { severity } = kindOf(code);
  return { code, severity, volumeId: volume?.id ?? null, mountPoint: volume?.mountPoint ?? null, message };
}

/** For a case that policy does not ask to be mended. */
export const asAdvice = (found: Finding): Finding => ({ ...found, severity: 'advice' });
