// The benchmark's devices: two volumes each, with 14 days of half-hourly history and a daily scan and check.
import { createHash } from 'node:crypto';
import { GB } from '../services/model/bytes.js';
import type { CheckVersion } from '../services/model/check.js';
import { DAY, isoTime, MINUTE } from '../services/model/time.js';

export const INTERVAL = 30 * MINUTE;
export const HISTORY = 14 * DAY;
/** Devices whose numbers differ by a multiple of this have the same history and state. */
export const KINDS = 200;

const VOLUME_IDS = ['5d1c0c57-2a39-4f0e-8d53-7b6a0e9f1a00', '5d1c0c57-2a39-4f0e-8d53-7b6a0e9f1a01'];

export const CHECK: CheckVersion = {
  name: 'smb1',
  hash: 'a'.repeat(64),
  title: 'SMB1 is installed',
  severity: 'warning',
  advice: null,
  intervalHours: 24,
  seconds: 120,
  fixSeconds: null,
};

export const hostnameOf = (n: number): string => `PC-${String(n).padStart(6, '0')}`;
export const tokenOf = (n: number): string => `dwd_bench_${n}`;
export const placeOf = (n: number): { organization: string; location: string } => ({
  organization: `org ${n % 10}`,
  location: `site ${n % 50}`,
});
export const keyIdOf = (n: number): string =>
  createHash('md5')
    .update(String(n))
    .digest('hex')
    .toUpperCase()
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
export const passwordOf = (n: number): string =>
  Array.from({ length: 8 }, (_, group) => String((((n + 1) * (group + 7919)) % 65_536) * 11).padStart(6, '0')).join(
    '-',
  );

/** One device in twenty has an open alert, and so holds a long poll: most are suspended, the rest filling. */
export const hasAlert = (n: number): boolean => n % 20 === 0;
const isFilling = (n: number): boolean => n % 100 === 0;

/** A slow decline, a daily swing and up to 100 MB of noise, in whole clusters. */
function freeAt(n: number, volume: number, time: number, start: number): number {
  const days = (time - start) / DAY;
  const noise =
    Math.abs(Math.sin((n % KINDS) * 12.9898 + volume * 78.233 + Math.round(days * 48) * 37.719) * 43_758.5453) % 1;
  const trend = isFilling(n) && volume === 1 ? Math.max(1, 60 - 10 * days) : 250 - 0.2 * days;
  return Math.round(((trend + Math.sin(2 * Math.PI * days) + noise / 10) * GB) / 4096) * 4096;
}

/**
 * One report in fifty brings a real change: in one of a hundred the BIOS version is new, and in another BitLocker is
 * suspended. The device's next report undoes it, which is a change too.
 */
function changeIn(n: number, time: number, start: number): 'bios' | 'suspended' | undefined {
  const turn = time > start ? (Math.floor(n / KINDS) + n + (37 * (time - start)) / INTERVAL) % 100 : -1;
  return turn === 0 ? 'bios' : turn === 50 ? 'suspended' : undefined;
}

/** A day's scan of a volume, of the size that the agent sends. */
const scanOf = (volumeId: string): object => {
  const entries = (length: number, leaf: string): object[] =>
    Array.from({ length }, (_, k) => ({
      path: `ProgramData\\Vendor ${k}\\Product\\${leaf}`,
      bytes: (length - k) * GB,
    }));
  const totals = { used: 262 * GB, counted: 250 * GB, unreadable: 0 };
  return {
    volumeId,
    basis: 'compared',
    seconds: 86_400,
    ...totals,
    growth: entries(3, 'Logs'),
    folders: entries(10, 'Cache'),
    files: entries(5, 'data.bin'),
  };
};

/** What a settled agent sends at `time`. With `since`, it brings its passwords and the samples after that too. */
export function reportOf(n: number, time: number, start: number, since?: number): object {
  const change = changeIn(n, time, start);
  const isDaily = since !== undefined || (n + (time - start) / INTERVAL) % (DAY / INTERVAL) === 0;
  const volume = (index: number): object => ({
    id: VOLUME_IDS[index],
    mountPoint: index === 0 ? 'C:' : 'D:',
    label: index === 0 ? 'Windows' : 'Data',
    driveType: 'Fixed',
    size: 512 * GB,
    free: freeAt(n, index, time, start),
    samples:
      since === undefined
        ? undefined
        : Array.from({ length: (time - since) / INTERVAL }, (_, k) => since + k * INTERVAL).map((at) => ({
            at: isoTime(at),
            free: freeAt(n, index, at, start),
          })),
    bitLocker: {
      volumeType: index === 0 ? 'OperatingSystem' : 'Data',
      status: 'FullyEncrypted',
      percent: 100,
      protection: index === 0 && ((hasAlert(n) && !isFilling(n)) || change === 'suspended') ? 'Off' : 'On',
      locked: false,
      method: 'XtsAes128',
      hardwareTest: 'None',
      protectors: [
        {
          id: `{7C1E5B52-0D44-4B8E-9C0A-52E1B7A6F30${index}}`,
          ...(index === 0 ? { type: 'Tpm', pcrs: [7, 11] } : { type: 'ExternalKey', autoUnlock: true }),
        },
        {
          id: `{${keyIdOf(2 * n + index)}}`,
          type: 'RecoveryPassword',
          recoveryPassword: since === undefined ? undefined : passwordOf(2 * n + index),
        },
      ],
    },
  });
  return {
    schemaVersion: 1,
    reportId: crypto.randomUUID(),
    collectedAt: isoTime(time),
    device: {
      hostname: hostnameOf(n),
      serialNumber: `SN${n}`,
      manufacturer: 'LENOVO',
      model: '21AH',
      biosVersion: change === 'bios' ? '1.43' : '1.42',
      capabilities: ['secure-boot', 'scan', 'clean-up-2', 'checks'],
      user: `user${n}@example.com`,
      os: { edition: 'Enterprise', role: 'workstation', build: '26100' },
      firmware: 'uefi',
      secureBoot: true,
      secureBootCertificates: 'Updated',
      tpm: { present: true, ready: true, version: '2.0' },
      winRe: true,
    },
    volumes: [volume(0), volume(1)],
    checks: isDaily
      ? [{ name: CHECK.name, hash: CHECK.hash, outcome: 'passed', output: 'SMB1 is not installed.' }]
      : undefined,
    scans: isDaily ? VOLUME_IDS.map(scanOf) : undefined,
  };
}
