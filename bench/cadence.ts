// A fleet at its real pace, and the same fleet coming back all at once.
import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_WAIT_SECONDS } from '../services/model/protocol.js';
import { MINUTE, SECOND } from '../services/model/time.js';
import { type AgentClient, agentClient, steadily } from './agent-client.js';
import { hasAlert, INTERVAL, tokenOf } from './fleet.js';
import type { Server, Vitals } from './processes.js';
import type { Agents } from './reports.js';

export interface Cadence extends Vitals {
  reportsPerSecond: number;
  checkInsPerSecond: number;
  /** As the server counted them, at the end. */
  longPolls: number;
  failures: number;
  /** Drops every connection at once, and gives the longest stall until the last poll has ended. */
  dropPolls(): Promise<number>;
  stop(): void;
}

const allBut = (statuses: Map<number, number>, ...expected: number[]): number =>
  [...statuses].reduce((sum, [status, count]) => sum + (expected.includes(status) ? 0 : count), 0);

const longPollsOf = async ({ url }: Server): Promise<number> =>
  Number(/^drivewarden_long_polls (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text())?.[1]);

/** Each figure is the highest of any replica. */
export async function vitalsOf(servers: Server[]): Promise<Vitals> {
  const all = await Promise.all(servers.map(({ vitals }) => vitals()));
  const most = (figure: keyof Vitals): number => Math.max(...all.map((one) => one[figure]));
  return { longestStall: most('longestStall'), peakMemory: most('peakMemory'), cpu: most('cpu') };
}

function nextReport(client: AgentClient, agents: Agents): Promise<number> {
  const { token, body } = agents.next();
  return client.post('reports', token, body);
}

/** Each device reports every 30 minutes and checks in every 5, and those with an alert hold a long poll. */
export async function keepCadence(servers: Server[], agents: Agents, seconds: number): Promise<Cadence> {
  const client = agentClient(servers.map(({ url }) => url));
  let [failedPolls, going] = [0, true];
  async function holdPolls(n: number, firstWait: number): Promise<void> {
    for (let waitSeconds = firstWait; going; waitSeconds = MAX_WAIT_SECONDS) {
      const asked = performance.now();
      if ((await client.post('check-in', tokenOf(n), JSON.stringify({ waitSeconds }))) !== 200 && going) failedPolls++;
      // A device that has a job is answered at once. A real agent would then work, and not ask again straight away.
      const early = waitSeconds * SECOND - (performance.now() - asked);
      if (going && early > SECOND) await sleep(early, undefined, { ref: false });
    }
  }
  for (const [index, n] of [...Array(agents.size).keys()].filter(hasAlert).entries()) {
    // The first polls end at different times, as those of a real fleet do.
    void holdPolls(n, 1 + (index % MAX_WAIT_SECONDS));
    if (index % 100 === 0) await sleep(100);
  }

  const started = performance.now();
  const [reports, checkIns] = await Promise.all([
    steadily((agents.size * SECOND) / INTERVAL, seconds, () => nextReport(client, agents)),
    steadily((agents.size * SECOND) / (5 * MINUTE), seconds, (index) =>
      client.post('check-in', tokenOf((index * 4999) % agents.size), '{}'),
    ),
  ]);
  const stop = (): void => {
    going = false;
    client.close();
  };
  const took = (performance.now() - started) / SECOND;
  return {
    reportsPerSecond: (reports.get(200) ?? 0) / took,
    checkInsPerSecond: (checkIns.get(200) ?? 0) / took,
    longPolls: (await Promise.all(servers.map(longPollsOf))).reduce((sum, count) => sum + count),
    ...(await vitalsOf(servers)),
    failures: failedPolls + allBut(reports, 200) + allBut(checkIns, 200),
    stop,
    async dropPolls() {
      await vitalsOf(servers);
      stop();
      await sleep((MAX_WAIT_SECONDS + 2) * SECOND);
      return (await vitalsOf(servers)).longestStall;
    },
  };
}

/** Every device reports within `seconds`, as after an outage. Those turned away would come back later. */
export async function surge(
  url: string,
  agents: Agents,
  seconds: number,
): Promise<{ accepted: number; shed: number; failures: number }> {
  const client = agentClient([url]);
  const statuses = await steadily(agents.size / seconds, seconds, () => nextReport(client, agents));
  client.close();
  return { accepted: statuses.get(200) ?? 0, shed: statuses.get(429) ?? 0, failures: allBut(statuses, 200, 429) };
}
