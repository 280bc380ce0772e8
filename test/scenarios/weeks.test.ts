// Weeks of alerts, with Teams failing, restarts, clock jumps, moves and acknowledgements, all drawn from a seed.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SYSTEM } from '../../services/access/actors.js';
import { moveDevice } from '../../services/admin/devices.js';
import { acknowledge } from '../../services/alerts/respond.js';
import { GB } from '../../services/model/bytes.js';
import { DAY, HOUR, MINUTE } from '../../services/model/time.js';
import { buttonsOf, textOf } from '../support/cards.js';
import { SUSPENDED, UNENCRYPTED } from '../support/reports.js';
import { createWorld } from '../support/world.js';

const CHANNELS = { channel: 'paris', second: 'berlin' };
const STATES = [
  {},
  {},
  { bitLocker: SUSPENDED },
  { bitLocker: UNENCRYPTED },
  ...[15, 1, 0].map((n) => ({ volume: { free: n * GB } })),
];
const STATUSES = [400, 401, 403, 404, 412, 413, 429, 500, 502, 503];
const SEEDS = Array.from({ length: Number(process.env.WEEKS ?? 1) }, (_, n) => n + 1);

test.each(SEEDS)(
  'seed %i: every open critical alert has a whole card where it is followed, and nowhere else',
  async (seed) => {
    const numbers = fc.sample(fc.nat(9999), { seed, numRuns: 5000, unbiased: true });
    const pick = (items) => items[numbers.pop() % items.length];
    const policy = { alerts: { workstationSilentHours: 2000 } };
    const world = await createWorld({ channels: ['second'], config: { digest: { schedule: null }, policy } });
    await world.sandbox.install('second', 'admin');
    for (const [channel, place] of Object.entries(CHANNELS))
      await world.say('admin', `subscribe location ${place}`, channel);
    const devices = [];
    for (let n = 10; n < 20; n++)
      devices.push(await world.device(`PC${n}`, { location: pick(Object.values(CHANNELS)) }));
    const openAlerts = () =>
      world.context.db
        .selectFrom('alerts')
        .innerJoin('devices', 'devices.id', 'device_id')
        .select(['alerts.id', 'severity', 'hostname', 'location'])
        .where('resolved_at', 'is', null)
        .orderBy('hostname')
        .orderBy('kind')
        .execute();
    const report = (device = pick(devices)) => device.report(pick(STATES));
    const events = [
      report,
      report,
      async () => {
        const state = pick(STATES);
        for (const device of devices) await device.report(state);
      },
      () =>
        world.sandbox.fail({ status: pick(STATUSES), times: pick([1, 2, 3, 12]), retryAfter: pick([undefined, 20]) }),
      () => world.sandbox.outage(true),
      () => world.restart(),
      () => world.skip(pick([-HOUR, -10 * MINUTE, HOUR])),
      async () => {
        world.skip(10 * DAY);
        await report();
        if (pick([true, false])) await world.settle(1);
        world.skip(-10 * DAY);
      },
      async () => {
        const alert = pick(await openAlerts());
        if (alert) await acknowledge(world.context, SYSTEM, alert.id);
      },
      () =>
        moveDevice(world.context, SYSTEM, pick(devices).id, {
          organization: 'default',
          location: pick(Object.values(CHANNELS)),
        }),
    ];

    /** The message that the outbox holds for the alert must be whole in Teams, as it stands there. */
    async function expectHeard(alert) {
      const posts = await world.context.db
        .selectFrom('alert_posts')
        .innerJoin('posts', 'posts.id', 'post_id')
        .select(['message_id', 'kind'])
        .where('alert_id', '=', alert.id)
        .execute();
      const shown = posts.map(({ message_id }) => world.sandbox.messages().find(({ id }) => id === message_id));
      expect(shown.map((message) => CHANNELS[message?.conversation])).toEqual([alert.location]);
      expect([textOf(shown[0]).split('\n')[0], buttonsOf(shown[0]).length > 0]).toEqual(['CRITICAL', true]);
      if (posts[0].kind === 'alert') expect(textOf(shown[0])).toContain(alert.hostname);
    }

    let checked = 0;
    for (let day = 0; day < 14; day++) {
      const before = world.sandbox.messages().length;
      for (let event = 0; event < 10; event++) {
        await pick(events)();
        world.skip(pick([5000, MINUTE, 3 * MINUTE]));
        await world.settle(1);
      }
      world.sandbox.recover();
      for (let second = 0; second < 300; second += 15) {
        world.skip(15_000);
        await world.settle(1);
      }
      for (const alert of (await openAlerts()).filter(({ severity }) => severity === 'critical')) {
        await expectHeard(alert).catch((error) =>
          Promise.reject(new Error(`Day ${day}, ${alert.hostname}: ${error.message}`)),
        );
        checked++;
      }
      const fresh = world.sandbox
        .messages()
        .slice(before)
        .filter(({ threadId }) => !threadId);
      for (const channel of Object.keys(CHANNELS)) {
        const critical = fresh.filter((one) => one.conversation === channel && /^Critical/.test(one.activity.summary));
        expect(critical.length, `cards of day ${day}`).toBeLessThanOrEqual(11);
      }
      world.skip(DAY);
    }
    expect([checked > 20, world.sandbox.requests().some(({ status }) => status >= 400)]).toEqual([true, true]);
  },
);
