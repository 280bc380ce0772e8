import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../services/model/time.js';

export interface AgentClient {
  /** Gives the status, or 0 when no answer came. */
  post(route: string, token: string, body: string): Promise<number>;
  close(): void;
}

/** Connections are kept and replicas take turns, as behind a proxy. */
export function agentClient(urls: string[]): AgentClient {
  let turn = 0;
  const agent = new Agent({ keepAlive: true, maxFreeSockets: 1000 });
  return {
    post: (route, token, body) =>
      new Promise((resolve) => {
        const options = { agent, method: 'POST', headers: { authorization: `Bearer ${token}` } };
        request(`${urls[turn++ % urls.length]}/api/v1/agent/${route}`, options, (response) =>
          response.resume().on('end', () => resolve(response.statusCode ?? 0)),
        )
          .on('error', () => resolve(0))
          .end(body);
      }),
    close: () => agent.destroy(),
  };
}

/** Sends on time whether or not earlier requests were answered, so a slow server cannot lighten its own load. Counts each status. */
export async function steadily(
  perSecond: number,
  seconds: number,
  send: (index: number) => Promise<number>,
): Promise<Map<number, number>> {
  const statuses = new Map<number, number>();
  const [started, sent]: [number, Promise<unknown>[]] = [performance.now(), []];
  while (sent.length < perSecond * seconds) {
    if (sent.length > ((performance.now() - started) * perSecond) / SECOND) await sleep(2);
    else sent.push(send(sent.length).then((status) => statuses.set(status, (statuses.get(status) ?? 0) + 1)));
  }
  await Promise.all(sent);
  return statuses;
}
