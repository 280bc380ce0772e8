import type { SecretKind, Situation } from '../bitlocker/types.js';
import { readSecret } from '../store/secrets.js';

/** The situation with what the planner may know of these stored secrets: that they exist, and their shape. */
export async function withSecrets(
  sealer: Parameters<typeof readSecret>[0],
  situation: Situation,
  names: Map<SecretKind, string>,
): Promise<Situation> {
  const secretShapes: Situation['secretShapes'] = {};
  for (const [kind, name] of names) {
    const secret = (await readSecret(sealer, name)) ?? '';
    secretShapes[kind] = { length: secret.length, digitsOnly: /^\d+$/.test(secret) };
  }
  return { ...situation, secrets: new Set(names.keys()), secretShapes };
}
