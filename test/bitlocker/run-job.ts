// Runs a job against the model of Windows, as the server and an agent would, and checks the safety rules at each turn.
import { expect } from 'vitest';
import { nextStep } from '../../services/bitlocker/next-step.js';
import { unlessRefused } from '../../services/bitlocker/refusals.js';
import type { Situation } from '../../services/bitlocker/types.js';
import type { Attempt, Goal, Step } from '../../services/model/step.js';
import type { BitLockerPolicy } from '../../services/settings/policy.js';
import { situationOf } from './situations.js';
import { type Disk, type Hardware, isOn, Surprise, Windows } from './windows-model.js';

export interface World {
  hardware: Hardware;
  disks: Disk[];
  policy: Partial<BitLockerPolicy>;
  hasSecrets: boolean;
}

/** What befalls a step: it is cut off before or after its effect, or the device restarts around it. */
export type Mishap = 'none' | 'lost-before' | 'lost-after' | 'restart-before' | 'restart-after';

export class Job {
  readonly windows: Windows;
  readonly attempts: Attempt[] = [];
  private readonly vault = new Set<string>();

  constructor(private readonly world: World) {
    const { hardware, disks } = structuredClone(world);
    this.windows = new Windows(hardware, disks);
  }

  /** The agent reports, with every password that it can read. */
  situation(): Situation {
    for (const { keys, locked } of this.windows.disks) {
      for (const key of keys) if (key.type === 'RecoveryPassword' && !key.outOfReach && !locked) this.vault.add(key.id);
    }
    const secrets = new Set(this.world.hasSecrets ? (['pin', 'password'] as const) : []);
    return situationOf(
      { ...this.windows.report(), escrowed: new Set(this.vault), secrets, now: this.windows.now },
      this.world.policy,
    );
  }

  run(goal: Goal, mishaps: Mishap[] = []) {
    for (let round = 0; round < 160; round++) {
      const situation = this.situation();
      const decision = unlessRefused(this, nextStep(situation, goal, this.attempts));
      if (decision.kind === 'done' || decision.kind === 'blocked') return decision;
      if (decision.kind === 'wait') {
        expect(decision.until).not.toBe('escrow');
        // A device goes on reporting while it waits for its restart.
        if (decision.until === 'restart' && round % 3 > 0) continue;
        if (decision.until === 'restart') this.windows.restart();
        else this.windows.finishConversions();
        continue;
      }
      const { step } = decision;
      const mishap = mishaps[this.attempts.length] ?? 'none';
      const { bootedAt, bootId } = situation.device;
      const handed = {
        step,
        at: situation.now,
        handedAt: situation.now,
        bootedAt: bootedAt!,
        bootId: bootId ?? undefined,
      };
      try {
        if (!mishap.endsWith('before')) this.runChecked(step, goal);
      } catch (error) {
        if (!(error instanceof Surprise)) throw error;
        this.attempts.push({ ...handed, outcome: 'failed', hresult: error.message });
        continue;
      }
      if (mishap.startsWith('restart')) this.windows.restart();
      const outcome = mishap === 'none' ? 'done' : 'interrupted';
      this.attempts.push({ ...handed, outcome });
    }
    throw new Error(`The job did not end: ${this.attempts.map(({ step }) => step.step)}`);
  }

  private runChecked(step: Step, goal: Goal) {
    const { windows, world } = this;
    const disk = windows.disks.find(({ letter }) => 'volumeId' in step && letter === step.volumeId);
    const before = windows.disks.map((one) => ({ open: windows.staysOpen(one), on: isOn(one), asks: asked(one) }));
    windows.run(step);
    if (/^(encrypt|decrypt|resume|remove|suspend)/.test(step.step)) {
      const guard = disk!.keys.find(({ id }) => id === (step as any).guard);
      expect(guard?.type === 'RecoveryPassword' && this.vault.has(guard.id), `${step.step} is guarded`).toBe(true);
    }
    if (step.step === 'encrypt' || step.step === 'resume-protection') {
      expect(windows.hasWayIn(disk!), `the drive unlocks after ${step.step}`).toBe(true);
    }
    if (step.step === 'add-protector') expect(world.hasSecrets || !/Pin|Password/.test(step.type)).toBe(true);
    if (step.step === 'update-secure-boot' && windows.system.state !== 'plain')
      expect(this.vault).toContain(step.guard);
    if (step.step === 'restart') expect(world.policy.allowTpmOrReboot).toBeOneOf([2, 3]);
    if (step.step === 'initialize-tpm') expect(world.policy.allowTpmOrReboot).toBeOneOf([1, 3]);
    const mayDecrypt = goal.kind === 're-encrypt' || (goal.kind === 'comply' && world.policy.reEncrypt);
    const maySuspend = ['suspend', 'reseal', 'firmware', 'secure-boot-certificates'].includes(goal.kind);
    const mayLower = step.step === 'decrypt' ? mayDecrypt : step.step === 'suspend-protection' && maySuspend;
    if (step.step === 'decrypt') expect(mayDecrypt, 'decryption was asked for').toBe(true);
    windows.disks.forEach((one, index) => {
      const was = before[index];
      if (was.open) expect(windows.staysOpen(one), `${one.letter} still opens after ${step.step}`).toBe(true);
      if (was.on && !mayLower) expect(isOn(one), `${one.letter} is still protected after ${step.step}`).toBe(true);
      const policyChoseIt = goal.kind !== 'rotate' && /Key|^Tpm$/.test(world.policy.keyProtectorType ?? '');
      if (was.asks && !policyChoseIt) expect(asked(one), `the PIN is still asked after ${step.step}`).toBe(true);
    });
  }
}

/** Windows asks for a PIN only if no TPM protector does without. */
function asked({ keys }: Disk) {
  const sealed = keys.filter(({ type }) => type.startsWith('Tpm'));
  return sealed.length > 0 && sealed.every(({ type }) => type.includes('Pin'));
}
