import { expect, test } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { nodesOf, textOf } from '../support/cards.js';
import { falling, SUSPENDED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const digests = (world, channel = 'channel') =>
  world.posts(channel).filter((post) => textOf(post).startsWith('DIGEST'));

test('the digest comes at its local time, with the change, the trend, and what will fill', async () => {
  const exemption = { reason: 'Kiosk', until: '2027-01-01' };
  const config = {
    timeZone: 'America/New_York',
    organizations: { default: { devices: { KIOSK: { policy: { bitLocker: { exemption } } } } } },
  };
  const world = await createWorld({ config });
  const troubled = await world.device('TROUBLED', { bitLocker: SUSPENDED });
  await world.device('KIOSK', { bitLocker: SUSPENDED });
  await world.enroll('NEVER-SEEN');
  await world.device('SLOW', { volume: { free: 200 * GB, samples: falling(world.clock(), 200 * GB, 10 * GB) } });
  const recoveryBoots = [1, 2, 3].map((days) => new Date(world.clock() - days * DAY).toISOString());
  for (const name of ['BOOT1', 'BOOT2']) await world.device(name, { device: { recoveryBoots, biosVersion: '1.40' } });
  await world.pass(0);
  await world.pass(4 * HOUR - 2 * MINUTE);
  expect(digests(world)).toEqual([]);
  await world.pass(3 * MINUTE);
  const first = textOf(digests(world));
  expect(first).toMatch(
    /60% of 5 devices compliant[\s\S]*3 compliant\n1 not compliant\n1 unknown\n1 exempt, not counted/,
  );
  expect(first).toMatch(/Top causes\nBitLocker is suspended\n1\nWorst devices\nTROUBLED/);
  expect(first).toMatch(/Filling within 30 days: 1\nSLOW.Full in about 20 days/);
  expect(first).toContain('T14, BIOS 1.40\n2');

  await troubled.report({ bitLocker: {} });
  await world.pass(DAY);
  expect(textOf(digests(world)[1])).toMatch(
    /4 compliant \(\+1\)\n0 not compliant \(-1\)[\s\S]*Compliance went from 60% to 80%\. 0 alerts opened, 1 resolved/,
  );
  await world.pass(DAY);
  expect(
    nodesOf(digests(world)[2])
      .find(({ type }) => type === 'Chart.Line')
      .data[0].values.map(({ y }) => y),
  ).toEqual([60, 80, 80]);
});

test('digests missed during downtime are posted once, each to the scope of its channel', async () => {
  const world = await createWorld({ channels: ['paris', 'disks'] });
  await world.say('admin', 'subscribe location Paris', 'paris');
  await world.say('admin', 'subscribe kind space', 'disks');
  await world.device('PAR', { location: 'paris' });
  await world.device('BER', { location: 'berlin', bitLocker: SUSPENDED });
  await world.settle();
  await world.stop();
  world.skip(3 * DAY);
  await world.start();
  await world.settle();
  await world.restart();
  await world.pass(MINUTE);
  expect(
    ['channel', 'paris', 'disks'].map((name) => digests(world, name).map(({ activity }) => activity.summary)),
  ).toEqual([['BitLocker summary: 50% of 2 devices compliant'], ['BitLocker summary: 100% of 1 device compliant'], []]);
});
