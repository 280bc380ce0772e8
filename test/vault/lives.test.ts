// Random lives of a few machines. After each event the vault's promises are checked against what is on the disks.

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SYSTEM, serviceActor } from '../../services/access/actors.js';
import { assignOwner, retireDevice } from '../../services/admin/devices.js';
import { listTwins, mergeDevices } from '../../services/admin/merge.js';
import { backUp } from '../../services/backup/backup.js';
import { restore } from '../../services/backup/restore.js';
import { Failure } from '../../services/model/errors.js';
import { passwordOf as open } from '../../services/vault/keys.js';
import { revealKey } from '../../services/vault/reveal.js';
import { stopForRestore } from '../operations/installations.js';
import { createOffices } from '../support/offices.js';
import { passwordOf } from '../support/reports.js';

const custodianOf = (location: string) =>
  serviceActor(location, location, 'test', [{ role: 'custodian', group: null, locations: [location] }]);
const OWNER = {
  ...serviceActor('owner', 'Owner', 'test'),
  addresses: ['owner@example.com'],
  conversation: { id: 'c', personal: true },
};
const CLI = { ...SYSTEM, origin: 'cli' };
const ACTORS = [custodianOf('paris'), custodianOf('berlin'), OWNER, CLI, CLI];

const pick = (items: any[], n: number) => items[n % items.length];

async function createLife() {
  const { world, machine, disk, letRotate, exposed, acknowledged } = await createOffices();
  const [running, retired, drawer, revealed]: [any[], any[], any[], Set<string>] = [[], [], [], new Set()];
  const snapshots = new Map();
  const tally = { shown: 0, withheld: 0, rotated: 0, merged: 0, restored: 0 };
  let [made, backup]: [number, any] = [0, undefined];
  const rows = async () =>
    (await world.context.db.selectFrom('recovery_keys').selectAll().execute())
      .map((row) => ({ ...row, password: open(world.context, row) }))
      .sort((a, b) => a.created_at - b.created_at || `${a.key_id}${a.hostname}`.localeCompare(b.key_id + b.hostname));
  const revealedOn = (disks) =>
    new Set(
      disks
        .flatMap(({ keys }) => keys)
        .map(passwordOf)
        .filter((one) => revealed.has(one)),
    );

  /** From the passwords themselves, and not from how the vault links them. */
  async function homesOf(password: string) {
    const [devices, all] = [await world.devices(), await rows()];
    const byId = (id) => devices.find((device) => device.id === id);
    return all
      .filter((row) => row.password === password)
      .map(({ device_id }) => byId(byId(device_id).merged_into ?? device_id));
  }

  const events: Record<string, (pc, n: number) => unknown> = {
    async enroll(_, n) {
      const pc = machine(`PC${++made}`, {
        location: pick(['paris', 'berlin'], n),
        role: n % 3 ? 'workstation' : 'server',
        data: [disk()],
      });
      snapshots.set(pc, structuredClone(pc.system));
      running.push(pc);
      await pc.sync();
      if (n % 5 < 3) await assignOwner(world.context, SYSTEM, await pc.id(), 'owner@example.com');
    },
    async reveal(pc, n) {
      const wanted = passwordOf(pick(pick(pc.disks(), n).keys, n));
      const row = pick(
        (await rows()).filter(({ password }) => password === wanted),
        n,
      );
      const homes = await homesOf(wanted);
      for (const actor of ACTORS.slice(0, 2 + (n % 4))) {
        const result = await revealKey(world.context, actor, { id: row.id, reason: 'other', note: '' }).catch(
          (error) => {
            if (!(error instanceof Failure && error.code === 'denied')) throw error;
            return {};
          },
        );
        if (!('password' in result)) tally.withheld++;
        if (!('password' in result)) continue;
        revealed.add(result.password);
        if (actor === CLI) continue;
        tally.shown++;
        const owned = homes.filter(({ owner }) => owner !== null).map(({ serial }) => serial);
        const allows = (home) =>
          home.role === 'workstation' && (actor === OWNER ? owned.includes(home.serial) : home.location === actor.id);
        expect(
          homes.filter((home) => !allows(home)),
          `${actor.id} saw it`,
        ).toEqual([]);
      }
    },
    swap: (pc) => pc.swapBoard(),
    move: (pc, n) => pick(running, n).data.push(...pc.data.splice(0, 1)),
    async visit(pc, n) {
      const host = pick(running, n);
      if (host.disks().some(({ id }) => id === pc.system.id)) return;
      host.data.push(pc.system);
      await host.sync();
      host.data.pop();
    },
    clone(pc, n) {
      const parts = {
        system: structuredClone(pc.system),
        token: n % 2 ? pc.token : null,
        location: pick(['paris', 'berlin'], n >> 1),
      };
      running.push(machine(`PC${++made}`, parts));
    },
    revert: (pc) => Object.assign(pc, { system: structuredClone(snapshots.get(pc) ?? pc.system) }),
    reimage(pc) {
      pc.reimage();
      snapshots.delete(pc);
    },
    unplug: (pc) => drawer.push(...pc.data.splice(0, 1)),
    plug: (pc) => pc.data.push(...drawer.splice(0, 1)),
    async retire(pc) {
      if (running.length < 2) return;
      await retireDevice(world.context, SYSTEM, await pc.id());
      retired.push(...running.splice(running.indexOf(pc), 1));
    },
    return: () => running.push(...retired.splice(0, 1)),
    async merge() {
      for (const { older, newer } of await listTwins(world.context, SYSTEM)) {
        await mergeDevices(world.context, SYSTEM, [older.id, newer.id]);
        tally.merged++;
      }
    },
    async 'back up'() {
      const { file } = await backUp(
        world.context,
        SYSTEM,
        world.folder,
        join(world.folder.path, `backup-${++made}.db`),
      );
      backup = { file, held: new Set((await rows()).map(({ password }) => password)) };
    },
    async restore() {
      if (!backup) return;
      const { config, log } = world.context;
      await stopForRestore(world);
      const options = { folder: world.folder, env: world.env, config, log, clock: world.clock };
      const { keysLeftBehind } = await restore(options, SYSTEM, { file: backup.file, replace: true });
      await world.start();
      // What came after the backup is in the database that was kept aside, until its machine sends it again.
      const later = [...acknowledged].filter((seed) => !backup.held.has(passwordOf(seed)));
      expect(keysLeftBehind).toBeGreaterThanOrEqual(later.length);
      for (const seed of later) acknowledged.delete(seed);
      // The restored server knows nothing of what happened to these disks meanwhile, until it sees them.
      running.push(...retired.splice(0));
      running[0].data.push(...drawer.splice(0));
      tally.restored++;
    },
    async wait() {
      const before = revealedOn(running.flatMap((pc) => pc.disks())).size;
      await letRotate(...running);
      expect(revealedOn(running.flatMap((pc) => pc.disks())), 'revealed, within reach, and not rotated').toEqual(
        new Set(),
      );
      tally.rotated += before;
    },
  };

  async function live(name: string, which: number, n: number) {
    await events[name](pick(running, which), n);
    for (const pc of running) await pc.sync();
    const held = new Set((await rows()).map(({ password }) => password));
    expect(
      [...acknowledged].filter((seed) => !held.has(passwordOf(seed))),
      'lost',
    ).toEqual([]);
    const onDrives = revealedOn([...[...running, ...retired].flatMap((pc) => pc.disks()), ...drawer]);
    expect(await exposed(), 'counted').toBeGreaterThanOrEqual(onDrives.size);
    expect(await exposed(), 'counted').toBeLessThanOrEqual(revealed.size);
  }
  return { live, tally, names: Object.keys(events) };
}

const SEEDS = Array.from({ length: Number(process.env.LIVES ?? 3) }, (_, n) => n + 1);

test.each(SEEDS)('life %i loses no password, and counts, rotates and guards each one', async (seed) => {
  const { live, tally, names } = await createLife();
  const deck = [...names, ...names, ...Array(8).fill('reveal'), 'wait', 'wait'];
  const [order] = fc.sample(fc.shuffledSubarray(deck, { minLength: deck.length }), {
    seed,
    numRuns: 1,
    unbiased: true,
  });
  const numbers = fc.sample(fc.nat(9999), { seed, numRuns: 2 * deck.length + 10, unbiased: true });
  const story = ['enroll', 'enroll', 'back up', ...order, 'reveal', 'wait'];
  for (const [at, name] of story.entries()) {
    await live(name, numbers[2 * at], numbers[2 * at + 1]).catch((error) => {
      throw new Error(`After ${story.slice(0, at + 1).join(', ')}: ${error.message}`, { cause: error });
    });
  }
  expect(Math.min(tally.withheld, tally.rotated, tally.restored)).toBeGreaterThan(0);
});
