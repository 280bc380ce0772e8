import type { Summary, VerdictCounts } from '../queries/types.js';

export interface Digest {
  summary: Summary;
  /** Earlier digests, oldest first. */
  history: { at: number; counts: VerdictCounts }[];
  alerts: { opened: number; resolved: number };
  checkpoint: string | null;
}
