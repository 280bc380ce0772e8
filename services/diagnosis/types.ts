import type { Scan } from '../model/report.js';
import type { CleanUpTarget } from '../model/step.js';

/** `at` is when the server received it. */
export type StoredScan = Scan & { at: number };
/** What a device's state keeps of a scan. */
export type ScanTime = Pick<StoredScan, 'volumeId' | 'at'>;

export interface Cause {
  /** As it reads in the middle of a sentence. */
  name: string;
  /** Tests a path below the volume's root that ends in a backslash. */
  path: RegExp;
  advice: string;
  /** Where there is none, the cause is only reported. */
  target?: CleanUpTarget;
}

/** A folder or file that takes up space, or took more of it. */
export interface Consumer {
  /** The key of its named cause. */
  cause: string | null;
  path: string;
  /** `within`: it lies somewhere in `path`, and its own name is withheld. */
  kind: 'folder' | 'file' | 'within';
  bytes: number;
  oldBytes: number;
  /** How many other places with the same cause are counted in. */
  others: number;
}

/** Each list has its largest first. */
export interface Diagnosis extends Pick<StoredScan, 'at' | 'basis' | 'seconds' | 'unreadable'> {
  growth: Consumer[];
  folders: Consumer[];
  files: Consumer[];
  /** Used space that no file accounts for. */
  unaccounted: number;
  /** The files' lengths came to more than is used, so sizes were scaled down. */
  scaled: boolean;
}

/** A channel sees nothing inside a person's profile beyond a known folder. */
export type Audience = 'channel' | 'operator';
