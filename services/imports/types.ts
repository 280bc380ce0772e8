import type { Actor } from '../access/types.js';
import type { Reading } from '../files/reading.js';
import type { OnProgress, ReadOptions, Source } from '../files/types.js';
import type { Context } from '../store/context.js';
import type { Rehearsal } from './rehearsal.js';

export const outcomes = ['added', 'updated', 'skipped', 'refused'] as const;
export type Outcome = (typeof outcomes)[number];
export type Counts = Record<Outcome, number>;

/** What became of a row, or of a whole file. */
export interface Result {
  /** Null for a whole file, and in JSON. */
  line: number | null;
  outcome: Outcome;
  /** Never holds a value that could be a password or a part of one. */
  message?: string;
  /** How many rows it stands for, if not one. A note on the file as a whole stands for none. */
  count?: number;
  /** A key that was added, and has no device yet. */
  waiting?: boolean;
}

export interface ImportOptions extends ReadOptions {
  organization?: string;
  location?: string;
  /** The device of whatever names none. */
  device?: string;
  dryRun?: boolean;
}

/** Never holds a password. */
export type PreviewRow = Record<string, string | number | null>;

/** The import of one file. */
export interface FileImport {
  context: Context;
  actor: Actor;
  options: ImportOptions;
  source: Source;
  /** Filled in while the file is read. */
  reading: Reading;
  /** Hears of each row as it was understood. */
  preview(row: () => PreviewRow): void;
  /** Set on a dry run. */
  rehearsal: Rehearsal | undefined;
  onProgress: OnProgress;
}

/** A valid password, and what its file says about it. */
export interface FoundKey {
  line: number | null;
  password: string;
  /** Whole, or its first eight characters. */
  keyId?: string;
  hostname?: string;
  serial?: string;
  mountPoint?: string | null;
  createdAt?: number;
  /** Nothing at all stands beside the password. */
  isBare: boolean;
  /** What was unclear beside it. */
  doubt?: string;
}

export const refused = (line: number | null, message: string): Result => ({ line, outcome: 'refused', message });
export const skipped = (line: number | null, message: string): Result => ({ line, outcome: 'skipped', message });
