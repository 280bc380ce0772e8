import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { TeamsSettings } from '../bot/teams/settings.js';
import type { Site } from './installation.js';

export type ServerSettings = Site & { teams: TeamsSettings };

/** Times are milliseconds since they were last asked for. Memory is the most that the process has ever held. */
export interface Vitals {
  longestStall: number;
  peakMemory: number;
  cpu: number;
}

export interface Server {
  url: string;
  vitals(): Promise<Vitals>;
  stop(): Promise<void>;
}

interface Child {
  /** Its next message. */
  answer<Answer>(): Promise<Answer>;
  send(message: string): void;
  stop(): Promise<void>;
}

export function startChild(name: 'server' | 'floor' | 'fleet', settings: object): Child {
  const child = fork(new URL(`${name}-process.js`, import.meta.url), [JSON.stringify(settings)]);
  const exited = once(child, 'exit');
  const ended = async (): Promise<never> => {
    await exited;
    throw new Error(`The ${name} process ended.`);
  };
  return {
    answer: async () => (await Promise.race([once(child, 'message'), ended()]))[0],
    send: (message) => void child.send(message),
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}

export async function startProcess(name: 'server' | 'floor', settings: ServerSettings): Promise<Server> {
  const { answer, send, stop } = startChild(name, settings);
  const { port } = await answer<{ port: number }>();
  return {
    url: `http://127.0.0.1:${port}`,
    vitals() {
      send('vitals');
      return answer();
    },
    stop,
  };
}
