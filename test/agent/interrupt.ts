import { describe, expect, test } from 'vitest';
import { DAY } from '../../services/model/time.js';
import { createWorld, type World } from '../support/world.js';
import { dataFile, noPowerShell, traces } from './harness.js';
import { type ManagedDevice, machineIn, managedDevice } from './managed-device.js';
import { FIRMWARE_PASSWORD, PIN, type Remediation } from './remediation.js';
import { reboot } from './windows/boot.js';
import { allowAnyStartUp } from './windows/protectors.js';

type Moment = 'unjournaled' | 'before' | 'midway' | 'after';
/** Says whether this step is one to interrupt, and notes that it has been. */
type Pick = (step: any) => boolean;

/** Calls that leave a step half done. */
const OPENING = /^(PrepareVolume|ProtectKeyWith.*Key|SetBiosSetting|New-Item.*|Stop-Service|Invoke-WsusServerCleanup)$/;

/** Strikes the device as a step arrives, once it is journaled, between two of its changes, or after the last. */
const onDevice = (strike: (device: ManagedDevice) => void) => (device: ManagedDevice, moment: Moment, pick: Pick) => {
  let running;
  const at = (now: Moment) => {
    if (!running || now !== moment || !pick(running)) return false;
    running = undefined;
    strike(device);
    return true;
  };
  Object.assign(device.interference, {
    onReply({ step }) {
      running = step;
    },
    beforeCall: () =>
      running && at(dataFile(device.machine, 'state.json').includes(running.id) ? 'before' : 'unjournaled'),
    afterChange: (name: string) => at(OPENING.test(name) ? 'midway' : 'after'),
    // Deleting files makes no call to Windows, so there the last chance is the report of the result.
    onReport: () => at('after'),
  });
};

const faults: Record<string, (device: ManagedDevice, moment: Moment, pick: Pick) => void> = {
  'the agent is killed': onDevice(({ machine }) => Object.assign(machine, { killed: true })),
  'the device restarts': onDevice(({ machine }) => reboot(machine)),
  'the reply is lost': ({ interference }, moment, pick) => {
    const handed = new Map();
    interference.onReply = ({ step }, { stepResult }) => {
      if (step) handed.set(step.id, step);
      const concerned = moment === 'before' ? step : handed.get(stepResult?.id);
      return concerned && pick(concerned);
    };
  },
  'the server goes down': ({ interference, stopServer }, moment, pick) => {
    interference.onReply = async ({ step }) => {
      if (!step || !pick(step)) return false;
      await stopServer();
      // Either the step never gets out, or it runs and its result finds nobody there.
      return moment === 'before';
    };
  },
};

async function worldFor({ bitLocker, baseline = {} }: Remediation) {
  const policy = { bitLocker: { allowTpmOrReboot: 3, restartWarningMinutes: 1, ...bitLocker }, baseline };
  // A month ahead, so that the files which a test creates are old.
  const world = await createWorld({ config: { policy }, start: Date.now() + 30 * DAY, subscribed: false });
  await world.setSecret('pin', PIN);
  await world.setSecret('firmware-password', FIRMWARE_PASSWORD);
  return world;
}

async function remediate(world: World, remediation: Remediation, disturb?: (device: ManagedDevice) => void) {
  const machine = machineIn(world);
  machine.firmware.password = FIRMWARE_PASSWORD;
  if (remediation.bitLocker?.keyProtectorType) allowAnyStartUp(machine);
  const goal = remediation.given(machine) ?? { kind: 'comply' };
  const device = await managedDevice(world, machine);
  disturb?.(device);
  const job = await device.finish(goal);
  remediation.check(machine, goal);
  expect(traces(machine)).not.toMatch(new RegExp(`${PIN}|${FIRMWARE_PASSWORD}`));
  return { attempts: job.attempts, changes: machine.changes };
}

const nameOf = ({ step, target = '' }: any) => `${step} ${target}`;

/** To the agent, a lost reply and a server that is down are much alike, so remediations take turns with those two. */
const faultsFor = (turn: number) =>
  Object.keys(faults).filter((_, index) => index < 2 || index % 2 === turn % 2 || process.env.EVERY_CASE);

function testRemediation(remediation: Remediation, turn: number) {
  let undisturbed: Awaited<ReturnType<typeof remediate>>;

  test('takes the expected steps when nothing goes wrong', async () => {
    undisturbed = await remediate(await worldFor(remediation), remediation);
    expect(undisturbed.attempts.map(({ step }) => step.step).join(' ')).toBe(remediation.steps);
    expect(undisturbed.attempts.filter(({ outcome }) => outcome !== 'done')).toEqual([]);
  });

  test.each(faultsFor(turn))(
    'loses no key, locks nobody out and finishes when %s at each step',
    { timeout: 180_000 },
    async (fault) => {
      const world = await worldFor(remediation);
      undisturbed ??= await remediate(world, remediation);

      /** One job in which each of these steps is interrupted once. Returns those that it never came to. */
      async function interrupt(moment: Moment, names: string[]) {
        const waiting = new Set(names);
        await remediate(world, remediation, (device) =>
          faults[fault](device, moment, (step) => waiting.delete(nameOf(step))),
        );
        return [...waiting];
      }
      const steps = undisturbed.attempts.map(({ step }) => nameOf(step));
      // Without a restart, dying before the journal is written is the same as losing the reply.
      const moments: Moment[] = fault.includes('restarts') ? ['unjournaled', 'before', 'after'] : ['before', 'after'];
      for (const moment of moments) {
        // One interruption can make a later step needless, as a restart does, and that step then gets a job to itself.
        for (const missed of await interrupt(moment, steps)) expect(await interrupt(moment, [missed])).toEqual([]);
      }
      if (/agent|device/.test(fault) && undisturbed.changes.some((name) => OPENING.test(name))) {
        expect((await interrupt('midway', steps)).length).toBeLessThan(steps.length);
      }
    },
  );
}

/** Tests each remediation undisturbed, and then with faults on either side of each of its steps. */
export function describeInterruptions(remediations: Remediation[]) {
  for (const [turn, one] of remediations.entries())
    describe.skipIf(noPowerShell)(one.name, () => testRemediation(one, turn));
}
