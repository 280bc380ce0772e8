import { afterConversion, afterRestart, predict } from '../../services/bitlocker/predict.js';
import type { CheckRequest, CheckResult } from '../../services/model/check.js';
import type { ReportReply } from '../../services/model/protocol.js';
import type { DeviceFacts, Protector, Report, StepResult, Volume } from '../../services/model/report.js';
import type { IssuedStep } from '../../services/model/step.js';
import { DAY, isoTime } from '../../services/model/time.js';
import { type Start, type Story, startOf, storyOf } from './cast.js';
import { detect, type InstalledChecks } from './checks.js';
import { guidFor, passwordFor } from './derive.js';
import { cleanUp, freeAt, measure, samplesOf, scan } from './disk.js';

const HISTORY = 14 * DAY;

/** All that a device remembers. It is plain JSON, and holds no recovery password. */
export interface DeviceState extends Start {
  seed: string;
  /** Counts the steps, to give each new protector its own ID. */
  steps: number;
  escrowed: string[];
  /** When the newest report that the server acknowledged was made. */
  acknowledgedAt: number;
  stepResult?: StepResult | undefined;
  toMeasure?: string[] | undefined;
  toScan?: string[] | undefined;
  restartAsked?: boolean;
  toCheck?: CheckRequest[] | undefined;
  /** The fix of the demo's check has run. */
  isMended?: boolean;
}

/** A Windows device with its agent. It has no timers and no network: the caller says what happens, and when. */
export class SimulatedDevice {
  private reportedAt = 0;

  constructor(
    readonly state: DeviceState,
    private readonly checks: InstalledChecks = {},
  ) {}

  /** The device at `index` of the demo's fleet, or one of that name with another story. */
  static create(index: number, now: number, options: { story?: Story; seed?: string } = {}): SimulatedDevice {
    const seed = `${options.seed ?? 'simulated'} ${index}`;
    const start = startOf(index, options.story ?? storyOf(index), seed, now);
    return new SimulatedDevice({ ...start, seed, steps: 0, escrowed: [], acknowledgedAt: 0 });
  }

  get facts(): DeviceFacts {
    return this.state.machine.device;
  }

  get isConverting(): boolean {
    return this.state.machine.volumes.some(({ bitLocker }) => bitLocker?.status?.endsWith('cryptionInProgress'));
  }

  get needsRestart(): boolean {
    const { machine, restartAsked } = this.state;
    const testing = machine.volumes.some(({ bitLocker }) => bitLocker?.hardwareTest === 'Pending');
    return Boolean(restartAsked || machine.staged || testing);
  }

  get isSuspendedUntilRestart(): boolean {
    return this.state.machine.volumes.some(({ bitLocker }) => bitLocker?.suspendCount);
  }

  passwordOf(protectorId: string): string {
    return passwordFor(this.state.seed, protectorId);
  }

  /** The body to post, with the history, passwords, step result and measurements that the server still lacks. */
  report(at: number): Report {
    const { machine, disks, stepResult, toMeasure, toScan, toCheck } = this.state;
    this.reportedAt = at;
    return {
      schemaVersion: 1,
      reportId: crypto.randomUUID(),
      collectedAt: new Date(at).toISOString(),
      sentAt: new Date(at).toISOString(),
      device: { ...machine.device, capabilities: ['pcrs', 'secure-boot', 'scan', 'clean-up-2', 'checks'] },
      volumes: machine.volumes.map((volume) => this.reportVolume(volume, at)),
      stepResult,
      measurements: toMeasure?.flatMap((id) => (disks[id] ? measure(disks[id], id, at) : [])),
      checks: toCheck?.map((request) => this.detect(request)),
      scans: toScan?.flatMap((id) => (disks[id] ? scan(disks[id], id, at) : [])),
    };
  }

  /** Takes in the reply to the latest report. Running its step is a call of its own. */
  acknowledge({ escrowed, wants }: Pick<ReportReply, 'escrowed' | 'wants'>): void {
    const toMeasure = wants.measurements?.volumeIds;
    Object.assign(this.state, {
      escrowed,
      toMeasure,
      toScan: wants.scans,
      toCheck: wants.checks,
      acknowledgedAt: this.reportedAt,
      stepResult: undefined,
    });
  }

  /** Runs a step. The result travels with the next report. */
  apply(step: IssuedStep, at: number): StepResult {
    this.state.stepResult = { id: step.id, ...this.carryOut(step, at) };
    return this.state.stepResult;
  }

  /** Moves encryption or decryption on by so many percent. */
  convert(points = 100): void {
    this.state.machine = afterConversion(this.state.machine, points);
  }

  restart(at: number): void {
    this.state.machine = afterRestart(this.state.machine, isoTime(at));
    this.state.restartAsked = false;
  }

  private detect(request: Pick<CheckRequest, 'name' | 'hash'>): CheckResult {
    return detect(this.checks, request, this.facts.hostname, this.state.isMended === true);
  }

  private reportVolume(volume: Volume, at: number): Volume {
    const { disks, escrowed, acknowledgedAt } = this.state;
    const disk = disks[volume.id];
    const withPassword = (protector: Protector): Protector & { recoveryPassword?: string } =>
      protector.type === 'RecoveryPassword' && !escrowed.includes(protector.id)
        ? { ...protector, recoveryPassword: this.passwordOf(protector.id) }
        : protector;
    const state = volume.bitLocker;
    return {
      ...volume,
      size: disk?.size,
      free: disk && freeAt(disk, at),
      samples: disk && samplesOf(disk, Math.max(acknowledgedAt, at - HISTORY), at),
      bitLocker: state && { ...state, protectors: state.protectors?.map(withPassword) },
    };
  }

  private carryOut(step: IssuedStep, at: number): Omit<StepResult, 'id'> {
    const { state } = this;
    if (step.step === 'run-check') {
      if (this.checks[step.name] !== step.hash)
        return {
          outcome: 'failed',
          message: 'The device has other files, so nothing was run.',
          check: this.detect(step),
        };
      state.isMended = true;
      return { outcome: 'done', message: 'The check passes. Fix.ps1 ran. SMB1 was removed.', check: this.detect(step) };
    }
    if (step.step === 'clean-up') {
      const disk = state.disks[step.volumeId];
      if (!disk) return { outcome: 'failed', message: 'There is no such volume.' };
      const cleaned = cleanUp(disk, step.target, at);
      state.disks[step.volumeId] = cleaned.disk;
      return { outcome: 'done', freedBytes: cleaned.freedBytes };
    }
    if ('guard' in step && 'volumeId' in step) {
      const protectors = state.machine.volumes.find(({ id }) => id === step.volumeId)?.bitLocker?.protectors;
      if (!protectors?.some(({ id }) => id === step.guard)) return { outcome: 'failed', hresult: '80310033' };
    }
    if (step.step === 'restart') state.restartAsked = true;
    state.machine = predict(state.machine, step, guidFor(state.seed, `protector ${++state.steps}`));
    return { outcome: 'done' };
  }
}
