// How much one agent can make the server read and keep. What is past a limit is left out, and named under `rejected`.
import { KB } from './bytes.js';
import type { Rejection } from './protocol.js';

/** Each is far above what a real machine needs. docs/limits.md lists them. */
export const LIMITS = {
  volumes: 128,
  protectorsOfVolume: 200,
  /** All volumes of a report together, without their samples and passwords. */
  volumeBytes: 128 * KB,
  samples: 20_000,
  samplesOfVolume: 10_000,
  passwords: 256,
  registryBytes: 64 * KB,
  measurementBytes: 128 * KB,
  scannedVolumes: 16,
  rejections: 100,
  passwordsUnderOneId: 20,
  keysOfDevice: 2000,
  systemKeysADay: 20,
  watchedVolumes: 128,
  /** Places past `watchedVolumes` that only a system drive can take. */
  spareForSystemDrive: 8,
} as const;

export const field = (value: unknown, name: string): unknown =>
  typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[name] : undefined;

export const listIn = (value: unknown, name: string): unknown[] => {
  const list = field(value, name);
  return Array.isArray(list) ? list : [];
};

export const bytesOf = (value: unknown): number => JSON.stringify(value)?.length ?? 0;

/** A volume as it was sent, and where it stood in the report. */
export interface RawVolume {
  raw: unknown;
  index: number;
  system: boolean;
}

/** The system drive comes first, so that no limit is reached before it. */
export function rawVolumesOf(volumes: unknown[], rejected: Rejection[]): RawVolume[] {
  const system = volumes.findIndex((raw) => field(field(raw, 'bitLocker'), 'volumeType') === 'OperatingSystem');
  const first = volumes.slice(0, LIMITS.volumes).keys();
  const kept = [...new Set([...(system < 0 ? [] : [system]), ...first])].slice(0, LIMITS.volumes);
  if (volumes.length > kept.length)
    rejected.push({ path: 'volumes', message: `only ${LIMITS.volumes} of the ${volumes.length} volumes were read` });
  return kept.map((index) => ({ raw: volumes[index], index, system: index === system }));
}

/** Thins the samples of every volume evenly, keeping the newest, until all together are within the limit. */
export function thinSamples(volumes: RawVolume[], rejected: Rejection[]): RawVolume[] {
  const counts = volumes.map(({ raw }) => listIn(raw, 'samples').length);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const stride = Math.ceil(Math.max(total / LIMITS.samples, Math.max(...counts) / LIMITS.samplesOfVolume));
  if (stride <= 1) return volumes;
  rejected.push({ path: 'volumes', message: `${total} samples are too many, so one in ${stride} was kept` });
  return volumes.map((volume) => {
    const samples = listIn(volume.raw, 'samples').filter((_, n, all) => (all.length - 1 - n) % stride === 0);
    return samples.length > 0 ? { ...volume, raw: { ...(volume.raw as object), samples } } : volume;
  });
}

/** The entries that fit into `room` bytes, the smallest first. Each of the others is rejected. */
function entriesWithin(part: object, room: number, path: string, rejected: Rejection[]): [string, unknown][] {
  const entries = Object.entries(part);
  if (bytesOf(part) <= room) return entries;
  let used = 0;
  const bySize = entries.slice(0, LIMITS.volumes).map((entry) => ({ entry, bytes: bytesOf(entry) }));
  const kept = bySize
    .sort((a, b) => a.bytes - b.bytes)
    .filter(({ bytes }) => {
      used += bytes;
      return used <= room;
    });
  const message = `is over ${room / KB} KB, so ${entries.length - kept.length} of its ${entries.length} parts were left out`;
  rejected.push({ path, message });
  return kept.map(({ entry }) => entry);
}

/** The body without the registry areas and measurements that there is no room for. An area that is absent is unknown. */
export function trimEnvelope(body: unknown, rejected: Rejection[]): unknown {
  const [device, measurements] = [field(body, 'device'), field(body, 'measurements')];
  const registry = field(device, 'registry');
  let trimmed = body;
  if (typeof registry === 'object' && registry !== null && !Array.isArray(registry)) {
    const areas = Object.fromEntries(entriesWithin(registry, LIMITS.registryBytes, 'device.registry', rejected));
    trimmed = { ...(trimmed as object), device: { ...(device as object), registry: areas } };
  }
  if (Array.isArray(measurements)) {
    const kept = entriesWithin(measurements, LIMITS.measurementBytes, 'measurements', rejected);
    trimmed = { ...(trimmed as object), measurements: kept.map(([, measurement]) => measurement) };
  }
  return trimmed;
}

export const limitRejections = (rejected: Rejection[]): Rejection[] =>
  rejected.length <= LIMITS.rejections
    ? rejected
    : [
        ...rejected.slice(0, LIMITS.rejections),
        { path: 'body', message: `${rejected.length - LIMITS.rejections} more parts were refused` },
      ];
