// Plays the proxy in front of the server. Node's own client would take a whole core to send a large fleet's requests.
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../services/model/time.js';

/** Shorter than the server's, so that no request is sent on a connection that it is closing. */
const IDLE_TIME = 30 * SECOND;

/** The status, or why no answer came, like "ECONNRESET". */
export type Outcome = number | string;

export interface AgentClient {
  post(route: string, token: string, body: string): Promise<Outcome>;
  close(): void;
}

interface Connection {
  socket: Socket;
  usedAt: number;
  settle?(outcome: Outcome): void;
}

function open(port: number): Connection {
  const connection: Connection = { socket: connect({ port, host: '127.0.0.1', noDelay: true }), usedAt: 0 };
  let received = '';
  connection.socket
    .on('data', (bytes) => {
      received += bytes.toString('latin1');
      const bodyStart = received.indexOf('\r\n\r\n') + 4;
      if (bodyStart < 4 || received.length < bodyStart + Number(/content-length: (\d+)/i.exec(received)?.[1])) return;
      connection.settle?.(Number(received.slice(9, 12)));
      received = '';
    })
    .on('error', ({ code }: NodeJS.ErrnoException) => connection.settle?.(code ?? 'failed'))
    .on('close', () => connection.settle?.('closed'));
  return connection;
}

/** Connections are kept, more are opened whenever all are in use, and replicas take turns. */
export function agentClient(urls: string[]): AgentClient {
  const replicas = urls.map((url) => ({ port: Number(new URL(url).port), idle: [] as Connection[] }));
  const sockets = new Set<Socket>();
  let turn = 0;

  function take({ port, idle }: (typeof replicas)[number]): Connection {
    for (let kept = idle.pop(); kept; kept = idle.pop()) {
      if (kept.socket.writable && performance.now() - kept.usedAt < IDLE_TIME) return kept;
      kept.socket.destroy();
    }
    const fresh = open(port);
    sockets.add(fresh.socket.on('close', () => sockets.delete(fresh.socket)));
    return fresh;
  }

  return {
    post: (route, token, body) =>
      new Promise((resolve) => {
        const replica = replicas[turn++ % replicas.length] as (typeof replicas)[number];
        const connection = take(replica);
        connection.settle = (outcome) => {
          Object.assign(connection, { settle: undefined, usedAt: performance.now() });
          replica.idle.push(connection);
          resolve(outcome);
        };
        const headers = `host: bench\r\nauthorization: Bearer ${token}\r\ncontent-length: ${Buffer.byteLength(body)}`;
        connection.socket.write(`POST /api/v1/agent/${route} HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
      }),
    close() {
      for (const socket of sockets) socket.destroy();
    },
  };
}

export type Outcomes = Record<Outcome, number>;

export function tally(outcomes: Outcomes, outcome: Outcome): void {
  outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
}

/** Sends on time whether or not earlier requests were answered, so a slow server cannot lighten its own load. */
export async function steadily(
  count: number,
  seconds: number,
  send: (index: number) => Promise<Outcome>,
): Promise<Outcomes> {
  const [outcomes, started, sent]: [Outcomes, number, Promise<unknown>[]] = [{}, performance.now(), []];
  while (sent.length < count) {
    const due = Math.min(1, (performance.now() - started) / SECOND / seconds) * count;
    // A generator that has fallen behind must still read its answers, or it would open connections without end.
    for (let burst = 0; burst < 100 && sent.length < Math.round(due); burst++)
      sent.push(send(sent.length).then((outcome) => tally(outcomes, outcome)));
    await sleep(1);
  }
  await Promise.all(sent);
  return outcomes;
}
