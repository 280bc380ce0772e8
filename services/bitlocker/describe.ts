// Steps and goals in words, for dialogs and cards.
import type { CleanUpTarget, FirmwareSetting, Goal, KeyDirectory, PolicyProtector, Step } from '../model/step.js';
import { plural } from '../model/text.js';
import { cipherName } from './display-names.js';
import type { SecretKind } from './types.js';

interface CleanUpEntry {
  title: string;
  deletesUserData: boolean;
  /** It deletes what somebody may still want, though it is no user's. */
  optIn?: true;
  /** Shown beside it in the dialog. */
  caution?: string;
}

export const cleanUpCatalogue: Record<CleanUpTarget, CleanUpEntry> = {
  'temp-files': { title: 'Old temporary files', deletesUserData: false },
  'update-cache': { title: 'Windows Update cache', deletesUserData: false },
  'delivery-optimization': { title: 'Delivery Optimization cache', deletesUserData: false },
  'component-store': { title: 'Superseded Windows components', deletesUserData: false },
  'recycle-bin': { title: 'Recycle Bin', deletesUserData: true },
  'stale-profiles': { title: 'Stale user profiles', deletesUserData: true },
  wsus: {
    title: 'Obsolete WSUS updates',
    deletesUserData: false,
    caution: 'can take days unless the check wsus-delete-procedure passes',
  },
  'error-reports': { title: 'Old error reports', deletesUserData: false },
  'crash-dumps': { title: 'Crash dumps older than 30 days', deletesUserData: false },
  'servicing-logs': { title: 'Old servicing logs', deletesUserData: false },
  'iis-logs': {
    title: 'IIS logs older than 30 days',
    deletesUserData: false,
    optIn: true,
    caution: 'check how long you must keep them',
  },
  'site-folders': {
    title: "Old files in your site's folders",
    deletesUserData: false,
    optIn: true,
    caution: "as set in the agent's package",
  },
};

/** Whether a target runs without someone ticking it. */
export const isRoutine = (target: CleanUpTarget): boolean =>
  !cleanUpCatalogue[target].deletesUserData && !cleanUpCatalogue[target].optIn;

export const directoryNames: Record<KeyDirectory, string> = { entra: 'Entra ID', ad: 'Active Directory' };
export const firmwareNames: Record<FirmwareSetting, string> = { tpm: 'the TPM', secureBoot: 'Secure Boot' };

const protectors: Record<PolicyProtector, { name: string; secret?: SecretKind }> = {
  RecoveryPassword: { name: 'a recovery password' },
  Tpm: { name: 'a TPM protector' },
  TpmPin: { name: 'a TPM and PIN protector', secret: 'pin' },
  TpmStartupKey: { name: 'a TPM and startup key protector' },
  TpmPinStartupKey: { name: 'a TPM, PIN and startup key protector', secret: 'pin' },
  Password: { name: 'a password protector', secret: 'password' },
  StartupKey: { name: 'a startup key' },
  RecoveryKey: { name: 'a recovery key file' },
  AdAccountOrGroup: { name: 'a domain account protector' },
};

/** Like "a TPM and PIN protector". */
export const describeProtector = (type: PolicyProtector): string => protectors[type].name;

export const secretOf = (type: PolicyProtector): SecretKind | null => protectors[type].secret ?? null;

/** The secret that travels with a step. A firmware password is optional: many devices have none. */
export function secretFor(step: Step): SecretKind | null {
  if (step.step === 'set-firmware') return 'firmware-password';
  return step.step === 'add-protector' ? secretOf(step.type) : null;
}

export const SHADOW_COPIES =
  "Encrypting deletes the drive's shadow copies, and with them its restore points and previous versions.";

export function describeStep(step: Step): string {
  const drive = step.mountPoint ?? 'the volume';
  switch (step.step) {
    case 'add-recovery-password':
      return `Add a recovery password to ${drive} and escrow it`;
    case 'add-protector':
      return `Add ${describeProtector(step.type)} to ${drive}${step.pcrs ? `, bound to PCR ${step.pcrs.join(', ')}` : ''}`;
    case 'remove-protector':
      return `Remove protector ${step.protectorId.slice(0, 8)} from ${drive}`;
    case 'encrypt':
      return `Encrypt ${step.usedSpaceOnly ? 'the used space of ' : ''}${drive} with ${cipherName(step.method)}`;
    case 'decrypt':
      return `Decrypt ${drive}`;
    case 'resume-protection':
      return `Resume protection of ${drive}`;
    case 'resume-conversion':
      return `Resume the paused conversion of ${drive}`;
    case 'enable-auto-unlock':
      return `Unlock ${drive} automatically at start-up`;
    case 'suspend-protection':
      return `Suspend protection of ${drive}${step.rebootCount ? ` for ${plural(step.rebootCount, 'restart')}` : ''}`;
    case 'back-up-key':
      return `Back up the recovery password of ${drive} to ${directoryNames[step.to]}`;
    case 'clean-up':
      return `Clean up ${drive} (${cleanUpCatalogue[step.target].title})`;
    case 'initialize-tpm':
      return 'Initialize the TPM';
    case 'restart':
      return `Restart, warning the user ${plural(Math.round(step.warningSeconds / 60), 'minute')} ahead`;
    case 'apply-baseline':
      return `Write ${plural(step.values.length, 'baseline setting')}`;
    case 'update-secure-boot':
      return step.round === 1
        ? 'Have Windows install the Secure Boot certificates of 2023'
        : 'Have Windows go on with the Secure Boot update';
    case 'run-check':
      return step.fixSeconds ? `Run the fix of ${step.name}, and check again` : `Run the check ${step.name}`;
    case 'set-firmware':
      return `Turn on ${firmwareNames[step.setting]} in the firmware`;
  }
}

const goalNames = {
  comply: 'Fix BitLocker',
  're-encrypt': 'Re-encrypt',
  rotate: 'Rotate the recovery key',
  reseal: 'Reset platform validation',
  suspend: 'Suspend for one restart',
  baseline: 'Apply the settings baseline',
  'clean-up': 'Free up space',
  'secure-boot-certificates': 'Update Secure Boot certificates',
};

export function describeGoal(goal: Goal): string {
  if (goal.kind === 'check') return `Fix ${goal.name}`;
  if (goal.kind === 'back-up') return `Back up keys to ${directoryNames[goal.to]}`;
  return goal.kind === 'firmware' ? `Turn on ${firmwareNames[goal.setting]}` : goalNames[goal.kind];
}
