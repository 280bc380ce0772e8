import { z } from 'zod';
import { KB } from './bytes.js';
import { Failure } from './errors.js';
import { dropInvalidFacts } from './optional-facts.js';
import type { Rejection } from './protocol.js';
import { envelopeSchema, type Report, type Volume, volumeSchema } from './report.js';
import {
  bytesOf,
  field,
  LIMITS,
  listIn,
  type RawVolume,
  rawVolumesOf,
  thinSamples,
  trimEnvelope,
} from './report-limits.js';
import { liftKeys, type ReportedKey } from './reported-keys.js';
import { cleanText } from './text.js';

export interface ParsedReport {
  report: Report;
  keys: ReportedKey[];
  rejected: Rejection[];
  /** A volume was refused, so the report does not show the whole device. */
  incomplete: boolean;
}

/** Its ID and type alone take this much, so a volume that cannot fit is refused without being read. */
const LEAST_PROTECTOR_BYTES = 55;

let compiled: { envelope: typeof envelopeSchema; volume: typeof volumeSchema } | undefined;

/** Compiled, since every report passes through them. That waits for the first report, which most commands never read. */
function parsers(): NonNullable<typeof compiled> {
  compiled ??= { envelope: z.compile(envelopeSchema), volume: z.compile(volumeSchema) };
  return compiled;
}

function rejectionOf(error: z.ZodError, prefix: string): Rejection {
  const issue = error.issues[0];
  const steps = (issue?.path ?? []).map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const path = cleanText(`${prefix}${steps.join('')}`.replace(/^\./, ''), 200) || 'body';
  return { path, message: cleanText(issue?.message ?? 'is invalid', 300) };
}

/** Checks a request body, or fails naming the first field that is wrong. */
export function parseBody<Value>(schema: z.ZodType<Value>, body: unknown): Value {
  const result = schema.safeParse(body);
  if (result.success) return result.data;
  const { path, message } = rejectionOf(result.error, '');
  throw new Failure('invalid', `${path}: ${message}`);
}

/** Gives the volume, or why it is refused. `room` is what is left of the bytes that all volumes may take. */
function parseVolume({ raw, index }: RawVolume, earlier: Volume[], room: number): [Volume, number] | Rejection {
  const path = `volumes[${index}]`;
  const protectors = listIn(field(raw, 'bitLocker'), 'protectors');
  if (protectors.length > LIMITS.protectorsOfVolume)
    return { path: `${path}.bitLocker.protectors`, message: `has more than ${LIMITS.protectorsOfVolume} protectors` };
  const tooLarge = { path, message: `is past the ${LIMITS.volumeBytes / KB} KB that all volumes may take together` };
  if (protectors.length * LEAST_PROTECTOR_BYTES > room) return tooLarge;
  const { data: volume, error } = parsers().volume.safeParse(raw);
  if (!volume) return rejectionOf(error, path);
  if (earlier.some(({ id }) => id === volume.id)) return { path: `${path}.id`, message: 'is used twice' };
  if ((volume.free ?? 0) > (volume.size ?? Infinity)) return { path: `${path}.free`, message: 'is larger than size' };
  const bytes = bytesOf(volume.samples === undefined ? volume : { ...volume, samples: undefined });
  return bytes > room ? tooLarge : [volume, bytes];
}

/** Separates a report from its passwords. A bad envelope fails; a bad volume or password is listed and left out. */
export function parseReport(body: unknown): ParsedReport {
  const rejected: Rejection[] = [];
  const trimmed = trimEnvelope(body, rejected);
  const envelope =
    parsers().envelope.safeParse(trimmed).data ?? parseBody(envelopeSchema, dropInvalidFacts(trimmed, rejected));
  const raws = thinSamples(rawVolumesOf(envelope.volumes, rejected), rejected);
  const keys = liftKeys(raws, rejected);
  const accepted = new Map<number, Volume>();
  let room: number = LIMITS.volumeBytes;
  for (const raw of raws) {
    const parsed = parseVolume(raw, [...accepted.values()], room);
    if ('message' in parsed) rejected.push(parsed);
    else {
      accepted.set(raw.index, parsed[0]);
      room -= parsed[1];
    }
  }
  const volumes = [...accepted].sort(([a], [b]) => a - b).map(([, volume]) => volume);
  return { report: { ...envelope, volumes }, keys, rejected, incomplete: volumes.length < envelope.volumes.length };
}
