// What an agent does all day, at the pace of a demo.
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure } from '../../services/model/errors.js';
import {
  type CheckInReply,
  type Enrollment,
  MAX_WAIT_SECONDS,
  type ReportReply,
} from '../../services/model/protocol.js';
import { HOUR, MINUTE, SECOND } from '../../services/model/time.js';
import { SimulatedDevice } from './simulated-device.js';
import type { ThisMachine } from './this-machine.js';

const STEP_TIME = 1.2 * SECOND;
const RESTART_TIME = 3 * SECOND;
const REPORT_INTERVAL = 5 * MINUTE;
const CHECK_IN_INTERVAL = 2 * MINUTE;

export interface Agent {
  botUrl: string;
  device: SimulatedDevice | ThisMachine;
  token: string;
  signal: AbortSignal;
  /** It holds a long poll even without an alert, so that any button in the demo starts work at once. */
  isEager?: boolean;
  /** Called when the device has something new to remember. */
  changed(): void;
}

async function post<Reply>({ botUrl, token, signal }: Agent, route: string, body: unknown): Promise<Reply> {
  const response = await fetch(new URL(`/api/v1/agent/${route}`, botUrl), {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
    // A signal of its own, because fetch leaves a listener on the one that it is given.
    signal: AbortSignal.any([signal]),
  });
  const text = await response.text();
  if (response.ok) return JSON.parse(text);
  const message = `The bot answered a simulated device's ${route} with ${response.status}: ${text.slice(0, 300)}`;
  const retryAfter = Number(response.headers.get('retry-after')) || undefined;
  throw new Failure(response.status === 401 ? 'unauthenticated' : 'unavailable', message, retryAfter);
}

export const isRevoked = (error: unknown): boolean => error instanceof Failure && error.code === 'unauthenticated';

export async function enroll(agent: Agent, enrollmentToken: string): Promise<string> {
  const { hostname, serialNumber, machineId } = agent.device.facts;
  const identity = { hostname, serialNumber, machineId };
  return (await post<Enrollment>({ ...agent, token: enrollmentToken }, 'enroll', identity)).token;
}

export async function sendReport(agent: Agent): Promise<ReportReply> {
  const reply = await post<ReportReply>(agent, 'reports', agent.device.report(Date.now()));
  agent.device.acknowledge(reply);
  agent.changed();
  return reply;
}

async function idle(agent: Agent, hold: boolean): Promise<void> {
  const { device, signal, isEager = true } = agent;
  const due = Date.now() + (isEager ? REPORT_INTERVAL : HOUR) * (0.8 + 0.4 * Math.random());
  while (Date.now() < due) {
    if (!isEager && !hold) {
      await sleep(CHECK_IN_INTERVAL * (0.5 + Math.random()), undefined, { signal });
      if ((await post<CheckInReply>(agent, 'check-in', {})).reportNow) return;
      continue;
    }
    const asked = Date.now();
    const { reportNow } = await post<CheckInReply>(agent, 'check-in', { waitSeconds: MAX_WAIT_SECONDS });
    // A server that answers at once, whatever it says, must not make the fleet spin.
    await sleep(Math.max(0, asked + (reportNow ? SECOND / 4 : SECOND) - Date.now()), undefined, { signal });
    if (reportNow) return;
  }
  const waitsForUser = device instanceof SimulatedDevice && device.isSuspendedUntilRestart;
  if (waitsForUser) device.restart(Date.now());
}

/** Does what comes between this reply and the next report. */
async function actOn(agent: Agent, { step, wants, hold }: ReportReply): Promise<void> {
  const { device, signal } = agent;
  const after = async (time: number, action?: () => void): Promise<void> => {
    await sleep(time, undefined, { signal });
    action?.();
    agent.changed();
  };
  if (step) return after(STEP_TIME, () => device.apply(step, Date.now()));
  if (wants.measurements || wants.scans || wants.checks) return after(SECOND / 10);
  if (device instanceof SimulatedDevice) {
    if (device.needsRestart) return after(RESTART_TIME, () => device.restart(Date.now()));
    if (device.isConverting) return after(SECOND, () => device.convert(25));
  }
  return idle(agent, hold);
}

/** Runs until the fleet stops or the device's token is revoked, and rides out a bot that is down. */
export async function keepRunning(agent: Agent, first: ReportReply): Promise<void> {
  let reply: ReportReply | undefined = first;
  while (!agent.signal.aborted) {
    try {
      if (reply) await actOn(agent, reply);
      reply = await sendReport(agent);
    } catch (error) {
      if (isRevoked(error)) return;
      reply = undefined;
      const seconds = (error instanceof Failure && error.retryAfterSeconds) || 2;
      await sleep(seconds * SECOND, undefined, { signal: agent.signal }).catch(() => undefined);
    }
  }
}
