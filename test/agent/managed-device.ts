// The real agent on a fake machine, managed by the real server, with the first two invariants watched all along.
import { json } from 'node:stream/consumers';
import { expect } from 'vitest';
import { normalizeKeyId } from '../../services/model/report.js';
import type { World } from '../support/world.js';
import { dataFile, installWithoutCode, listen, runAgent, traces } from './harness.js';
import { isStranded, pass } from './windows/boot.js';
import { isChange } from './windows/edge.js';
import { type Machine, newMachine } from './windows/machine.js';

/** How much time a long poll, or the gap between two runs, stands for. */
const TURN_SECONDS = 130;
const NEEDS_ESCROW = /^(Encrypt|Decrypt|(En|Dis)ableKeyProtectors|ResumeConversion|DeleteKeyProtector)/;

export const machineIn = (world: World) => newMachine({ now: world.clock, advance: world.skip });

/** Where a test gets to interfere. A report hook that returns true breaks the connection. */
export interface Interference {
  onReport?(report: any): unknown;
  onReply?(reply: any, report: any): unknown;
  beforeCall?(name: string): unknown;
  afterChange?(name: string): unknown;
}

export async function managedDevice(world: World, machine: Machine) {
  const interference: Interference = {};
  const [seen, acknowledged] = [new Map<string, string>(), new Set<string>()];
  let vault = new Map<string, string>();
  let [id, down] = ['', false];
  const passwordsOn = (volumes) =>
    volumes.flatMap(({ protectors }) => protectors.filter(({ type }) => type === 'RecoveryPassword'));

  async function checkInvariants() {
    if (!down) vault = new Map((await world.keys(id)).map(({ keyId, password }) => [keyId, password]));
    const present = passwordsOn(machine.volumes);
    for (const protector of present) seen.set(normalizeKeyId(protector.id), protector.secret);
    for (const [keyId, password] of seen) {
      const removed = !present.some(({ secret }) => secret === password);
      if (removed || acknowledged.has(keyId)) expect(vault.get(keyId), 'no key is lost').toBe(password);
    }
    const stranded = machine.volumes.filter((volume) => !volume.locked && isStranded(machine, volume));
    expect([machine.lockouts, stranded], `nobody is locked out after ${machine.changes}`).toEqual([0, []]);
  }
  machine.beforeCall = (name) => interference.beforeCall?.(name);
  machine.afterCall = async (name, { Key }) => {
    if (!id || !isChange(name)) return;
    await checkInvariants();
    if (NEEDS_ESCROW.test(name)) {
      const staying = passwordsOn(machine.volumes.filter((volume) => volume.id === Key));
      const escrowed = staying.filter(({ secret }) => [...vault.values()].includes(secret));
      expect(escrowed, `an escrowed password stays on the volume at ${name}`).not.toEqual([]);
    }
    interference.afterChange?.(name);
  };

  const working = async () => (await world.job(id))?.state === 'running';
  async function serverBack() {
    if (down) await world.start();
    down = false;
  }
  async function relay(route: string, token: string, body: any) {
    if (route === 'reports' && (await interference.onReport?.(body))) return undefined;
    if (down) return void (await serverBack());
    // Time passes in place of a wait, and the agent is let go as soon as there is no job.
    if (body.waitSeconds) pass(machine, TURN_SECONDS);
    const answer = await world.post(route, token, route === 'check-in' ? { ...body, waitSeconds: 0 } : body);
    expect(answer.body.error ?? answer.body.rejected ?? []).toEqual([]);
    id ||= answer.body.deviceId;
    answer.body.hold &&= await working();
    if (route !== 'reports') return answer.body;
    // Here a drive is a folder, which the server knows only by its letter.
    const { step } = answer.body;
    if (step?.pathOrAdAccount) {
      step.pathOrAdAccount = machine.volumes.find(({ letter }) => step.pathOrAdAccount === `${letter}\\`)!.root;
    }
    for (const keyId of answer.body.escrowed) acknowledged.add(keyId);
    await checkInvariants();
    return (await interference.onReply?.(answer.body, body)) ? undefined : answer.body;
  }
  const url = await listen(async (request, response) => {
    const token = request.headers.authorization!.replace('Bearer ', '');
    const body = await json(request);
    const reply = await relay(request.url!.split('/').at(-1)!, token, body).catch(
      (error) => void machine.misuse.push(error),
    );
    if (reply) response.end(JSON.stringify(reply));
    else request.socket.destroy();
  });
  await installWithoutCode(machine, url, await world.enrollmentToken());
  await runAgent(machine);

  /** Starts a job, and runs the scheduled task until the job has ended. */
  async function finish(goal) {
    world.skip(1000);
    await world.startJob(id, goal);
    for (let turn = 0; turn < 30 && (await working()); turn++) {
      await runAgent(machine);
      await serverBack();
      if (await working()) pass(machine, TURN_SECONDS);
      await checkInvariants();
    }
    const job = (await world.job(id))!;
    expect(job.state, `${job.note}\n${dataFile(machine, 'agent.log')}`).toBe('done');
    const left = traces(machine);
    for (const password of seen.values()) expect(left).not.toContain(password);
    return job;
  }
  async function stopServer() {
    down = true;
    await world.stop();
  }
  return { machine, interference, finish, stopServer };
}

export type ManagedDevice = Awaited<ReturnType<typeof managedDevice>>;
