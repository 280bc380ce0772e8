// This machine's volumes, as `forecast --sample` records them.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { mountedVolumes } from '../sandbox/fleet/this-machine.js';
import { letterOf } from '../services/forecast/thresholds.js';
import { Failure, messageOf } from '../services/model/errors.js';
import type { DriveType, Volume } from '../services/model/report.js';
import { MINUTE } from '../services/model/time.js';

export interface LocalVolume extends Pick<Volume, 'mountPoint' | 'driveType' | 'purpose' | 'label'> {
  /** Its history file is named after this: a letter, a GUID, or what stands for a mount point. */
  name: string;
  /** False for a Windows volume without a letter. */
  assigned: boolean;
  size: number;
  free: number;
}

interface Win32Volume {
  DeviceID: string;
  DriveLetter: string | null;
  DriveType: number;
  Label: string | null;
  SystemVolume: boolean | null;
  Capacity: number | null;
  FreeSpace: number | null;
}

/** In the order of Windows' own numbers. */
const DRIVE_TYPES: DriveType[] = ['Unknown', 'Invalid Root Path', 'Removable', 'Fixed', 'Remote', 'CD-ROM', 'RAM Disk'];

/** Node can tell neither a drive's type nor the volumes that have no letter. */
export const WINDOWS_QUERY =
  'ConvertTo-Json -Compress -InputObject @(Get-CimInstance -ClassName Win32_Volume -ErrorAction Stop | ' +
  'Select-Object DeviceID, DriveLetter, DriveType, Label, SystemVolume, Capacity, FreeSpace)';

/** Reads what `WINDOWS_QUERY` printed. An empty drive and a locked volume have no size, and are left out. */
export function parseWindowsVolumes(json: string): LocalVolume[] {
  return (JSON.parse(json.trim()) as Win32Volume[]).flatMap((volume): LocalVolume[] => {
    const { Capacity: size, FreeSpace: free, Label: label } = volume;
    const mountPoint = letterOf(volume.DriveLetter);
    const name = mountPoint?.charAt(0) ?? /[\da-f]{8}-[\da-f-]{27}/i.exec(volume.DeviceID)?.[0];
    if (!name || !size || free === null) return [];
    const hidden = volume.SystemVolume ? 'system' : /recovery|win(dows )?re\b/i.test(label ?? '') ? 'recovery' : null;
    const driveType = DRIVE_TYPES[volume.DriveType];
    const purpose = mountPoint ? null : hidden;
    return [{ name, assigned: Boolean(mountPoint), mountPoint, driveType, purpose, label, size, free }];
  });
}

async function windowsVolumes(): Promise<LocalVolume[]> {
  try {
    const args = ['-NoProfile', '-NonInteractive', '-Command', WINDOWS_QUERY];
    const { stdout } = await promisify(execFile)('powershell.exe', args, { timeout: MINUTE, windowsHide: true });
    return parseWindowsVolumes(stdout);
  } catch (error) {
    throw new Failure('unavailable', `Windows PowerShell could not list the volumes: ${messageOf(error)}`);
  }
}

/** "/" becomes "root" and "/mnt/data" "root-mnt-data". No two mount points get the same name. */
export const nameOfMount = (path: string): string =>
  ['root', ...path.split('/').filter(Boolean)].map((part) => encodeURIComponent(part).replaceAll('-', '%2D')).join('-');

export async function localVolumes(): Promise<LocalVolume[]> {
  if (process.platform === 'win32') return windowsVolumes();
  return mountedVolumes().flatMap(({ mountPoint, driveType, size, free }) =>
    mountPoint && size
      ? [{ name: nameOfMount(mountPoint), assigned: true, mountPoint, driveType, size, free: free ?? 0 }]
      : [],
  );
}
