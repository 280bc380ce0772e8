import { cleanText } from '../model/text.js';
import type { Place } from '../settings/resolve-policy.js';
import { advisoryLock, type Context, type Transaction, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import { prepared } from '../store/prepared.js';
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

const entryOf = (actor: AuditActor, event: AuditEvent, seq: number, at: number): Omit<AuditEntry, 'mac'> => ({
  seq,
  at,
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
});

const insertEntry = prepared((db, entry: AuditEntry) => db.insertInto('audit').values(entry));

/** Appends an entry for each event, in the transaction of the action itself. */
export async function writeAudit(tx: Transaction, actor: AuditActor, ...events: AuditEvent[]): Promise<void> {
  if (events.length === 0) return;
  await advisoryLock(tx, 'audit');
  let { seq, mac } = (await readMeta(tx.db, 'audit-head')) ?? { seq: 0, mac: GENESIS };
  for (const event of events) {
    const entry = entryOf(actor, event, ++seq, tx.clock());
    mac = macOf(tx.auditKey, mac, entry);
    await insertEntry(tx.db, { ...entry, mac });
  }
  await writeMeta(tx.db, 'audit-head', checkpointAt(tx.auditKey, seq, mac));
}

/** For an action that changes nothing else, such as listing keys. */
export const auditReading = (context: Context, actor: AuditActor, event: AuditEvent): Promise<void> =>
  transact(context, (tx) => writeAudit(tx, actor, event));
