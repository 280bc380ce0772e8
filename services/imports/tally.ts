// What an import ends with. It stays small however many files and rows there are.
import type { Reading } from '../files/reading.js';
import { type Counts, type Outcome, outcomes, type PreviewRow, type Result } from './types.js';

/** For each outcome of a file. */
const MOST_REMARKS = 20;
/** So many files with refusals or notes are listed, and as many without. */
const MOST_FILES = 100;

/** Neighbouring lines that fared alike. */
export interface Remark {
  line: number | null;
  lastLine: number | null;
  count: number;
  outcome: Outcome;
  message: string;
}

export interface FileTally extends Counts {
  file: string;
  /** Null if it was not recognized. */
  kind: string | null;
  /** Added keys that have no device yet. */
  waiting: number;
  remarks: Remark[];
  /** Rows whose remarks were left out. */
  unlisted: number;
  /** Absent if it was not recognized. */
  reading?: Reading;
  /** The first rows as they were understood. */
  preview?: PreviewRow[];
}

export interface ImportSummary extends Counts {
  dryRun: boolean;
  waiting: number;
  files: FileTally[];
  unlistedFiles: number;
}

const nothing = { added: 0, updated: 0, skipped: 0, refused: 0, waiting: 0 };

export const newFileTally = (file: string): FileTally => ({ file, kind: null, ...nothing, remarks: [], unlisted: 0 });
export const newSummary = (dryRun: boolean): ImportSummary => ({ dryRun, ...nothing, files: [], unlistedFiles: 0 });

export function addResult(tally: FileTally, { line, outcome, message, count = 1, waiting }: Result): void {
  tally[outcome] += count;
  if (waiting) tally.waiting += count;
  if (!message) return;
  const alike = tally.remarks.filter((remark) => remark.outcome === outcome);
  const run = alike.findLast((remark) => remark.message === message);
  if (run && (line === null ? run.lastLine === null : line - (run.lastLine ?? -Infinity) <= 1)) {
    run.lastLine = line;
    run.count += count;
  } else if (alike.length < MOST_REMARKS) tally.remarks.push({ line, lastLine: line, count, outcome, message });
  else tally.unlisted += count;
}

const needsAttention = ({ refused, remarks, reading }: FileTally): boolean =>
  refused > 0 || Boolean(reading?.notes.length) || remarks.some(({ outcome }) => outcome === 'added');

export function addFile(summary: ImportSummary, tally: FileTally): void {
  for (const field of [...outcomes, 'waiting'] as const) summary[field] += tally[field];
  const alike = summary.files.filter((listed) => needsAttention(listed) === needsAttention(tally));
  if (alike.length < MOST_FILES) summary.files.push(tally);
  else summary.unlistedFiles++;
}
