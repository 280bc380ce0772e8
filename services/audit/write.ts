import { cleanText } from '../model/text.js';
import type { Place } from '../settings/resolve-policy.js';
import { advisoryLock, type Transaction } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { type AuditEntry, checkpointAt, GENESIS, macOf } from './chain.js';

/** Who did it, and where the request came from. */
export interface AuditActor {
  id: string;
  name: string;
  origin: string;
}

export interface AuditEvent {
  /** A noun and a verb, like key.reveal. */
  action: string;
  outcome?: AuditEntry['outcome'];
  /** `id` is null for the device of an imported key, which has not enrolled. */
  device?: Place & { id: string | null; hostname: string };
  keyId?: string;
  reason?: string;
  detail?: string;
}

const tidy = (text: string | undefined): string | null => (text ? cleanText(text, 1000) : null);

/** Appends to the log, in the transaction of the action itself. */
export async function writeAudit(tx: Transaction, actor: AuditActor, event: AuditEvent): Promise<void> {
  await advisoryLock(tx, 'audit');
  const head = await readMeta(tx.db, 'audit-head');
  const entry: Omit<AuditEntry, 'mac'> = {
    seq: (head?.seq ?? 0) + 1,
    at: tx.clock(),
    actor_id: cleanText(actor.id, 200),
    actor_name: cleanText(actor.name, 300),
    origin: cleanText(actor.origin, 300),
    action: event.action,
    outcome: event.outcome ?? 'ok',
    device_id: event.device?.id ?? null,
    hostname: tidy(event.device?.hostname),
    organization: event.device?.organization ?? null,
    location: event.device?.location ?? null,
    key_id: tidy(event.keyId),
    reason: tidy(event.reason),
    detail: tidy(event.detail),
  };
  const mac = macOf(tx.auditKey, head?.mac ?? GENESIS, entry);
  await tx.db
    .insertInto('audit')
    .values({ ...entry, mac })
    .execute();
  await writeMeta(tx.db, 'audit-head', checkpointAt(tx.auditKey, entry.seq, mac));
}
