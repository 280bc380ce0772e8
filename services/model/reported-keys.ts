// Takes the passwords out of the raw volumes, so that a good one is kept even when the rest of its volume is refused.
import type { Rejection } from './protocol.js';
import { parseRecoveryPassword } from './recovery-password.js';
import { protectorIdSchema } from './report.js';
import { field, LIMITS, listIn, type RawVolume } from './report-limits.js';
import { cleanText } from './text.js';

export interface ReportedKey {
  keyId: string;
  password: string;
  volumeId: string | null;
  mountPoint: string | null;
  /** It is on the system drive. */
  system: boolean;
  /** Where it stood in the report. */
  path: string;
}

interface Candidate {
  volume: RawVolume;
  index: number;
  id: unknown;
  written: unknown;
}

const optionalText = (value: unknown): string | null => (typeof value === 'string' ? cleanText(value, 260) : null);

/** A second password under one key ID waits until every other key has had its turn. */
function candidatesOf(volumes: RawVolume[]): Candidate[] {
  const [first, repeated, seen]: [Candidate[], Candidate[], Set<unknown>] = [[], [], new Set()];
  for (const volume of volumes) {
    for (const [index, protector] of listIn(field(volume.raw, 'bitLocker'), 'protectors').entries()) {
      const [id, written] = [field(protector, 'id'), field(protector, 'recoveryPassword')];
      // Windows fills the field with an empty string on protectors that have no password.
      if (written === undefined || written === null || written === '') continue;
      (seen.has(id) ? repeated : first).push({ volume, index, id, written });
      seen.add(id);
    }
  }
  return [...first, ...repeated];
}

function keyOf({ volume, index, id, written }: Candidate): ReportedKey | Rejection {
  const at = `volumes[${volume.index}].bitLocker.protectors[${index}]`;
  const [keyId, path] = [protectorIdSchema.safeParse(id).data, `${at}.recoveryPassword`];
  if (!keyId) return { path: `${at}.id`, message: 'must be a GUID' };
  const parsed =
    typeof written === 'string' ? parseRecoveryPassword(written.slice(0, 200)) : { problem: 'must be text' };
  if ('problem' in parsed) return { path, message: parsed.problem };
  const [volumeId, mountPoint] = [optionalText(field(volume.raw, 'id')), optionalText(field(volume.raw, 'mountPoint'))];
  return { keyId, password: parsed.password, volumeId, mountPoint, system: volume.system, path };
}

/** Each key once. The agent sends a password that was past the limit again, since the reply does not list it. */
export function liftKeys(volumes: RawVolume[], rejected: Rejection[]): ReportedKey[] {
  const candidates = candidatesOf(volumes);
  if (candidates.length > LIMITS.passwords) {
    const message = `only ${LIMITS.passwords} of the ${candidates.length} passwords were read; send the others again`;
    rejected.push({ path: 'volumes', message });
  }
  const keys = new Map<string, ReportedKey>();
  for (const key of candidates.slice(0, LIMITS.passwords).map(keyOf)) {
    if ('message' in key) rejected.push(key);
    else if (!keys.has(key.keyId + key.password)) keys.set(key.keyId + key.password, key);
  }
  return [...keys.values()];
}
