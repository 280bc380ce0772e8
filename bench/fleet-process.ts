// The agents, in a process of their own, so that their work does not hold up the sandbox and the people who wait on it.

import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_WAIT_SECONDS } from '../services/model/protocol.js';
import { MINUTE, SECOND } from '../services/model/time.js';
import { agentClient, type Outcome, type Outcomes, steadily, tally } from './agent-client.js';
import { hasAlert, INTERVAL, tokenOf } from './fleet.js';
import { percentile } from './people.js';
import { type Agents, nextReport } from './reports.js';

export interface Order {
  /** At its real pace, or every device reporting once, as after an outage. */
  pace: 'cadence' | 'surge';
  urls: string[];
  agents: Agents;
  seconds: number;
}

export interface Load {
  reports: Outcomes;
  /** The p99 of how long an accepted report took. */
  reportTime: number;
  checkIns: Outcomes;
  polls: Outcomes;
  /** Until the last answer. */
  seconds: number;
  agents: Agents;
}

const { pace, urls, agents, seconds }: Order = JSON.parse(process.argv[2] ?? '');
const client = agentClient(urls);
const polls: Outcomes = {};

// Written beforehand, since real agents do not share the server's cores.
const due = pace === 'surge' ? agents.size : Math.round((agents.size * seconds * SECOND) / INTERVAL);
const written = Array.from({ length: due }, () => nextReport(agents));

const reportTimes: number[] = [];

async function report(index: number): Promise<Outcome> {
  const { token, body } = written[index] as (typeof written)[number];
  const asked = performance.now();
  const outcome = await client.post('reports', token, body);
  if (outcome === 200) reportTimes.push(performance.now() - asked);
  return outcome;
}

async function holdPolls(n: number, firstWait: number): Promise<never> {
  for (let waitSeconds = firstWait; ; waitSeconds = MAX_WAIT_SECONDS) {
    const asked = performance.now();
    tally(polls, await client.post('check-in', tokenOf(n), JSON.stringify({ waitSeconds })));
    // A device that has a job is answered at once. A real agent would then work, and not ask again straight away.
    const early = waitSeconds * SECOND - (performance.now() - asked);
    if (early > SECOND) await sleep(early);
  }
}

// Ending drops every connection at once.
process.on('disconnect', () => process.exit());

// At its real pace, each device reports every 30 minutes and checks in every 5, and those with an alert hold a long poll.
const polling = pace === 'cadence' ? [...Array(agents.size).keys()].filter(hasAlert) : [];
const checkInsDue = pace === 'cadence' ? Math.round((agents.size * seconds * SECOND) / (5 * MINUTE)) : 0;
for (const [index, n] of polling.entries()) {
  // The first polls end at different times, as those of a real fleet do.
  void holdPolls(n, 1 + (index % MAX_WAIT_SECONDS));
  if (index % 100 === 0) await sleep(100);
}

process.send?.('ready');
const started = performance.now();
const [reports, checkIns] = await Promise.all([
  steadily(written.length, seconds, report),
  steadily(checkInsDue, seconds, (index) => client.post('check-in', tokenOf((index * 4999) % agents.size), '{}')),
]);
const load: Load = {
  reportTime: percentile(reportTimes, 0.99),
  reports,
  checkIns,
  polls,
  agents,
  seconds: (performance.now() - started) / SECOND,
};
process.send?.(load);
