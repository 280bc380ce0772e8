// What each replica does for itself, whichever of them holds the lease.
import type { Reloader } from '../../services/admin/reload.js';
import type { SignedInGraph } from '../../services/graph/credentials.js';
import { misspeltSettings } from '../../services/health/misspelt-names.js';
import { messageOf } from '../../services/model/errors.js';
import { MINUTE } from '../../services/model/time.js';
import type { Config } from '../../services/settings/config.js';
import type { Context } from '../../services/store/context.js';
import type { Chores } from './chores.js';

export async function logMisspeltSettings(context: Context): Promise<void> {
  for (const warning of await misspeltSettings(context)) context.log.warn(warning);
}

/** Only roles through groups, and devices and keys from Intune, make a person wait for Graph. */
const usesGraph = ({ access, intune }: Config): boolean =>
  intune.syncSchedule !== null || access.grants.some(({ groups }) => groups.length > 0);

export function replicaChores(reloader: Reloader, graph: Pick<SignedInGraph, 'prepare'>): Chores {
  let preparedAt = -Infinity;
  return {
    async reload(context) {
      if (await reloader.follow()) await logMisspeltSettings(context);
    },
    async 'Graph token'({ config, clock, log }) {
      if (!usesGraph(config) || Math.abs(clock() - preparedAt) < MINUTE) return;
      preparedAt = clock();
      // Not awaited, so that a slow sign-in does not hold up a shutdown.
      graph.prepare().catch((error) => log.warn(`Entra ID gave no token for Graph: ${messageOf(error)}`));
    },
  };
}
