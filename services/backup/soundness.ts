import { verifyAudit } from '../audit/verify.js';
import { plural } from '../model/text.js';
import type { Context } from '../store/context.js';
import { checkKeys } from '../vault/check.js';

export interface Soundness {
  /** How many were opened. */
  keys: number;
  auditEntries: number;
  /** Null when the keys open and the audit log is whole. */
  damage: string | null;
}

/** For a copy that is judged by itself, apart from what the installation has seen since. */
export const NO_CHECKPOINTS = '';

/** Opens every key and follows the audit chain. A key that the vault's own check has marked is no news. */
export async function soundnessOf(
  context: Pick<Context, 'db' | 'keyring' | 'auditKey' | 'checkpointFile'>,
): Promise<Soundness> {
  const { checked, damaged } = await checkKeys(context);
  const { entries, problem } = await verifyAudit(context);
  const unmarked = damaged.filter((key) => !key.damaged);
  const problems = [
    unmarked[0] && `${plural(unmarked.length, 'key')} did not open, first ${unmarked[0].key_id}.`,
    problem && `The audit log is not whole. ${problem}`,
  ];
  return { keys: checked - damaged.length, auditEntries: entries, damage: problems.filter(Boolean).join(' ') || null };
}

export const describeSoundness = ({ keys, auditEntries }: Soundness): string =>
  `${plural(keys, 'key')} opened, audit log verified up to entry ${auditEntries}`;
