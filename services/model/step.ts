// The fixed list of what an agent can be told to do.

/** The targets that every agent knows. */
const firstTargets = [
  'temp-files',
  'update-cache',
  'delivery-optimization',
  'component-store',
  'recycle-bin',
  'stale-profiles',
  'wsus',
] as const;
export const cleanUpTargets = [
  ...firstTargets,
  'error-reports',
  'crash-dumps',
  'servicing-logs',
  'iis-logs',
  'site-folders',
] as const;
export type CleanUpTarget = (typeof cleanUpTargets)[number];

/** Those of the targets that an agent with these capabilities knows. */
export const knownTargets = (targets: CleanUpTarget[], capabilities: string[] | null | undefined): CleanUpTarget[] =>
  targets.filter((target) => capabilities?.includes('clean-up-2') || firstTargets.some((first) => first === target));

/** Names for the registry keys that the agent reads. The paths live in the agent, so the server cannot name another. */
export const registryAreas = [
  'fve',
  'fveSystem',
  'pcrBios',
  'pcrUefi',
  'system',
  'mdmBitLocker',
  'timeParameters',
  'timeClient',
  'timeConfig',
  'deliveryOptimization',
  'fips',
  'removableStorage',
  'removableStorageUser',
] as const;
export type RegistryArea = (typeof registryAreas)[number];

export interface RegistryValue {
  area: RegistryArea;
  name: string;
  kind: 'DWord' | 'String' | 'ExpandString';
  value: number | string;
}

export const ciphers = ['Aes128', 'Aes256', 'XtsAes128', 'XtsAes256'] as const;
export type Cipher = (typeof ciphers)[number];

/** The protectors that Enable-BitLocker can create. */
export const policyProtectors = [
  'RecoveryPassword',
  'Tpm',
  'TpmPin',
  'TpmStartupKey',
  'TpmPinStartupKey',
  'Password',
  'StartupKey',
  'RecoveryKey',
  'AdAccountOrGroup',
] as const;
export type PolicyProtector = (typeof policyProtectors)[number];

export type KeyDirectory = 'entra' | 'ad';
export type FirmwareSetting = 'tpm' | 'secureBoot';

export interface CleanUpLimits {
  tempAgeDays: number;
  profileAgeDays: number;
  /** Profile folder names; `*` matches anything. */
  excludeProfiles: string[];
}

interface OnVolume {
  volumeId: string;
  mountPoint: string | null;
}

/** `guard` is an escrowed recovery password's protector. The agent refuses the step unless it is on the volume. */
interface Guarded extends OnVolume {
  guard: string;
}

/** What a drive had before a job decrypted it, and so what the job can fall back to. */
export interface Encryption {
  method: string;
  protectors: string[];
}

export type Step =
  | ({ step: 'add-recovery-password' } & OnVolume)
  | ({
      step: 'add-protector';
      type: Exclude<PolicyProtector, 'RecoveryPassword'>;
      pathOrAdAccount?: string;
      pcrs?: number[];
    } & Guarded)
  | ({ step: 'remove-protector'; protectorId: string } & Guarded)
  | ({
      step: 'encrypt';
      method: Cipher;
      usedSpaceOnly: boolean;
      skipHardwareTest: boolean;
      /** Lets Windows choose the cipher, which is expected to be `method`. */
      followPolicy?: true;
    } & Guarded)
  | ({ step: 'decrypt'; had?: Encryption } & Guarded)
  | ({ step: 'resume-protection' | 'resume-conversion' | 'enable-auto-unlock' } & Guarded)
  | ({ step: 'suspend-protection'; rebootCount: number } & Guarded)
  | ({ step: 'back-up-key'; protectorId: string; to: KeyDirectory } & OnVolume)
  | ({ step: 'clean-up'; target: CleanUpTarget; limits: CleanUpLimits } & OnVolume)
  | { step: 'initialize-tpm'; mountPoint: string | null }
  | { step: 'restart'; mountPoint: string | null; warningSeconds: number }
  | { step: 'apply-baseline'; mountPoint: null; values: RegistryValue[] }
  /** `round` counts the job's runs of Windows' update task. A drive in plain text needs no guard. */
  | { step: 'update-secure-boot'; mountPoint: string | null; round: number; guard?: string }
  /** Detects. With `fixSeconds`, it then fixes a failing check and detects again. */
  | { step: 'run-check'; mountPoint: null; name: string; hash: string; seconds: number; fixSeconds?: number }
  | { step: 'set-firmware'; mountPoint: string | null; setting: FirmwareSetting };

export type StepName = Step['step'];

/** A step as it travels. `secret` is the PIN or password of a protector, or the firmware password. */
export type IssuedStep = Step & { id: string; secret?: string };

/** What a job is for. Protector IDs pin a goal to the state it was asked in, so that it is reached exactly once. */
export type Goal =
  | { kind: 'comply' }
  | { kind: 're-encrypt'; protectorIds: string[] }
  /** `volumeIds` are the volumes that have these protectors. The goal is reached only once each is seen without them. */
  | { kind: 'rotate'; protectorIds: string[]; volumeIds?: string[] }
  | { kind: 'back-up'; to: KeyDirectory }
  | { kind: 'reseal' }
  | { kind: 'suspend' }
  | { kind: 'baseline' }
  /** The rollout gives a bulk job its `group`: the model and BIOS version that it shares a pilot with. */
  | { kind: 'secure-boot-certificates'; group?: string }
  | { kind: 'firmware'; setting: FirmwareSetting }
  | { kind: 'check'; name: string }
  | { kind: 'clean-up'; volumeId: string; targets: CleanUpTarget[] };

/** A step that a job has handed out, and how it ended. */
export interface Attempt {
  step: Step;
  outcome: 'done' | 'failed' | 'interrupted';
  /** When the server learnt the outcome. */
  at: number;
  /** The device's `bootedAt` when the step was handed out. With the next two, it tells whether a restart followed. */
  bootedAt: string | null;
  bootId?: number;
  handedAt?: number;
  hresult?: string;
  message?: string;
  freedBytes?: number;
}
