import type { SpaceDigest } from '../queries/disk-space.js';
import type { Summary, VerdictCounts } from '../queries/types.js';

export interface Digest {
  summary: Summary;
  /** Earlier digests, oldest first. */
  history: { at: number; counts: VerdictCounts }[];
  alerts: { opened: number; resolved: number };
  /** Absent on digests that format 1 stored. */
  space?: SpaceDigest;
  checkpoint: string | null;
}
