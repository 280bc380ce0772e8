// Who is in the simulated fleet, and what is wrong with each.

import type { Machine } from '../../services/bitlocker/predict.js';
import { GB } from '../../services/model/bytes.js';
import type { BitLockerState, DeviceFacts, Volume } from '../../services/model/report.js';
import { DAY, isoTime } from '../../services/model/time.js';
import { customerStory } from './customers.js';
import { fractionFor, guidFor } from './derive.js';
import type { Disk } from './disk.js';

export type Story =
  | 'healthy'
  | 'filling'
  | 'filling-slowly'
  | 'low-space'
  | 'suspended'
  | 'unencrypted'
  | 'no-recovery-password'
  | 'recovery-boots'
  | 'old-certificates'
  | 'home';

export interface Start {
  machine: Machine;
  /** By volume ID. */
  disks: Record<string, Disk>;
}

/** The most telling come first, so that a small fleet shows them. The rest of a fleet is healthy. */
const CAST: [Story, hostname: string][] = [
  ['filling', 'SIM-SQL01'],
  ['suspended', 'SIM-HR-LT-007'],
  ['healthy', 'SIM-FIN-LT-042'],
  ['unencrypted', 'SIM-OPS-LT-013'],
  ['low-space', 'SIM-MKT-LT-021'],
  ['no-recovery-password', 'SIM-ENG-LT-058'],
  ['filling-slowly', 'SIM-FILE01'],
  ['recovery-boots', 'SIM-SALES-LT-031'],
  ['recovery-boots', 'SIM-SALES-LT-034'],
  ['recovery-boots', 'SIM-OPS-LT-036'],
  ['old-certificates', 'SIM-HR-LT-064'],
  ['old-certificates', 'SIM-ENG-LT-065'],
  ['home', 'SIM-SALES-LT-077'],
];
const OWNERS_LAPTOP = 2;
const DEPARTMENTS = ['FIN', 'ENG', 'OPS', 'SALES', 'HR', 'MKT', 'LEGAL'];

export const storyOf = (index: number): Story => CAST[index]?.[0] ?? customerStory(index);

function hostnameOf(index: number): string {
  const ordinary = index % 8 === 0 ? `SIM-APP${index}` : `SIM-${DEPARTMENTS[index % 7]}-LT-${100 + index}`;
  return CAST[index]?.[1] ?? ordinary;
}

function factsOf(index: number, story: Story, seed: string, now: number): DeviceFacts {
  const hostname = hostnameOf(index);
  const server = !hostname.includes('-LT-');
  const troubled = story === 'recovery-boots';
  const user = index === OWNERS_LAPTOP ? 'owner@example.com' : `${hostname.slice(4).toLowerCase()}@example.com`;
  const edition = story === 'home' ? 'Home' : server ? 'ServerStandard' : 'Enterprise';
  return {
    hostname,
    serialNumber: `SIM${guidFor(seed, 'serial').slice(0, 8)}`,
    machineId: guidFor(seed, 'machine'),
    manufacturer: 'Simulated',
    model: server ? 'Simulated server R2' : `Simulated laptop ${troubled ? 'X13' : 'T14'}`,
    biosVersion: troubled ? '1.42' : '1.57',
    user: server ? null : user,
    os: { edition, role: server ? 'server' : 'workstation', build: '26100' },
    bootedAt: isoTime(now - (1 + 5 * fractionFor(seed, 'boot')) * DAY),
    firmware: 'uefi',
    secureBoot: true,
    secureBootCertificates: story === 'old-certificates' ? 'NotStarted' : 'Updated',
    tpm: { present: true, ready: true, version: '2.0' },
    winRe: true,
    joined: { entra: !server && story !== 'home', domain: server },
    recoveryBoots: troubled ? [9, 4, 1].map((days) => isoTime(now - days * DAY)) : [],
  };
}

function bitLockerOf(story: Story, seed: string): BitLockerState {
  const tpm = { id: guidFor(seed, 'tpm'), type: 'Tpm' as const, pcrs: [7, 11] };
  const password = { id: guidFor(seed, 'recovery'), type: 'RecoveryPassword' as const };
  const healthy: BitLockerState = {
    volumeType: 'OperatingSystem',
    status: 'FullyEncrypted',
    percent: 100,
    protection: 'On',
    locked: false,
    method: 'XtsAes128',
    hardwareTest: 'None',
    protectors: [tpm, password],
  };
  const faults: Partial<Record<Story, Partial<BitLockerState>>> = {
    suspended: { protection: 'Off', suspendCount: 0 },
    unencrypted: { status: 'FullyDecrypted', percent: 0, protection: 'Off', method: 'None', protectors: [] },
    'no-recovery-password': { protectors: [tpm] },
  };
  return { ...healthy, ...faults[story] };
}

const junkOf = (temp: number, updates: number): Disk['junk'] => ({
  'temp-files': Math.round(temp * GB),
  'update-cache': Math.round(updates * GB),
  'delivery-optimization': Math.round(updates * 0.4 * GB),
  'component-store': Math.round(2.7 * GB),
  'recycle-bin': Math.round(3.4 * GB),
  'stale-profiles': Math.round(6.2 * GB),
});

function systemDisk(story: Story, seed: string, at: number): Disk {
  const phase = fractionFor(seed, 'phase');
  const folders = {
    'C:\\Users\\user\\Downloads\\Campaign videos': 0.48,
    'C:\\Windows': 0.24,
    'C:\\Program Files': 0.15,
  };
  const files = { 'C:\\pagefile.sys': 16 * GB, 'C:\\Users\\user\\Downloads\\Campaign videos\\launch.mov': 9 * GB };
  if (story === 'filling') {
    const grows = { path: 'C:\\inetpub\\logs\\LogFiles\\W3SVC1', target: 'iis-logs' } as const;
    const contents = {
      grows,
      junk: { ...junkOf(68, 11), 'iis-logs': 61 * GB },
      folders: { [grows.path]: 0.42, 'C:\\Windows\\Temp': 0.31, 'C:\\Program Files': 0.09 },
      files: { 'C:\\pagefile.sys': 16 * GB },
    };
    return { size: 256 * GB, free: 32 * GB, at, bytesPerDay: 8 * GB, ...contents, phase };
  }
  if (story === 'low-space') {
    return { size: 238 * GB, free: 14 * GB, at, bytesPerDay: 0, junk: junkOf(19, 12), folders, files, phase };
  }
  const free = (140 + 190 * fractionFor(seed, 'free')) * GB;
  return {
    size: 476 * GB,
    free,
    at,
    bytesPerDay: 0.05 * GB * phase,
    junk: junkOf(1 + phase, 1.8),
    folders,
    files,
    phase,
  };
}

/** The device at `index` of a fleet, as it is when first seen. */
export function startOf(index: number, story: Story, seed: string, now: number): Start {
  const volumeOf = (mountPoint: string, label: string, bitLocker: BitLockerState): Volume => {
    return { id: guidFor(seed, mountPoint).toLowerCase(), mountPoint, label, driveType: 'Fixed', bitLocker };
  };
  const system = volumeOf('C:', 'Windows', bitLockerOf(story, seed));
  const disk = systemDisk(story, seed, now);
  const start = {
    machine: { device: factsOf(index, story, seed, now), volumes: [system] },
    disks: { [system.id]: disk },
  };
  if (story === 'filling-slowly') {
    const data = volumeOf('D:', 'Shares', { ...bitLockerOf('unencrypted', seed), volumeType: 'Data' });
    const contents = {
      junk: { 'recycle-bin': 41 * GB },
      folders: { 'D:\\Projects': 0.61, 'D:\\Scans': 0.3 },
      files: {},
      grows: { path: 'D:\\Scans\\Incoming' },
    };
    start.machine.volumes.push(data);
    start.disks[data.id] = { ...disk, ...contents, size: 2048 * GB, free: 300 * GB, bytesPerDay: 15 * GB };
  }
  return start;
}
