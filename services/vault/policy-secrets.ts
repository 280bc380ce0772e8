// The PINs and passwords that steps need. They are inherited like policy and sealed like keys.

import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import type { SecretKind } from '../bitlocker/types.js';
import type { Device } from '../fleet/types.js';
import { Failure } from '../model/errors.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { readSecret, writeSecret } from '../store/secrets.js';

export const secretRules: Record<SecretKind, { pattern: RegExp; rule: string }> = {
  pin: {
    pattern: /^[\x20-\x7e]{6,20}$/,
    rule: '6 to 20 ASCII characters, and digits only unless enhanced PINs are allowed',
  },
  password: { pattern: /^[\x20-\x7e]{8,256}$/, rule: '8 to 256 ASCII characters, which a pre-boot keyboard can type' },
  'firmware-password': { pattern: /^[\x20-\x7e]{1,128}$/, rule: '1 to 128 ASCII characters' },
};

export type SecretLevel = { deviceId: string } | { organization?: string; location?: string };

function nameOf(kind: SecretKind, level: SecretLevel): string {
  if ('deviceId' in level) return `${kind} of device ${level.deviceId}`;
  const place = [level.organization, level.location].filter(Boolean).join('/');
  return place ? `${kind} of place ${place}` : `${kind} by default`;
}

/** A null secret removes it. */
export async function setPolicySecret(
  context: Context,
  actor: Actor,
  kind: SecretKind,
  level: SecretLevel,
  secret: string | null,
): Promise<void> {
  const name = nameOf(kind, level);
  const event = { action: 'policy.change', detail: `${name} ${secret === null ? 'removed' : 'set'}` };
  await authorizeGlobal(context, actor, event);
  const { pattern, rule } = secretRules[kind];
  if (secret !== null && !pattern.test(secret)) throw new Failure('invalid', `A ${kind} must be ${rule}.`);
  await transact(context, async (tx) => {
    await (secret === null
      ? tx.db.deleteFrom('secrets').where('name', '=', name).execute()
      : writeSecret(tx, name, secret));
    await writeAudit(tx, actor, event);
  });
}

/**
 * The name of the nearest secret of each kind. Anyone with an enrollment token can pose as a device that needs a PIN,
 * so one that devices share is used only when `shared` says that a person asked for the job.
 */
export async function secretNames({ db }: Reader, device: Device, shared: boolean): Promise<Map<SecretKind, string>> {
  const { organization, location } = device;
  const levels: SecretLevel[] = [
    { deviceId: device.id },
    ...(shared ? [{ organization, location }, { organization }, {}] : []),
  ];
  const kinds = Object.keys(secretRules) as SecretKind[];
  const candidates = levels.reverse().flatMap((level) => kinds.map((kind) => [kind, nameOf(kind, level)] as const));
  const stored = await db
    .selectFrom('secrets')
    .select('name')
    .where(
      'name',
      'in',
      candidates.map(([, name]) => name),
    )
    .execute();
  return new Map(candidates.filter(([, name]) => stored.some((row) => row.name === name)));
}

/** The secrets that were set for one device go to another, unless that has its own. */
export async function handOverSecrets(tx: Transaction, from: string, to: string): Promise<void> {
  for (const kind of Object.keys(secretRules) as SecretKind[]) {
    const [secret, name] = [await readSecret(tx, nameOf(kind, { deviceId: from })), nameOf(kind, { deviceId: to })];
    if (secret !== undefined && (await readSecret(tx, name)) === undefined) await writeSecret(tx, name, secret);
  }
}
