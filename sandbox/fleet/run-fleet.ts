import { setMaxListeners } from 'node:events';
import { Failure } from '../../services/model/errors.js';
import type { ReportReply } from '../../services/model/protocol.js';
import { DAY, SECOND } from '../../services/model/time.js';
import { type Agent, enroll, isRevoked, keepRunning, sendReport } from './agent.js';
import type { InstalledChecks } from './checks.js';
import { siteOf } from './customers.js';
import { SimulatedDevice } from './simulated-device.js';
import { type FleetState, loadState, saveState } from './state-file.js';
import { ThisMachine } from './this-machine.js';

export interface FleetOptions {
  botUrl: string;
  /** One for each of `SITES`, or fewer to share among them. */
  enrollmentTokens: string[];
  size: number;
  stateFile: string;
  checks?: InstalledChecks;
}

const JOINING_AT_ONCE = 8;
/** The devices past these hold no connection while all is well, and bring few samples, so that thousands fit one process. */
const EAGER = 100;

function membersOf(state: FleetState, { size, checks }: FleetOptions): [key: string, device: Agent['device']][] {
  for (let index = state.devices.length; index < size; index++) {
    state.devices.push(SimulatedDevice.create(index, Date.now(), { seed: state.seed }).state);
  }
  const simulated = state.devices.slice(0, size).map((saved) => new SimulatedDevice(saved, checks));
  return [...Object.entries(simulated), ['host', new ThisMachine()]];
}

/** Makes the first report, enrolling where the bot does not know the device. */
async function join(agent: Agent, enrollmentToken: string): Promise<ReportReply> {
  try {
    if (agent.token) return await sendReport(agent);
  } catch (error) {
    if (!isRevoked(error)) throw error;
  }
  // To the bot this is a new device, so it needs the history and the passwords again.
  if (agent.device instanceof SimulatedDevice)
    Object.assign(agent.device.state, { escrowed: [], acknowledgedAt: agent.isEager ? 0 : Date.now() - 3 * DAY });
  agent.token = await enroll(agent, enrollmentToken);
  return sendReport(agent);
}

/** Starts the simulated devices, and this machine beside them. Resolves once each has reported. */
export async function runFleet(options: FleetOptions): Promise<{ stop(): Promise<void> }> {
  const { botUrl, enrollmentTokens, size, stateFile } = options;
  if (size === 0) return { stop: async () => undefined };
  if (enrollmentTokens.length === 0) throw new Failure('setup', 'The simulated fleet needs an enrollment token.');
  const state = loadState(stateFile);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const running: Promise<unknown>[] = [];
  let unsaved = false;
  const changed = (): void => {
    unsaved = true;
  };
  const save = (): void => {
    if (unsaved) saveState(stateFile, state);
    unsaved = false;
  };
  const saver = setInterval(save, Math.max(SECOND / 2, 4 * size)).unref();
  const stop = async (): Promise<void> => {
    stopping.abort();
    clearInterval(saver);
    await Promise.allSettled(running);
    save();
  };
  const waiting = membersOf(state, options).entries();
  const joined: [Agent, ReportReply][] = [];
  const joinInTurn = async (): Promise<void> => {
    for (const [index, [key, device]] of waiting) {
      const agent: Agent = {
        botUrl,
        device,
        token: state.tokens[key] ?? '',
        signal: stopping.signal,
        changed,
        isEager: index < EAGER || key === 'host',
      };
      const reply = await join(agent, enrollmentTokens[siteOf(index) % enrollmentTokens.length] ?? '');
      state.tokens[key] = agent.token;
      changed();
      joined.push([agent, reply]);
    }
  };
  try {
    const joining = Array.from({ length: JOINING_AT_ONCE }, joinInTurn);
    running.push(...joining);
    await Promise.all(joining);
    running.push(...joined.map(([agent, reply]) => keepRunning(agent, reply)));
    save();
  } catch (error) {
    await stop();
    throw error;
  }
  return { stop };
}
