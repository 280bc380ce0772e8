import { graphAs } from '../services/graph/credentials.js';
import { outboundFetch } from '../services/graph/outbound.js';
import type { Network } from '../services/health/examination.js';

/** How `doctor` and `setup` reach Microsoft and the public address. */
export const network: Network = {
  teamsLogin: async (app) => (await import('../bot/teams/check-credentials.js')).checkCredentials({ app }),
  roster: async (app, kv) => (await import('../bot/teams/roster.js')).rosterOf({ app }, kv),
  graph: (app) => graphAs(() => app),
  fetch: outboundFetch,
};
