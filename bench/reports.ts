import autocannon from 'autocannon';
import { INTERVAL, reportOf, tokenOf } from './fleet.js';

/** Shares no factor with a fleet's size, so that stepping by it visits every device, far from the one before. */
const STRIDE = 7919;

export interface Agents {
  size: number;
  /** When their history ends. */
  start: number;
  /** Reports so far. */
  sent: number;
}

/** The next device's report: half an hour after its last one, so that each adds a sample. */
export function nextReport(agents: Agents): { token: string; body: string } {
  const { size, start, sent } = agents;
  const [n, round] = [(sent * STRIDE) % size, 1 + Math.floor(sent / size)];
  agents.sent++;
  return { token: tokenOf(n), body: JSON.stringify(reportOf(n, start + round * INTERVAL, start)) };
}

/** Sends reports as fast as they are answered. Gives the number a second, and fails unless all were accepted. */
export async function flood(url: string, agents: Agents, connections: number, seconds: number): Promise<number> {
  const result = await autocannon({
    url: `${url}/api/v1/agent/reports`,
    connections,
    duration: seconds,
    timeout: 60,
    requests: [
      {
        method: 'POST',
        setupRequest(request) {
          const { token, body } = nextReport(agents);
          return {
            ...request,
            body,
            headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
          };
        },
      },
    ],
  });
  if (result.errors + result.non2xx > 0)
    throw new Error(`Reports failed: ${JSON.stringify(result.statusCodeStats)}, ${result.errors} errors.`);
  return result['2xx'] / result.duration;
}
