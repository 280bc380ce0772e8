// Reading the log in order.
import type { SelectQueryBuilder } from 'kysely';
import { type Context, transact } from '../store/context.js';
import { readMeta, writeMeta } from '../store/meta.js';
import type { Tables } from '../store/tables.js';
import type { AuditEntry } from './chain.js';
import type { AuditRecord } from './types.js';

export type AuditQuery = SelectQueryBuilder<Tables, 'audit', unknown>;

const BATCH = 1000;

export const recordOf = (entry: AuditEntry): AuditRecord => ({
  seq: entry.seq,
  at: new Date(entry.at).toISOString(),
  actorId: entry.actor_id,
  actor: entry.actor_name,
  origin: entry.origin,
  action: entry.action,
  outcome: entry.outcome,
  deviceId: entry.device_id,
  hostname: entry.hostname,
  organization: entry.organization,
  location: entry.location,
  keyId: entry.key_id,
  reason: entry.reason,
  detail: entry.detail,
  mac: entry.mac,
});

export async function* entriesAfter(query: AuditQuery, seq: number): AsyncGenerator<AuditEntry> {
  for (let after = seq; ; ) {
    const entries = await query.selectAll().where('seq', '>', after).orderBy('seq').limit(BATCH).execute();
    yield* entries;
    if (entries.length < BATCH) return;
    after = entries.at(-1)?.seq ?? after;
  }
}

/** Copies new entries to the log for a SIEM, those of the CLI and other replicas too. A crash may repeat some. */
export async function streamAudit(context: Context): Promise<void> {
  const streamed = (await readMeta(context.db, 'audit-streamed')) ?? 0;
  const query = context.db.selectFrom('audit').selectAll().where('seq', '>', streamed).orderBy('seq');
  const entries = await query.limit(BATCH).execute();
  // Whatever the log level, since a SIEM must get every entry.
  const log = context.log.child({}, { level: 'info' });
  for (const entry of entries) log.info({ audit: recordOf(entry) }, 'audit');
  const last = entries.at(-1);
  if (last) await transact(context, ({ db }) => writeMeta(db, 'audit-streamed', last.seq));
}
