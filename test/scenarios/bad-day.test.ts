// A whole fleet is locked out, or its keys have leaked.
import { inflateSync } from 'node:zlib';
import zxing from '@zxing/library';
import { describe, expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR } from '../../services/model/time.js';
import { alertDetail, readGroup } from '../../services/queries/alerts.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { workshop } from '../support/machines.js';
import { guidOf, passwordOf, SERVER, SUSPENDED } from '../support/reports.js';
import { reveal } from '../support/reveal.js';
import { createWorld } from '../support/world.js';

describe('a raised limit', () => {
  const RAISE = 'raise the reveal limit to 7 for custodian@example.com for 2 hours';
  const local = { objectId: guidOf('local').toLowerCase(), name: 'Local custodian', email: 'local@example.com' };

  async function scene() {
    const access = {
      revealsPerHour: 1,
      grants: [{ role: 'custodian', users: [local.objectId], organizations: ['default'] }],
    };
    const world = await createWorld({ users: { local }, config: { access, policy: { keys: { tellChannel: true } } } });
    await world.device('PC1');
    for (const user of ['custodian', 'viewer']) await world.say(user, 'whoami');
    const served = async (user: string, tries: number) => {
      let count = 0;
      for (let n = 0; n < tries; n++) count += Number((await reveal(world, user, 'PC1')).includes(passwordOf('PC1')));
      return count;
    };
    const request = () => world.settle().then(() => world.card('Asked by'));
    return { world, served, request };
  }

  test('needs a second person, holds for the named custodian only, floods nothing, and ends by itself', async () => {
    const { world, served, request } = await scene();
    expect(await world.ask('admin', RAISE)).toContain('A second person must approve');
    expect(await served('custodian', 2)).toBe(1);
    for (const user of ['admin', 'operator', 'local'])
      expect(textOf(await world.press(user, await request(), 'Approve'))).toContain('not allowed');
    await world.press('custodian', await request(), 'Approve');
    expect(textOf(await request())).toContain('can now choose "Raise the limit"');
    expect(textOf(await world.press('custodian', await request(), 'Raise the limit'))).toContain('not allowed');
    expect(textOf(await world.press('admin', await request(), 'Raise the limit'))).toContain(
      'may reveal 7 keys an hour until',
    );
    expect([await served('custodian', 7), await served('admin', 2)]).toEqual([6, 1]);
    await world.settle();
    expect(world.posts().filter((post) => textOf(post).includes('Custodian saw key'))).toHaveLength(5);
    expect((await world.audit('key.reveal')).filter(({ outcome }) => outcome === 'ok')).toHaveLength(8);
    expect((await world.audit('key.raise-limit')).at(-1).detail).toContain('approved by Custodian');
    await world.pass(2 * HOUR);
    expect(await served('custodian', 2)).toBe(1);
    expect(await world.ask('admin', RAISE)).toContain('A second person must approve');
  });

  test('is only what was approved, and can be ended early', async () => {
    const { world, request } = await scene();
    await world.say('admin', RAISE);
    await world.press('custodian', await request(), 'Approve');
    expect(await world.ask('admin', RAISE.replace('7', '900'))).toContain('A second person must approve');
    await world.say('admin', RAISE);
    expect(await world.ask('custodian', 'reveal limit')).toContain('7 keys an hour until');
    await world.say('admin', 'reset reveal limit');
    expect(await world.ask('custodian', 'reveal limit')).not.toContain('7');
  });

  test('says what is wrong with a request', async () => {
    const { world } = await scene();
    for (const [rest, answer] of [
      ['', 'I need a number'],
      ['to 50 for custodian@example.com', 'I need a time.'],
      ['to 50 for 8 hours', 'I need the people.'],
      ['to 50 for Custodian for 8 hours', 'by their address'],
      ['to 50 for everyone for 2 hours', 'I did not understand "everyone"'],
      ['to 50 for me for 4 days', '1 to 72 hours'],
      ['to 5000 for me for 4 hours', 'at most 1000'],
      ['to 50 for viewer@example.com for 4 hours', 'Viewer is not a custodian'],
      ['to 50 for nobody@example.com for 4 hours', 'I do not know nobody@example.com'],
    ])
      expect(await world.ask('admin', `raise reveal limit ${rest}`)).toContain(answer);
    expect(await world.audit('approval')).toEqual([]);
  });
});

test('the barcode in the dialog decodes to the password, and is fetched from nowhere', async () => {
  const world = await createWorld();
  await world.device('PC1');
  const dialog = await world.press('custodian', await world.say('custodian', 'key PC1'), 'Reveal key');
  const shown = JSON.stringify(await world.press('custodian', dialog, 'Reveal', { reason: 'locked-out' }));
  const [url, ...others] = [...shown.matchAll(/"url":"([^"]*)"/g)].map(([, found]) => found);
  expect([url.slice(0, 22), others]).toEqual(['data:image/png;base64,', []]);
  const png = Buffer.from(url.slice(22), 'base64');
  const [width, height] = [png.readUInt32BE(16) + 1, png.readUInt32BE(20)];
  const pixels = new Uint8ClampedArray(inflateSync(png.subarray(41, 41 + png.readUInt32BE(33))));
  const picture = new zxing.BinaryBitmap(
    new zxing.HybridBinarizer(new zxing.RGBLuminanceSource(pixels, width, height)),
  );
  expect(new zxing.Code128Reader().decode(picture).getText()).toBe(passwordOf('PC1').replaceAll('-', ''));
});

describe('a bulk rotation', () => {
  async function scene(config = {}) {
    const world = await createWorld({ config: { rollout: { maxDevices: 2, haltAfterFailures: 50 }, ...config } });
    const { machine, disk } = workshop(world);
    const berlin = ['A', 'B', 'C', 'D', 'E'].map((name) => machine(name, { location: 'berlin' }));
    const paris = machine('P', { location: 'paris' });
    berlin[0].data = [disk('A data')];
    for (const one of [...berlin, paris]) await one.sync();
    const running = () => world.context.db.selectFrom('jobs').selectAll().where('state', '=', 'running').execute();
    const work = async (machines, rounds: number) => {
      for (let round = 0; round < rounds; round++) {
        await world.settle(1);
        expect((await running()).length).toBeLessThanOrEqual(2);
        for (const one of machines) await one.sync();
      }
    };
    return { world, berlin, paris, work };
  }
  const unrotated = (machines) =>
    machines.filter((one) => one.system.keys.includes(one.hostname)).map((one) => one.hostname);

  test('replaces each key of the query once, within the rollout limit, and waits months for a device that is away', async () => {
    const { world, berlin, paris, work } = await scene();
    const [away, present] = [berlin[4], [...berlin.slice(0, 4), paris]];
    world.skip(2 * HOUR);
    for (const one of present) await one.sync();
    const offer = await world.say('operator', 'rotate all keys in Berlin');
    expect(textOf(offer)).toContain('Rotate 6 recovery keys on 5 devices?');
    await work(present, 1);
    expect(unrotated(present)).toHaveLength(5);
    expect(textOf(await world.press('admin', offer, 'Rotate the keys'))).toContain('not allowed');
    await world.press('operator', offer, 'Rotate the keys');
    await work(present, 7);
    expect(unrotated([...berlin, paris])).toEqual(['E', 'P']);
    expect(await world.ask('viewer', 'rotation progress')).toContain('5 of 6 keys replaced');
    await world.pass(100 * DAY);
    await work([away], 1);
    world.skip(HOUR / 2);
    await work([away, ...present], 3);
    expect(unrotated(berlin)).toEqual([]);
    for (const one of berlin) {
      const held = (await world.keys(await one.id())).map(({ password }) => password);
      expect(held).toHaveLength(2 * one.disks().length);
      for (const { keys } of one.disks()) expect(held).toEqual(expect.arrayContaining(keys.map(passwordOf)));
    }
  });

  test('gives up after three jobs, and says that the key is still valid', async () => {
    const { world, paris } = await scene();
    paris.failing = '0x80310000';
    expect((await world.cli(['keys', 'rotate', '--location', 'paris'])).stdout).toContain('Nothing was started');
    expect((await world.cli(['keys', 'rotation', '--json'])).stdout.trim()).toBe('[]');
    await world.cli(['keys', 'rotate', '--location', 'paris', '--yes']);
    for (let turn = 0; turn < 20; turn++) {
      world.skip(turn % 4 === 0 ? DAY : HOUR / 2);
      await paris.sync();
      await world.settle(1);
    }
    expect(await world.audit('job.start')).toHaveLength(3);
    const [progress] = JSON.parse((await world.cli(['keys', 'rotation', '--wait', '--json'])).stdout);
    expect(progress).toMatchObject({ keys: 1, replaced: 0, waiting: 0, stopped: 1 });
  });

  test('waits for an approval where policy asks, and can be cancelled', async () => {
    const { world, berlin, work } = await scene({ policy: { approvals: { bulk: true } } });
    await world.press('operator', await world.say('operator', 'rotate every key'), 'Ask for approval');
    await work(berlin, 2);
    expect(unrotated(berlin)).toHaveLength(5);
    await world.settle();
    await world.press('admin', world.card('Asked by'), 'Approve');
    await world.settle();
    await world.press('operator', await world.press('operator', world.card('Asked by'), 'Continue'), 'Rotate the keys');
    expect(await world.ask('operator', 'cancel rotation')).toContain('7 keys is cancelled');
    await work(berlin, 2);
    expect(unrotated(berlin)).toHaveLength(5);
  });

  test('goes on showing the jobs that a cancellation does not stop', async () => {
    const { world } = await scene();
    await world.press('operator', await world.say('operator', 'rotate all keys in Paris'), 'Rotate the keys');
    await world.settle(1);
    expect(await world.ask('operator', 'rotate all keys')).toContain('An earlier rotation has 1 key to go');
    expect(await world.ask('operator', 'cancel rotation')).toContain('No key was left to cancel. Jobs for 1 key');
    expect(await world.ask('viewer', 'rotation progress')).toContain('Keys are being rotated');
  });

  test('is not shown as the fix of an alert', async () => {
    const world = await createWorld();
    const low = { device: SERVER, volume: { size: 100 * GB, free: GB } };
    await world.device('PAUSED', { bitLocker: SUSPENDED });
    for (let n = 0; n < 12; n++) await world.device(`S${n}`, low);
    await world.settle();
    await world.cli(['keys', 'rotate', '--yes']);
    await world.settle();
    const { db } = world.context;
    expect(await db.selectFrom('jobs').select('id').execute()).toHaveLength(13);
    const alert = await db.selectFrom('alerts').select('id').where('kind', '=', 'bitlocker').executeTakeFirstOrThrow();
    expect((await alertDetail(world.context, alert.id)).job).toBeNull();
    const group = await db.selectFrom('posts').select('id').where('kind', '=', 'group').executeTakeFirstOrThrow();
    expect((await readGroup(world.context, SYSTEM, group.id, 0)).fixing).toBe(0);
  });

  test('is never taken for one device, nor one device for it', async () => {
    const { world } = await scene();
    for (const text of [
      'rotate keys of A',
      'rotate keys',
      'rotate the keys of all those',
      'rotate all keys with a cracked screen',
    ])
      expect(buttonsOf(await world.say('operator', text)).map(({ verb }) => verb)).not.toContain('rotation.start');
  });
});
