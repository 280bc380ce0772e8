import { openAlertsOf } from '../alerts/observe.js';
import { selectState } from '../fleet/state.js';
import { volumesOf } from '../fleet/volumes.js';
import { lockHolders } from '../identity/by-token.js';
import { unfinishedJobsOf } from '../jobs/jobs.js';
import type { Transaction } from '../store/context.js';
import { selectKeys } from '../vault/keys.js';

/** The lock that every report takes, and then what it reads. On PostgreSQL these make one round trip instead of six. */
export async function readAhead({ store, db }: Transaction, tokenHash: string, deviceId: string): Promise<void> {
  if (store.dialect === 'sqlite') return;
  await lockHolders.ahead(db, { tokenHash });
  for (const query of [selectState, selectKeys, volumesOf, openAlertsOf, unfinishedJobsOf])
    await query.ahead(db, { deviceId });
}
