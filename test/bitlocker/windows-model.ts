// BitLocker as Microsoft documents it, written apart from `predict` so that the two can disagree.
import type { DeviceFacts, Volume } from '../../services/model/report.js';
import type { Step } from '../../services/model/step.js';

export interface Key {
  id: string;
  type: string;
  pcrs?: number[];
  /** The ExternalKey that the system drive keeps. */
  auto?: boolean;
  /** A recovery password that the agent cannot read, or a key file that is not on a stick at the device. */
  outOfReach?: boolean;
}

export interface Disk {
  letter: string;
  system: boolean;
  state: 'plain' | 'encrypting' | 'encryption-paused' | 'encrypted' | 'decrypting' | 'decryption-paused';
  /** Restarts until the clear key goes; 0 is never, and null is no clear key. */
  clearKey: number | null;
  cipher: string;
  test: 'None' | 'Pending' | 'Failed';
  locked: boolean;
  keys: Key[];
}

export interface Hardware {
  tpm: 'none' | 'unready' | 'ready';
  tpmNeedsRestart: boolean;
  uefi: boolean;
  secureBoot: boolean;
  lenovo: boolean;
  bootMedia: boolean;
  usbStick: boolean;
  failsTest: boolean;
  fve: Record<string, number>;
  /** A thin-provisioned disk, which the report shows or not. */
  thin?: 'reported' | 'hidden';
  /** How far the boot time moves with each report, in milliseconds. */
  drift?: number;
  countsBoots?: boolean;
  /** What Windows refuses for a reason that no report shows: a cipher, a protector, or all encryption. */
  refuses?: string;
  /** What the Secure Boot update needs. Absent where the certificates are new. */
  certificates?: 'restart' | 'suspension' | 'kek';
}

export class Refusal extends Error {}
/** A refusal that the planner could not have seen coming, and must have a way out of. */
export class Surprise extends Refusal {}

const CIPHERS = { 3: 'Aes128', 4: 'Aes256', 6: 'XtsAes128', 7: 'XtsAes256' };
const MINUTE = 60_000;

const STATUS = {
  plain: 'FullyDecrypted',
  encrypting: 'EncryptionInProgress',
  'encryption-paused': 'EncryptionSuspended',
  encrypted: 'FullyEncrypted',
  decrypting: 'DecryptionInProgress',
  'decryption-paused': 'DecryptionSuspended',
};

function refuseIf(condition: unknown, reason: string) {
  if (condition) throw new Refusal(reason);
}

export const isOn = (disk: Disk) => disk.state === 'encrypted' && disk.clearKey === null;

export class Windows {
  boots = 0;
  private made = 0;
  private reports = 0;
  private events: number[] = [];
  private atNextStart: (() => void)[] = [];

  constructor(
    readonly hardware: Hardware,
    readonly disks: Disk[],
  ) {}

  /** Each start is an hour after the last, and the job works in the middle of that hour. */
  get now() {
    return Date.UTC(2026, 0, 1, this.boots, 30);
  }

  private updateCertificates() {
    const { hardware, system } = this;
    refuseIf(!hardware.secureBoot, 'Secure Boot is off');
    if (hardware.certificates === 'kek') this.events.unshift(1803);
    else if (hardware.certificates === 'suspension' && isOn(system)) this.events.unshift(1032);
    else if (hardware.certificates) {
      this.atNextStart.push(() => {
        refuseIf(hardware.certificates === 'suspension' && isOn(system), 'the new certificates forced recovery');
        hardware.certificates = undefined;
      });
    }
  }

  private encrypt(disk: Disk, step: Extract<Step, { step: 'encrypt' }>) {
    const { fve, thin, refuses } = this.hardware;
    refuseIf(disk.state !== 'plain' || disk.test === 'Pending', '80310039');
    refuseIf(disk.keys.length === 0, '8031002E');
    refuseIf(disk.system && fve.OSEncryptionType === (step.usedSpaceOnly ? 1 : 2), '80070057');
    refuseIf(!disk.system && !step.skipHardwareTest, 'a data drive has no hardware test');
    refuseIf(!step.skipHardwareTest && !disk.keys.some(({ type }) => /^Tpm|^External/.test(type)), '8031003B');
    const enforced =
      CIPHERS[(disk.system ? fve.EncryptionMethodWithXtsOs : fve.EncryptionMethodWithXtsFdv) ?? fve.EncryptionMethod];
    const cipher = step.followPolicy ? (enforced ?? 'XtsAes128') : step.method;
    refuseIf(enforced && cipher !== enforced, '80070057');
    if (thin && !step.usedSpaceOnly) throw new (thin === 'hidden' ? Surprise : Refusal)('803100A5');
    if (refuses === cipher || refuses === 'everything') throw new Surprise('80070057');
    Object.assign(
      disk,
      { cipher },
      step.skipHardwareTest ? { state: 'encrypting', test: 'None' } : { test: 'Pending' },
    );
  }

  get system() {
    return this.disks[0];
  }

  /** Whether one of its protectors opens the disk at start-up, with what its user has. */
  hasWayIn(disk: Disk) {
    return disk.keys.some(({ type, auto, outOfReach }) => {
      if (type.startsWith('Tpm')) return this.hardware.tpm === 'ready' && !outOfReach;
      if (auto) return this.system.state !== 'plain';
      if (type === 'AdAccountOrGroup') return !disk.system;
      return type !== 'RecoveryPassword' && !outOfReach;
    });
  }

  /** Whether the disk keeps opening if nobody touches it again. */
  staysOpen(disk: Disk) {
    const headingForPlain = disk.state === 'plain' ? disk.test !== 'Pending' : disk.state.startsWith('decrypt');
    return headingForPlain || disk.clearKey === 0 || this.hasWayIn(disk);
  }

  run(step: Step) {
    const { hardware } = this;
    if (step.step === 'restart' || step.step === 'apply-baseline') return;
    if (step.step === 'update-secure-boot') return this.updateCertificates();
    if (step.step === 'initialize-tpm') {
      refuseIf(hardware.tpm === 'none', '8028400F');
      const finish = () => Object.assign(hardware, { tpm: 'ready' });
      return void (hardware.tpmNeedsRestart ? this.atNextStart.push(finish) : finish());
    }
    if (step.step === 'set-firmware') {
      refuseIf(!hardware.lenovo, 'no Lenovo classes');
      refuseIf(step.setting === 'secureBoot' && !hardware.uefi, 'the device would not start');
      return void this.atNextStart.push(() => {
        refuseIf(isOn(this.system), 'the firmware change forced recovery');
        Object.assign(hardware, step.setting === 'tpm' ? { tpm: 'ready' } : { secureBoot: true });
      });
    }
    const disk = this.disks.find(({ letter }) => letter === step.volumeId)!;
    refuseIf(disk.locked, '80310000');
    this.runOn(disk, step);
  }

  private add(disk: Disk, key: Omit<Key, 'id'>) {
    disk.keys.push({ id: `MADE-${++this.made}`, ...key });
  }

  private addProtector(disk: Disk, type: string, path?: string, chosen?: number[]) {
    const { tpm, bootMedia, fve, uefi, secureBoot, usbStick } = this.hardware;
    const onStick = usbStick && path?.startsWith('U:');
    if (this.hardware.refuses === type) throw new Surprise('80070057');
    const has = (pattern: RegExp) => disk.keys.some((key) => pattern.test(key.type));
    refuseIf(type === 'Password' && has(/^Tpm/), '803100AB');
    refuseIf(type.startsWith('Tpm') && has(/^Password/), '803100AC');
    refuseIf(/^Tpm./.test(type) && !fve.UseAdvancedStartup, '80310060');
    const withoutTpm = disk.system && (type === 'Password' || type === 'StartupKey');
    refuseIf(withoutTpm && !(fve.UseAdvancedStartup && fve.EnableBDEWithNoTPM), '8031006A');
    if (!type.startsWith('Tpm')) {
      const file = type.endsWith('Key');
      return this.add(disk, {
        type: file ? 'ExternalKey' : type,
        outOfReach: file && (type === 'RecoveryKey' || !onStick),
      });
    }
    refuseIf(!disk.system, '80310023');
    refuseIf(tpm !== 'ready', '80310018');
    refuseIf(bootMedia, '80310030');
    refuseIf(
      disk.keys.some((key) => key.type === type),
      '80310031',
    );
    refuseIf(fve.UseAdvancedStartup && fve.UseTPMPIN === 1 && type !== 'TpmPin', '80310061');
    refuseIf(fve.UseAdvancedStartup && fve.UseTPMPIN === 0 && type === 'TpmPin', '80310060');
    const pcrs = uefi ? (secureBoot ? [7, 11] : [0, 2, 4, 11]) : [0, 2, 4, 8, 9, 10, 11];
    this.add(disk, { type, pcrs: chosen ?? pcrs, outOfReach: type.endsWith('Key') && !onStick });
  }

  private runOn(disk: Disk, step: Step) {
    const { fve } = this.hardware;
    switch (step.step) {
      case 'add-recovery-password':
        refuseIf(disk.system && fve.OSRecovery && fve.OSRecoveryPassword === 0, '8031005C');
        return this.add(disk, { type: 'RecoveryPassword' });
      case 'add-protector':
        return this.addProtector(disk, step.type, step.pathOrAdAccount, step.pcrs);
      case 'enable-auto-unlock':
        refuseIf(disk.system || disk.keys.length === 0, '80310008');
        refuseIf(!isOn(this.system) && this.system.state !== 'encrypting', '80310020');
        refuseIf(
          disk.keys.some(({ auto }) => auto),
          '8031001F',
        );
        return this.add(disk, { type: 'ExternalKey', auto: true });
      case 'remove-protector':
      case 'back-up-key': {
        const key = disk.keys.find(({ id }) => id === step.protectorId);
        refuseIf(!key, '80310033');
        if (step.step === 'back-up-key') return refuseIf(key!.type !== 'RecoveryPassword', '80070057');
        refuseIf(disk.keys.length === 1, '8031001D');
        refuseIf(key!.auto, '8031001F');
        return void disk.keys.splice(disk.keys.indexOf(key!), 1);
      }
      case 'encrypt':
        return this.encrypt(disk, step);
      case 'decrypt':
        refuseIf(disk.state === 'plain', '80310008');
        refuseIf(disk.system && this.holdsAutoUnlockKeys, '80310029');
        return void Object.assign(disk, { state: 'decrypting', clearKey: null });
      case 'resume-conversion':
        refuseIf(!disk.state.endsWith('paused'), 'nothing is paused');
        return void Object.assign(disk, { state: disk.state === 'encryption-paused' ? 'encrypting' : 'decrypting' });
      case 'suspend-protection':
        refuseIf(!disk.system || disk.state !== 'encrypted', '80310001');
        return void Object.assign(disk, { clearKey: step.rebootCount });
      case 'resume-protection':
        refuseIf(disk.keys.length === 0, '80310007');
        return void Object.assign(disk, { clearKey: null });
    }
  }

  get holdsAutoUnlockKeys() {
    return this.disks.some(({ keys }) => keys.some(({ auto }) => auto));
  }

  finishConversions() {
    for (const disk of this.disks) {
      if (disk.state === 'encrypting') disk.state = 'encrypted';
      if (disk.state === 'decrypting')
        Object.assign(disk, { state: 'plain', cipher: 'None', keys: [], clearKey: null });
    }
  }

  restart() {
    this.boots++;
    this.events = [];
    for (const action of this.atNextStart.splice(0)) action();
    const { system } = this;
    if (system.clearKey && system.state === 'encrypted') system.clearKey = system.clearKey - 1 || null;
    if (system.test !== 'Pending') return;
    const passes = !this.hardware.failsTest && this.hasWayIn(system);
    Object.assign(
      system,
      passes ? { test: 'None', state: 'encrypting' } : { test: 'Failed', keys: [], cipher: 'None' },
    );
  }

  report(): { device: DeviceFacts; volumes: Volume[] } {
    const {
      tpm,
      uefi,
      secureBoot,
      lenovo,
      bootMedia,
      usbStick,
      fve,
      thin,
      drift = 0,
      countsBoots,
      certificates,
    } = this.hardware;
    const device: DeviceFacts = {
      hostname: 'MODEL',
      manufacturer: lenovo ? 'LENOVO' : 'Other',
      bootedAt: new Date(this.now - 30 * MINUTE + Math.min(20 * MINUTE, this.reports++ * drift)).toISOString(),
      bootId: countsBoots ? this.boots : null,
      capabilities: ['pcrs', 'secure-boot'],
      secureBootCertificates: certificates ? 'NotStarted' : 'Updated',
      secureBootUpdate: { events: this.events },
      firmware: uefi ? 'uefi' : 'bios',
      secureBoot,
      tpm: { present: tpm !== 'none', ready: tpm === 'ready' },
      bootableMedia: bootMedia,
      registry: { fve },
    };
    const volumes = this.disks.map((disk): any => ({
      id: disk.letter,
      mountPoint: disk.letter,
      driveType: 'Fixed',
      thin: thin === 'reported',
      bitLocker: {
        volumeType: disk.system ? 'OperatingSystem' : 'Data',
        locked: disk.locked,
        status: disk.locked ? null : STATUS[disk.state],
        protection: disk.locked ? 'Unknown' : isOn(disk) ? 'On' : 'Off',
        method: disk.state === 'plain' ? 'None' : disk.cipher,
        hardwareTest: disk.test,
        suspendCount: disk.system ? disk.clearKey : null,
        autoUnlock: disk.system ? null : disk.keys.some(({ auto }) => auto),
        autoUnlockKeysStored: disk.system ? this.holdsAutoUnlockKeys : null,
        protectors: disk.keys.map(({ id, type, pcrs, auto }) => ({ id, type, pcrs, autoUnlock: auto })),
      },
    }));
    return {
      device,
      volumes: usbStick ? [...volumes, { id: 'U:', mountPoint: 'U:', driveType: 'Removable' }] : volumes,
    };
  }
}
