// The agents, in a process of their own, so that their work does not hold up the sandbox and the people who wait on it.
import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_WAIT_SECONDS } from '../services/model/protocol.js';
import { MINUTE, SECOND } from '../services/model/time.js';
import { agentClient, type Outcome, type Outcomes, steadily, tally } from './agent-client.js';
import { hasAlert, INTERVAL, tokenOf } from './fleet.js';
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
  checkIns: Outcomes;
  polls: Outcomes;
  /** Until the last answer. */
  seconds: number;
  agents: Agents;
}

const { pace, urls, agents, seconds }: Order = JSON.parse(process.argv[2] ?? '');
const client = agentClient(urls);
const polls: Outcomes = {};

function report(): Promise<Outcome> {
  const { token, body } = nextReport(agents);
  return client.post('reports', token, body);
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

/** Each device reports every 30 minutes and checks in every 5, and those with an alert hold a long poll. */
async function cadence(): Promise<[Outcomes, Outcomes, started: number]> {
  for (const [index, n] of [...Array(agents.size).keys()].filter(hasAlert).entries()) {
    // The first polls end at different times, as those of a real fleet do.
    void holdPolls(n, 1 + (index % MAX_WAIT_SECONDS));
    if (index % 100 === 0) await sleep(100);
  }
  return Promise.all([
    steadily((agents.size * SECOND) / INTERVAL, seconds, report),
    steadily((agents.size * SECOND) / (5 * MINUTE), seconds, (index) =>
      client.post('check-in', tokenOf((index * 4999) % agents.size), '{}'),
    ),
    performance.now(),
  ]);
}

const surge = (): Promise<[Outcomes, Outcomes, started: number]> =>
  Promise.all([steadily(agents.size / seconds, seconds, report), {}, performance.now()]);

// Ending drops every connection at once.
process.on('disconnect', () => process.exit());
const [reports, checkIns, started] = await (pace === 'cadence' ? cadence() : surge());
const load: Load = { reports, checkIns, polls, agents, seconds: (performance.now() - started) / SECOND };
process.send?.(load);
