// Folds one device into another that is the same machine. The one whose agent reports now remains.

import type { Actor } from '../access/types.js';
import { closeAlerts, rerouteAlerts } from '../alerts/observe.js';
import { writeAudit } from '../audit/write.js';
import { updateDevice } from '../fleet/devices.js';
import { ownerColumns } from '../fleet/ownership.js';
import { readState } from '../fleet/state.js';
import type { Device } from '../fleet/types.js';
import { handOverHistory } from '../fleet/volumes.js';
import { activeJob, finishJob } from '../jobs/jobs.js';
import { DEFAULT_PLACE } from '../settings/config.js';
import type { Transaction } from '../store/context.js';
import { handOverKeys } from '../vault/hand-over.js';
import { keysOfDevice, markServerKeys } from '../vault/keys.js';
import { handOverSecrets } from '../vault/policy-secrets.js';
import { trackKeys } from '../vault/track.js';

const formerNamesOf = ({ former_names }: Device): string[] => JSON.parse(former_names ?? '[]');

/** What an admin or Intune said of the older device holds for the machine, unless an admin said otherwise of the newer. */
function inherited(older: Device, newer: Device): Partial<Device> {
  const names = [...formerNamesOf(older), older.hostname.toLowerCase(), older.id, ...formerNamesOf(newer)];
  const { owner, owner_source } = older;
  const assigned = owner_source === 'admin' && newer.owner_source !== 'admin';
  return {
    ...(assigned ? { owner, owner_source } : ownerColumns(newer, owner ?? newer.owner)),
    ...((older.exempt_until ?? 0) > (newer.exempt_until ?? 0) && {
      exempt_until: older.exempt_until,
      exempt_reason: older.exempt_reason,
    }),
    ...(older.lost_at !== null &&
      newer.lost_at === null && { lost_at: older.lost_at, lost_quiet_until: older.lost_quiet_until }),
    former_names: JSON.stringify([...new Set(names)]),
    location: older.source === 'agent' && newer.location === DEFAULT_PLACE ? older.location : newer.location,
    cloned_from: newer.cloned_from === older.id ? older.cloned_from : newer.cloned_from,
  };
}

async function repoint({ db }: Transaction, from: string, to: string): Promise<void> {
  const links = db.selectFrom('intune_links').select('id').where('device_id', '=', to);
  // An agent stands for one of Intune's devices only. The next sync lists the other one afresh.
  await ((await links.executeTakeFirst())
    ? db.deleteFrom('intune_links').where('device_id', '=', from).execute()
    : db.updateTable('intune_links').set({ device_id: to }).where('device_id', '=', from).execute());
  for (const table of ['alerts', 'jobs'] as const)
    await db.updateTable(table).set({ device_id: to }).where('device_id', '=', from).execute();
  for (const column of ['merged_into', 'twin_id', 'cloned_from'] as const) {
    const others = db.updateTable('devices').where(column, '=', from);
    await others
      .set({ [column]: to })
      .where('id', '!=', to)
      .execute();
  }
}

/** The record stays for its audit entries, its posted cards and the keys that were not moved, unless it adds nothing. */
async function putAway(tx: Transaction, older: Device, newer: Device): Promise<void> {
  const cleared = {
    token_hash: null,
    entra_id: null,
    owner: null,
    owner_source: null,
    twin_id: null,
    revoked_at: null,
  };
  const retired_at = older.retired_at ?? tx.clock();
  // This also ends its history, with a row that names the device which carries that on.
  await updateDevice(tx, older, {
    ...cleared,
    merged_into: newer.id,
    retired_at,
    review_at: null,
    report_due_at: null,
  });
  if (older.source === 'intune' && older.name === newer.name && (await keysOfDevice(tx, older.id)).length === 0)
    await tx.db.deleteFrom('devices').where('id', '=', older.id).execute();
}

/** Both must be locked. Gives the remaining device as it is then. */
export async function mergeInto(tx: Transaction, actor: Actor, older: Device, newer: Device): Promise<Device> {
  const fromIntune = older.source === 'intune';
  const ending = fromIntune ? 'Its agent reports from now on.' : `It was merged into ${newer.hostname}.`;
  const job = await activeJob(tx, older.id);
  if (job) await finishJob(tx, older, job, 'cancelled', ending, actor);
  await closeAlerts(tx, older.id, ending);
  await repoint(tx, older.id, newer.id);
  await handOverHistory(tx, older, newer);
  await handOverSecrets(tx, older.id, newer.id);
  if (older.role === 'server') await markServerKeys(tx, older.id);
  await handOverKeys(tx, await keysOfDevice(tx, older.id), newer);
  await trackKeys(tx, await keysOfDevice(tx, newer.id), (await readState(tx, newer.id))?.volumes ?? []);
  const detail = `with ${fromIntune ? "Intune's " : ''}${older.hostname} (${older.id})`;
  await writeAudit(tx, actor, { action: 'device.merge', device: newer, detail });
  await rerouteAlerts(tx, newer.id);
  await putAway(tx, older, newer);
  return updateDevice(tx, newer, inherited(older, newer));
}
