import { z } from 'zod';
import { Failure } from '../model/errors.js';
import { parseRecoveryPassword } from '../model/recovery-password.js';
import { isMissing } from './client.js';
import type { Graph } from './types.js';

const keySchema = z.object({ key: z.string() });
/** Microsoft documents the reply both bare and wrapped. */
const replySchema = z.union([keySchema, z.object({ value: keySchema }).transform(({ value }) => value)]);

/** Reads a password that only Entra holds. Entra records that in its own audit log. */
export async function fetchEntraKey(graph: Graph | null, keyId: string): Promise<string> {
  if (!graph) throw new Failure('setup', 'Only Entra ID holds this key, and there are no Graph credentials.');
  const reply = replySchema.safeParse(
    await graph
      .request({
        path: `/v1.0/informationProtection/bitlocker/recoveryKeys/${encodeURIComponent(keyId.toLowerCase())}?$select=key`,
        permission: 'BitlockerKey.Read.All',
        interactive: true,
      })
      .catch((error) => {
        if (!isMissing(error)) throw error;
        throw new Failure('not-found', 'Entra ID no longer holds this key. Try another key of the device.');
      }),
  );
  const parsed = reply.success ? parseRecoveryPassword(reply.data.key) : { problem: 'it sent none' };
  if ('password' in parsed) return parsed.password;
  throw new Failure('unavailable', `Entra ID gave no valid password for this key: ${parsed.problem}.`);
}
