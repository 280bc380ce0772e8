import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import { tellAdmins } from '../outbox/notices.js';
import { type Context, transact } from '../store/context.js';
import { type KeyRow, passwordOf } from './keys.js';

const BATCH = 200;

export interface VaultCheck {
  checked: number;
  damaged: KeyRow[];
}

/** Opens every stored key, changing nothing. */
export async function checkKeys(context: Pick<Context, 'db' | 'keyring'>): Promise<VaultCheck> {
  const result: VaultCheck = { checked: 0, damaged: [] };
  const rows = context.db.selectFrom('recovery_keys').orderBy('id');
  const sealed = rows.select(['id', 'device_id', 'key_id', 'sealed', 'key_version']).where('sealed', 'is not', null);
  for (let after: string | undefined = ''; after !== undefined; ) {
    const from: string = after;
    const keys = await sealed.where('id', '>', from).limit(BATCH).execute();
    const ids = keys.filter((key) => passwordOf(context, key) === undefined).map(({ id }) => id);
    result.checked += keys.length;
    if (ids.length > 0) result.damaged.push(...(await rows.selectAll().where('id', 'in', ids).execute()));
    after = keys.at(-1)?.id;
  }
  return result;
}

/** A key that does not open stops counting as escrowed, so its device sends it again. The admins hear of new damage. */
export async function checkVault(context: Context): Promise<VaultCheck> {
  const { checked, damaged } = await checkKeys(context);
  const fresh = damaged.filter((key) => !key.damaged);
  const detail = `${plural(checked, 'key')} checked; ${damaged.length} did not open`;
  await transact(context, async (tx) => {
    for (const { id } of fresh)
      await tx.db.updateTable('recovery_keys').set({ damaged: 1 }).where('id', '=', id).execute();
    await writeAudit(tx, SYSTEM, { action: 'vault.check', outcome: damaged.length > 0 ? 'failed' : 'ok', detail });
    if (fresh.length === 0) return;
    await tellAdmins(tx, `vault:${Math.floor(tx.clock() / DAY)}`, null, {
      title: 'Stored keys do not open',
      text: `${detail}. Devices will send their current keys again. "drivewarden keys check" lists them; earlier keys need a backup.`,
    });
  });
  return { checked, damaged };
}
