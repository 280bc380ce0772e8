import { expect, test } from 'vitest';
import { GB } from '../../services/model/bytes.js';
import { DAY, MINUTE, SECOND } from '../../services/model/time.js';
import { textOf } from '../support/cards.js';
import { SUSPENDED, tpmProtector, UNENCRYPTED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const summaries = (world) => world.posts().map(({ activity }) => activity.summary);
const SUSPENDED_CARD = 'Critical: PC1, C: BitLocker is suspended';

async function withAlert() {
  const world = await createWorld({ config: { digest: { schedule: null } } });
  const device = await world.device('PC1', { bitLocker: SUSPENDED });
  const before = world.sandbox.requests().length;
  return { world, device, calls: () => world.sandbox.requests().slice(before) };
}

test.each([412, 500, 502, 503, 504])('after a %i the card is posted, once', async (status) => {
  const { world, calls } = await withAlert();
  world.sandbox.fail({ status, times: 1 });
  await world.settle();
  expect(calls().map((call) => call.status >= 400)).toEqual([true, false]);
  expect(world.card('PC1: BitLocker is suspended').activity.summary).toBe(SUSPENDED_CARD);
});

test('a 429 is waited out for as long as Teams says', async () => {
  const { world, calls } = await withAlert();
  world.sandbox.fail({ status: 429, times: 1, retryAfter: 20 });
  await world.settle();
  const [refused, sent] = calls();
  expect([calls().length, sent.time - refused.time >= 20 * SECOND, summaries(world)]).toEqual([
    2,
    true,
    [SUSPENDED_CARD],
  ]);
});

test('a send that stalls is given up and made again', async () => {
  const { world } = await withAlert();
  world.sandbox.fail({ stall: true, times: 1 });
  await world.settle();
  expect(summaries(world)).toEqual([SUSPENDED_CARD]);
});

test('an expired token is replaced, for posts and for answers', async () => {
  const { world } = await withAlert();
  world.sandbox.expireTokens();
  await world.settle();
  expect(summaries(world)).toEqual([SUSPENDED_CARD]);
  world.sandbox.expireTokens();
  expect(await world.ask('viewer', 'pc1')).toContain('NOT COMPLIANT');
});

test('a card that Teams keeps refusing goes as its summary, until Teams takes it whole', async () => {
  const { world } = await withAlert();
  world.sandbox.fail({ status: 413, times: 2 });
  await world.settle(3);
  expect(world.posts().map(textOf)).toEqual([SUSPENDED_CARD]);
  await world.settle();
  expect(world.posts().map(textOf)).toEqual([expect.stringContaining('PC1: BitLocker is suspended')]);
});

test('a deleted card comes back while its alert is open, and stays away once that is over', async () => {
  const { world, device } = await withAlert();
  await world.settle();
  world.sandbox.deleteMessage(world.card('PC1').id);
  await device.report({ bitLocker: UNENCRYPTED });
  await world.settle();
  expect(summaries(world)).toEqual(['Critical: PC1, C: Drive is not encrypted']);
  world.sandbox.deleteMessage(world.card('PC1').id);
  await device.report({ bitLocker: {} });
  await world.settle();
  expect(summaries(world)).toEqual([]);
  expect(await world.ask('admin', 'status')).toContain('Delivery is healthy');
});

test('while the bot is out of the channel alerts wait, status says why, and they arrive when it is back', async () => {
  const { world, calls } = await withAlert();
  await world.sandbox.uninstall('channel');
  await world.settle();
  await world.pass(10 * MINUTE);
  expect(calls().filter(({ status }) => status === 403).length).toBeLessThan(8);
  expect(await world.ask('admin', 'status')).toMatch(/Delivery is failing[\s\S]*403 BotNotInConversationRoster/);
  await world.sandbox.install('channel', 'admin');
  await world.settle();
  expect(summaries(world)).toEqual([SUSPENDED_CARD]);
  expect(await world.ask('admin', 'status')).toContain('Delivery is healthy');
});

test('a backlog survives an outage and a restart, goes critical first, and stays within the limits', async () => {
  const world = await createWorld({ config: { digest: { schedule: null } } });
  const troubles = [
    { volume: { free: 15 * GB } },
    { bitLocker: { method: 'Aes128' } },
    { bitLocker: SUSPENDED },
    { bitLocker: UNENCRYPTED },
    { bitLocker: { protectors: [tpmProtector('x')] } },
  ];
  const devices = await Promise.all(Array.from({ length: 15 }, (_, n) => world.device(`PC${n}`)));
  world.skip(DAY);
  world.sandbox.outage(true);
  for (const [n, device] of devices.entries()) {
    await device.report(troubles[n % 5]);
    await world.settle(1);
    world.skip(30 * SECOND);
  }
  await world.restart();
  world.sandbox.outage(false);
  await world.pass(5 * MINUTE);
  expect(summaries(world).map((summary) => summary.split(':')[0])).toEqual([
    ...Array(9).fill('Critical'),
    ...Array(6).fill('Warning'),
  ]);
  expect(world.sandbox.requests().filter(({ status }) => status === 429)).toEqual([]);
});
