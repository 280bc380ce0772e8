// What a restore takes out of the audit log, going by the checkpoints that were kept outside the backup.
import { type Checkpoint, isSigned } from '../audit/chain.js';
import { plural } from '../model/text.js';
import type { Context } from '../store/context.js';

export interface Loss {
  /** Null when the backup reaches every checkpoint. */
  entries: { from: number; to: number } | null;
  /** Checkpoints that were altered, or that another installation signed. */
  foreignCheckpoints: number;
}

export async function lossAgainst({ db, auditKey }: Context, checkpoints: (Checkpoint | undefined)[]): Promise<Loss> {
  const signed = checkpoints.filter((one): one is Checkpoint => one !== undefined && isSigned(auditKey, one));
  const foreignCheckpoints = checkpoints.length - signed.length;
  const newestFirst = signed.filter(({ seq }) => seq > 0).sort((a, b) => b.seq - a.seq);
  const last = await db.selectFrom('audit').select('seq').orderBy('seq', 'desc').limit(1).executeTakeFirst();
  // The backup may be of a history that an earlier restore left. Then all is lost since the two last agreed.
  let [kept, forked] = [last?.seq ?? 0, false];
  for (const { seq, mac } of newestFirst.filter((checkpoint) => checkpoint.seq <= kept)) {
    const entry = await db.selectFrom('audit').select('mac').where('seq', '=', seq).executeTakeFirst();
    const agrees = entry?.mac.startsWith(mac);
    forked ||= !agrees;
    if (forked) kept = agrees ? seq : 0;
    if (agrees) break;
  }
  const furthest = newestFirst[0]?.seq ?? 0;
  return { entries: furthest > kept ? { from: kept + 1, to: furthest } : null, foreignCheckpoints };
}

export function describeLoss({ entries, foreignCheckpoints }: Loss): string {
  const lost = entries
    ? `Audit entries ${entries.from} to ${entries.to} are not in the backup.`
    : 'No audit entry is known to be lost.';
  const foreign = ` Altered, or from another installation: ${plural(foreignCheckpoints, 'checkpoint')}.`;
  return foreignCheckpoints > 0 ? lost + foreign : lost;
}
