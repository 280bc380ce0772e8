import { openAlertsOf } from '../alerts/observe.js';
import { selectState } from '../fleet/state.js';
import { volumesOf } from '../fleet/volumes.js';
import { unfinishedJobsOf } from '../jobs/jobs.js';
import type { Transaction } from '../store/context.js';
import { selectKeys } from '../vault/keys.js';

/** What every report reads once its device is locked. On PostgreSQL these make one round trip instead of five. */
export async function readAhead({ store, db }: Transaction, deviceId: string): Promise<void> {
  if (store.dialect === 'sqlite') return;
  for (const query of [selectState, selectKeys, volumesOf, openAlertsOf, unfinishedJobsOf])
    await query.ahead(db, { deviceId });
}
