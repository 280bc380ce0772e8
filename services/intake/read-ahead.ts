import { openAlertsOf } from '../alerts/observe.js';
import { selectState } from '../fleet/state.js';
import { volumesOf } from '../fleet/volumes.js';
import { lockHolders } from '../identity/by-token.js';
import { unfinishedJobsOf } from '../jobs/jobs.js';
import type { ParsedReport } from '../model/parse-report.js';
import type { Subject } from '../store/store.js';
import { selectKeys } from '../vault/keys.js';

/** The lock that every report takes, and then what it reads. On PostgreSQL these make one round trip instead of six. */
export const reportSubject = (tokenHash: string, deviceId: string, { keys, report }: ParsedReport): Subject => ({
  // The lock follows the token, which may have passed to another device since the request came.
  id: tokenHash,
  mayShare: keys.length === 0 && !report.stepResult,
  async readAhead(db) {
    await lockHolders.ahead(db, { tokenHash });
    for (const query of [selectState, selectKeys, volumesOf, openAlertsOf, unfinishedJobsOf])
      await query.ahead(db, { deviceId });
  },
});
