// What time and restarts do to a fake machine, and whether it would come up again.
import { existsSync } from 'node:fs';
import { type FakeProtector, type FakeVolume, type Machine, registryOf, SECURE_BOOT, setRegistry } from './machine.js';

const CONVERSION_MINUTES = 4;

export const firmwareState = ({ secureBoot }: Pick<Machine, 'secureBoot'>) => `secure boot ${secureBoot}`;

function afterRestart({ firmware, secureBoot, tpm }: Machine) {
  const tpmComes = tpm === 'restarting' || (tpm === 'off' && firmware.saved.includes('tpm'));
  return { secureBoot: secureBoot || firmware.saved.includes('secureBoot'), tpm: tpmComes ? 'ready' : tpm };
}

function opens(machine: Machine, volume: FakeVolume, protector: FakeProtector, resealed: boolean) {
  const { type, keyFile, sealedTo } = protector;
  const next = afterRestart(machine);
  if (type === 'Password') return true;
  if (type === 'AdAccountOrGroup') return volume.role !== 'os';
  if (protector.id === volume.autoUnlockId) return true;
  if (/Key$/.test(type) && !(keyFile && existsSync(keyFile))) return false;
  if (type === 'ExternalKey') return true;
  return type.startsWith('Tpm') && next.tpm === 'ready' && (resealed || sealedTo === firmwareState(next));
}

const hasWayIn = (machine: Machine, volume: FakeVolume, resealed = false) =>
  volume.protectors.some((protector) => opens(machine, volume, protector, resealed));

/** Whether the volume would ask for its recovery password, at the next restart or when its suspension runs out. */
export function isStranded(machine: Machine, volume: FakeVolume) {
  if (volume.conversion === 'decrypted' || (volume.clearKey && volume.suspendCount === 0)) return false;
  return !hasWayIn(machine, volume, volume.clearKey);
}

export function resumeProtection(machine: Machine, volume: FakeVolume) {
  Object.assign(volume, { clearKey: false, suspendCount: 0 });
  for (const protector of volume.protectors) protector.sealedTo &&= firmwareState(machine);
}

/** Windows' task writes the certificates, and takes up the new boot manager once the device has restarted. */
export function runSecureBootTask(machine: Machine) {
  const { c, events, clock, bootedAt } = machine;
  const pending = Number(registryOf(machine, SECURE_BOOT).AvailableUpdates ?? 0);
  const log = (id: number) => void events.unshift({ id, at: clock.now(), source: 'Microsoft-Windows-TPM-WMI' });
  const reach = (AvailableUpdates: number, UEFICA2023Status: string) => {
    setRegistry(machine, SECURE_BOOT, { AvailableUpdates });
    setRegistry(machine, `${SECURE_BOOT}\\Servicing`, { UEFICA2023Status });
  };
  if (pending & 0x6a0) throw new Error('A revocation bit is set');
  if (pending & 0x1844) {
    if (machine.certificatesNeedSuspension && c.conversion !== 'decrypted' && !c.clearKey) return log(1032);
    reach(0x4100, 'InProgress');
    log(1800);
  } else if (pending & 0x100 && events.some(({ id, at }) => id === 1800 && at < bootedAt)) reach(0x4000, 'Updated');
}

export function reboot(machine: Machine) {
  const { c } = machine;
  machine.killed = true;
  machine.clock.advance(30_000);
  const opened = new Map(machine.volumes.map((volume) => [volume, volume.clearKey || hasWayIn(machine, volume)]));
  Object.assign(machine, afterRestart(machine), { bootedAt: machine.clock.now(), restart: undefined });
  Object.assign(machine.firmware, { staged: [], saved: [], authenticated: false });
  if (c.hardwareTest === 'pending') {
    const failed = { hardwareTest: 'failed', protectors: [], prepared: undefined, method: 0 };
    Object.assign(c, opened.get(c) ? { hardwareTest: 'none', conversion: 'encrypting' } : failed);
  }
  for (const volume of machine.volumes) {
    const shut = volume.conversion !== 'decrypted' && !opened.get(volume);
    if (shut && !volume.locked) machine.lockouts++;
    if (volume !== c) volume.locked = shut;
    if (volume.clearKey && volume.suspendCount > 0 && --volume.suspendCount === 0) resumeProtection(machine, volume);
  }
}

function convert(volume: FakeVolume, seconds: number) {
  const change = (100 * seconds) / (60 * CONVERSION_MINUTES);
  if (volume.conversion === 'encrypting') {
    volume.percent = Math.min(100, volume.percent + change);
    if (volume.percent === 100) volume.conversion = 'encrypted';
  } else if (volume.conversion === 'decrypting') {
    volume.percent = Math.max(0, volume.percent - change);
    const plain = { protectors: [], prepared: undefined, method: 0, clearKey: false, autoUnlockId: undefined };
    if (volume.percent === 0) Object.assign(volume, { conversion: 'decrypted', ...plain });
  }
}

/** Lets time pass: conversions go on, and a scheduled restart happens. */
export function pass(machine: Machine, seconds: number) {
  machine.clock.advance(seconds * 1000);
  for (const volume of machine.volumes) if (!volume.paused && !volume.locked) convert(volume, seconds);
  if (machine.restart && machine.restart.at <= machine.clock.now()) reboot(machine);
}
