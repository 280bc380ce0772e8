// The machine that runs the demo, as a device that only reads its disks.
import { createHash } from 'node:crypto';
import { readFileSync, statfsSync, statSync } from 'node:fs';
import { hostname, release, type } from 'node:os';
import type { ReportReply } from '../../services/model/protocol.js';
import type { DeviceFacts, Report, StepResult, Volume } from '../../services/model/report.js';
import type { IssuedStep } from '../../services/model/step.js';

/** One mount point for each block device. Read-only images, like snaps, are always full. */
function linuxMounts(): string[] {
  const mounts = readFileSync('/proc/mounts', 'utf8')
    .split('\n')
    .map((line) => line.split(' '));
  const disks = mounts.filter(([source, , , options]) => source?.startsWith('/dev/') && options?.startsWith('rw'));
  const first = disks.filter(([source], index) => disks.findIndex(([other]) => other === source) === index);
  return first.map(([, path = '']) =>
    path.replace(/\\(\d{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8))),
  );
}

function mountPoints(): string[] {
  if (process.platform === 'win32') return [...'CDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `${letter}:`);
  return [...new Set(['/', ...(process.platform === 'linux' ? linuxMounts() : [])])].slice(0, 32);
}

function volumeAt(mountPoint: string): Volume[] {
  const path = mountPoint.endsWith(':') ? `${mountPoint}\\` : mountPoint;
  try {
    // Containers mount single files, such as /etc/hosts, from the host's disk.
    if (!statSync(path).isDirectory()) return [];
    const { bsize, blocks, bavail } = statfsSync(path);
    const id = createHash('sha256').update(mountPoint).digest('hex').slice(0, 32);
    return [{ id, mountPoint, driveType: 'Fixed', size: blocks * bsize, free: bavail * bsize }];
  } catch {
    return [];
  }
}

export const mountedVolumes = (): Volume[] => mountPoints().flatMap(volumeAt);

export class ThisMachine {
  readonly facts: DeviceFacts = {
    hostname: hostname() || 'localhost',
    model: 'The machine that runs this demo',
    os: { edition: type(), role: 'workstation', build: release() },
    bitLockerFeature: process.platform === 'win32' ? null : false,
  };
  private stepResult: StepResult | undefined;
  private toMeasure: string[] | undefined;

  report(at: number): Report {
    return {
      schemaVersion: 1,
      reportId: crypto.randomUUID(),
      collectedAt: new Date(at).toISOString(),
      device: this.facts,
      volumes: mountedVolumes(),
      stepResult: this.stepResult,
      measurements: this.toMeasure?.map((volumeId) => ({ volumeId, targets: [], largestFolders: [] })),
    };
  }

  acknowledge({ wants }: ReportReply): void {
    this.stepResult = undefined;
    this.toMeasure = wants.measurements?.volumeIds;
  }

  apply({ id }: IssuedStep): void {
    this.stepResult = { id, outcome: 'failed', message: 'The demo never changes the machine that it runs on.' };
  }
}
