import { Failure } from '../model/errors.js';
import type { Context } from '../store/context.js';
import { readMeta } from '../store/meta.js';
import { type AuditEntry, type Checkpoint, GENESIS, isSigned, macOf, parseCheckpoint } from './chain.js';
import { readCheckpoints } from './checkpoints.js';
import { entriesAfter } from './entries.js';
import { verifyHistory } from './history.js';

export interface Verification {
  entries: number;
  checkpoints: number;
  /** The rows of device history. They are checked only once the log itself is whole. */
  changes: number;
  /** The first thing found wrong; null when the log is whole. */
  problem: string | null;
}

function faultOf(key: Buffer, previous: AuditEntry | undefined, entry: AuditEntry, known: Checkpoint[]): string | null {
  const expected = (previous?.seq ?? 0) + 1;
  if (entry.seq !== expected) return `Entry ${expected} was removed: the next one is entry ${entry.seq}.`;
  if (macOf(key, previous?.mac ?? GENESIS, entry) !== entry.mac) return `Entry ${entry.seq} was edited or moved.`;
  if (known.every(({ mac }) => entry.mac.startsWith(mac))) return null;
  return `Entry ${entry.seq} is not the one in its checkpoint: an older database was restored and written to.`;
}

/** Checks the chain against its signed head, the checkpoint file, and any checkpoints copied from a digest. */
export async function verifyAudit(
  context: Pick<Context, 'db' | 'auditKey' | 'checkpointFile'>,
  copied: string[] = [],
): Promise<Verification> {
  if (!copied.every(parseCheckpoint)) {
    throw new Failure('invalid', 'A checkpoint looks like NUMBER.HEX.HEX. Copy the whole of it from the digest.');
  }
  // Read in this order, every checkpoint lies within the entries, even while the server is writing.
  const outside = [...(await readCheckpoints(context.checkpointFile)), ...copied].map(parseCheckpoint);
  const head = await readMeta(context.db, 'audit-head');
  let last: AuditEntry | undefined;
  const result = (problem: string | null): Verification => ({
    entries: last?.seq ?? 0,
    checkpoints: outside.length,
    changes: 0,
    problem,
  });
  if (!head) return result("The log's signed head was removed.");

  const bySeq = new Map<number, Checkpoint[]>();
  for (const checkpoint of [head, ...outside]) {
    if (!checkpoint || !isSigned(context.auditKey, checkpoint)) {
      return result(`The checkpoint for entry ${checkpoint?.seq ?? '?'} was altered, or is from another installation.`);
    }
    bySeq.set(checkpoint.seq, [...(bySeq.get(checkpoint.seq) ?? []), checkpoint]);
  }
  for await (const entry of entriesAfter(context.db.selectFrom('audit'), Number.MIN_SAFE_INTEGER)) {
    const fault = faultOf(context.auditKey, last, entry, bySeq.get(entry.seq) ?? []);
    if (fault) return result(fault);
    last = entry;
  }
  const [present, furthest] = [last?.seq ?? 0, [...bySeq.keys()].reduce((a, b) => Math.max(a, b))];
  if (furthest <= present) return { ...result(null), ...(await verifyHistory(context)) };
  return result(
    `Entries ${present + 1} to ${furthest} are missing: the tail was cut off, or an older database was restored.`,
  );
}
