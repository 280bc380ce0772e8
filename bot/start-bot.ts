// Wires the running bot together.

import { setFlagsFromString } from 'node:v8';
import { adoptSettings } from '../services/admin/settings-changes.js';
import { type Context, transact } from '../services/store/context.js';
import { enlargeCache } from '../services/store/sqlite.js';
import { createAdmission } from './http/admission.js';
import { agentRoutes } from './http/agent-routes.js';
import { readJson } from './http/body.js';
import { healthRoutes } from './http/health-routes.js';
import { createMetrics } from './http/metrics.js';
import { restRoutes } from './http/rest-routes.js';
import type { Route } from './http/route.js';
import { listen } from './http/server.js';
import { createWaitingRoom } from './http/waiting-room.js';
import { inBackground } from './schedule/background.js';
import type { Chores } from './schedule/chores.js';
import { createSchedule, type Schedule } from './schedule/schedule.js';
import { createTeamsEdge } from './teams/edge.js';
import type { TeamsSettings } from './teams/settings.js';

export interface BotOptions {
  host: string;
  port: number;
  teams: TeamsSettings;
  metricsToken?: string;
  /** How long Teams gets to take a message. */
  sendTimeout?: number;
  /** What every replica does each second, whether or not it holds the lease. */
  ownChores?: Chores;
}

export interface Bot {
  port: number;
  /** Not started yet: a server calls `start`, and a test with its own clock calls `runOnce`. */
  schedule: Schedule;
  /** Ends requests and chores in flight. The context stays open. */
  stop(): Promise<void>;
}

export async function startBot(context: Context, options: BotOptions): Promise<Bot> {
  // On a large machine V8 lets garbage grow to four times what is alive before it collects.
  setFlagsFromString('--heap-growing-percent=40');
  await enlargeCache(context.store);
  await transact(context, adoptSettings);
  const teams = createTeamsEdge(context, options.teams, options.sendTimeout);
  const room = createWaitingRoom(context);
  const admission = createAdmission();
  const metrics = createMetrics(context, room);
  const messages: Route = {
    method: 'post',
    path: '/api/messages',
    async handle({ request }) {
      const body = await readJson(request);
      return admission.person(() => teams.receive(request.headers.authorization ?? '', body));
    },
  };
  const routes = [
    messages,
    ...agentRoutes(context, room, admission),
    ...restRoutes(context),
    ...healthRoutes(context, metrics, options.metricsToken),
  ];
  const server = await listen(context, routes, metrics, { ...options, onConnection: admission.noteConnection }).catch(
    (error) => {
      room.close();
      throw error;
    },
  );
  const background = inBackground(context, admission.someoneWaits);
  const schedule = createSchedule(context, background, teams.courier, options.ownChores);
  return {
    port: server.port,
    schedule,
    async stop() {
      const closed = server.close();
      room.close();
      await closed;
      await schedule.stop();
    },
  };
}
