// The hardware hashes that wait for Autopilot, and what became of each.
import { type Expression, type SqlBool, sql } from 'kysely';
import { envelopeSchema } from '../model/report.js';
import { tenantIdOf } from '../settings/tenants.js';
import type { Transaction } from '../store/context.js';

export interface HardwareHash {
  serial: string;
  productKey: string | null;
  /** In base64. */
  hash: string;
  groupTag: string | null;
  assignedUser: string | null;
}

/** Windows writes 3,000 bytes that start with "OA", which are 4,000 characters, or a few less without padding. */
const isCutOff = (hash: string): boolean => hash.length < (hash.startsWith('T0E') ? 3996 : 257);

/** A hash from a file, padded, or what is wrong with it. */
export function readHardwareHash(written: string): { hash: string } | { problem: string } {
  const text = written.replace(/\s/g, '');
  if (!text) return { problem: 'the hardware hash is empty.' };
  if (isCutOff(text) || /(\.\.\.|…)$/.test(text))
    return { problem: `the hardware hash is cut off after ${text.length} of about 4,000 characters.` };
  const { data: hash } = envelopeSchema.shape.hardwareHash.safeParse(text);
  return hash ? { hash } : { problem: 'the hardware hash is cut off or not base64.' };
}

/** The ID of a customer's hash starts with this. Serial numbers are kept in lower case, so none can imitate it. */
const prefixOf = (tenantId: string | null): string => (tenantId ? `T${tenantId}/` : '');

export const hashIdOf = (tenantId: string | null, serial: string): string =>
  prefixOf(tenantId) + serial.trim().toLowerCase();

export const tenantOfHash = (id: string): string | null => /^T([^/]+)\//.exec(id)?.[1] ?? null;

/** A condition on `hardware_hashes`. */
export const queuedFor = (tenantId: string | null): Expression<SqlBool> =>
  tenantId ? sql<SqlBool>`substr(id, 1, 38) = ${prefixOf(tenantId)}` : sql<SqlBool>`substr(id, 1, 1) != 'T'`;

/**
 * Queues a hash for the next import into the organization's tenant.
 * A machine gives another hash each time it is asked, so its serial number
 * identifies it. One that is known is skipped, unless its import failed and this entry differs from the failed one.
 */
export async function addHardwareHash(
  tx: Transaction,
  entry: HardwareHash,
  organization: string = tx.config.intune.organization,
): Promise<'added' | 'skipped'> {
  const content = {
    serial: entry.serial.trim(),
    product_key: entry.productKey || null,
    hash: entry.hash,
    group_tag: entry.groupTag || null,
    assigned_user: entry.assignedUser || null,
  };
  const id = hashIdOf(tenantIdOf(tx.config, organization), content.serial);
  const waiting = { ...content, state: 'waiting', added_at: tx.clock(), error_code: null, error_name: null } as const;
  const known = await tx.db.selectFrom('hardware_hashes').selectAll().where('id', '=', id).executeTakeFirst();
  if (!known) {
    const inserted = await tx.db
      .insertInto('hardware_hashes')
      .values({ id, ...waiting, run_id: null, sent_at: null, staged_id: null })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    return inserted.numInsertedOrUpdatedRows ? 'added' : 'skipped';
  }
  const differs = Object.entries(content).some(([column, value]) => known[column as keyof typeof content] !== value);
  if (known.state !== 'failed' || !differs) return 'skipped';
  await tx.db.updateTable('hardware_hashes').set(waiting).where('id', '=', id).execute();
  return 'added';
}
