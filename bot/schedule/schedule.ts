import { randomUUID } from 'node:crypto';
import { schedule as onCron } from 'node-cron';
import { routeAlerts } from '../../services/alerts/route.js';
import { writeCheckpoint } from '../../services/audit/checkpoints.js';
import { Failure } from '../../services/model/errors.js';
import { SECOND } from '../../services/model/time.js';
import type { Context } from '../../services/store/context.js';
import { holdLease, releaseLease } from '../../services/store/leases.js';
import type { Courier } from '../delivery/courier.js';
import { createDeliverer } from '../delivery/deliverer.js';
import { type Chores, everyMinute, everySecond, webhookChores } from './chores.js';

const LEASE = 20 * SECOND;
const RENEW_AFTER = 3 * SECOND;
const DELIVER_EVERY = SECOND / 4;

export interface Schedule {
  start(): void;
  /** Does everything that is due, once, and waits for it. For those that run the bot on a clock of their own. */
  runOnce(): Promise<void>;
  stop(): Promise<void>;
}

/** What may take long on a large fleet runs in `background`, which is the same context at a lower priority. */
export function createSchedule(
  context: Context,
  background: Context,
  courier: Courier,
  ownChores: Chores = {},
): Schedule {
  const holder = randomUUID();
  const running = new Map<string, Promise<unknown>>();
  const cancellers: (() => unknown)[] = [];
  // SQLite serves one server, which then need not wait out its own lease after a crash.
  const alone = context.store.dialect === 'sqlite';
  let leadsUntil = 0;
  let stopped = false;
  const leads = (): boolean => !stopped && (alone || context.clock() < leadsUntil);
  const deliverer = createDeliverer(context, courier, leads);

  /** A chore never overlaps itself, and a slow or failing one holds up no other. */
  function run(name: string, work: () => Promise<unknown>): Promise<unknown> {
    const underWay =
      running.get(name) ??
      work()
        .catch((error) =>
          context.log.error(
            error instanceof Failure ? {} : { err: error },
            `The ${name} chore failed: ${error.message}`,
          ),
        )
        .finally(() => running.delete(name));
    running.set(name, underWay);
    return underWay;
  }

  const runEach = (chores: Chores, within = context): Promise<unknown> =>
    Promise.all(Object.entries(chores).map(([name, chore]) => run(name, () => chore(within))));
  const runAll = (chores: Chores, within = context): Promise<unknown> => runEach(leads() ? chores : {}, within);

  const renewLease = (): Promise<unknown> =>
    run('lease', async () => {
      const asked = context.clock();
      if (!alone && !stopped) leadsUntil = (await holdLease(context, 'chores', holder, LEASE)) ? asked + LEASE : 0;
    });

  const deliver = (): Promise<unknown> => runAll({ delivery: () => routeAlerts(background).then(deliverer.start) });

  /** Every replica keeps its own checkpoint file. */
  const sweep = (): Promise<unknown> =>
    Promise.all([runAll(everyMinute, background), run('checkpoint', () => writeCheckpoint(context))]);

  function repeat(interval: number, work: () => unknown): void {
    const timer = setInterval(work, interval);
    cancellers.push(() => clearInterval(timer));
  }

  return {
    start() {
      repeat(RENEW_AFTER, renewLease);
      repeat(DELIVER_EVERY, deliver);
      repeat(SECOND, () => runAll(webhookChores(context)));
      repeat(SECOND, () => runAll(everySecond));
      repeat(SECOND, () => runEach(ownChores));
      const minutely = onCron('* * * * *', () => void sweep(), { suppressMissedWarning: true });
      cancellers.push(() => minutely.destroy());
      void run('first sweep', () => renewLease().then(sweep));
    },
    async runOnce() {
      await runEach(ownChores);
      await renewLease();
      await sweep();
      await runAll(everySecond);
      await deliver();
      await Promise.all([deliverer.idle(), runAll(webhookChores(context))]);
    },
    async stop() {
      stopped = true;
      await Promise.all(cancellers.map((cancel) => cancel()));
      while (running.size > 0) await Promise.all(running.values());
      await deliverer.idle();
      await run('checkpoint', () => writeCheckpoint(context));
      if (!alone) await run('lease', () => releaseLease(context, 'chores', holder));
    },
  };
}
