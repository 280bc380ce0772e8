// The real bot, in this process, on a clock that the test moves, with the sandbox as its Teams.
// Nothing runs by itself: `settle` and `pass` do what the schedule would. It is cleaned up when the test ends.

import { writeFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { startBot } from '../../bot/start-bot.js';
import { teamsSettingsOf, withSandboxRoles } from '../../cli/start-demo.js';
import { startSandbox } from '../../sandbox/start-sandbox.js';
import { SYSTEM } from '../../services/access/actors.js';
import { createToken } from '../../services/access/tokens.js';
import { deviceById } from '../../services/fleet/devices.js';
import { dataFolder, initFolder } from '../../services/installation/data-folder.js';
import { createLogger } from '../../services/installation/logger.js';
import { openInstallation } from '../../services/installation/open.js';
import { beginJob, newJob, recentJobs } from '../../services/jobs/jobs.js';
import { DAY, SECOND } from '../../services/model/time.js';
import { loadConfig } from '../../services/settings/load-config.js';
import { transact } from '../../services/store/context.js';
import { writeMeta } from '../../services/store/meta.js';
import { keysOfDevice, passwordOf } from '../../services/vault/keys.js';
import { setPolicySecret } from '../../services/vault/policy-secrets.js';
import { buttonOf, buttonsOf, textOf } from './cards.js';
import { drivewarden, scratchFolder } from './cli.js';
import { onPostgres, scratchDatabase } from './database.js';
import { reportOf } from './reports.js';

export interface WorldOptions {
  /** What drivewarden.yaml holds. The sandbox's users have their roles unless it grants them something. */
  config?: object;
  /** Where the clock starts: by default on a Monday, at 09:00 UTC. */
  start?: number;
  /** The clock also runs by itself, for a real agent that reads the real time. Then `start` defaults to now. */
  realTime?: boolean;
  /** False leaves the channel without a subscription. */
  subscribed?: boolean;
  /** True leaves the installation's first report to be announced. */
  brandNew?: boolean;
  users?: object;
  channels?: string[];
  graph?: any;
  metricsToken?: string;
}

export async function createWorld(options: WorldOptions = {}) {
  const elapsed = () => (options.realTime ? Date.now() : 0);
  let offset = (options.start ?? (options.realTime ? Date.now() : Date.parse('2026-11-02T09:00:00Z'))) - elapsed();
  const clock = () => offset + elapsed();
  const folder = dataFolder(scratchFolder());
  const env = onPostgres ? { DATABASE_URL: await scratchDatabase() } : {};
  initFolder(folder, {});
  const sandbox = await startSandbox({ port: 0, clock, users: options.users as any, channels: options.channels });
  const logs: string[] = [];
  let running;

  const world = {
    sandbox,
    folder,
    env,
    clock,
    /** Every line that the bot has logged. */
    logs,
    /** The same after a restart. */
    url: '',
    get context() {
      return running.context;
    },

    /** Starts the server, after `stop`; with `config`, under other settings. */
    async start(config?: object) {
      if (config) writeFileSync(folder.config, stringify(config));
      const log = createLogger('info', { write: (line) => void logs.push(line) });
      const settings = withSandboxRoles(loadConfig(folder.config));
      const context = await openInstallation({ folder, env, config: settings, log, clock, graph: options.graph });
      const port = world.url ? Number(new URL(world.url).port) : 0;
      const { metricsToken } = options;
      const bot = await startBot(context, {
        host: '127.0.0.1',
        port,
        teams: teamsSettingsOf(sandbox),
        sendTimeout: 2000,
        metricsToken,
      });
      running = { context, bot };
      world.url = `http://127.0.0.1:${bot.port}`;
      sandbox.connect(world.url);
    },
    async stop() {
      const stopping = running;
      running = undefined;
      await stopping?.bot.stop();
      await stopping?.context.store.close();
    },
    restart: (config?: object) => world.stop().then(() => world.start(config)),

    /** Moves the clock and nothing else. */
    skip(time: number) {
      offset += time;
    },
    /** Runs the schedule, a few seconds at a time, until the outbox is empty or `rounds` are over. */
    async settle(rounds = 12) {
      for (let round = 0; round < rounds; round++) {
        await running.bot.schedule.runOnce();
        if (
          !(await world.context.db.selectFrom('posts').select('id').where('due_at', 'is not', null).executeTakeFirst())
        )
          return;
        world.skip(3 * SECOND);
      }
    },
    async pass(time: number) {
      world.skip(time);
      await world.settle();
    },

    async enrollmentToken({ organization = 'default', location = 'default', maxUses = null as number | null } = {}) {
      const request = {
        kind: 'enrollment',
        name: 'test',
        organization,
        location,
        lifetime: 400 * DAY,
        maxUses,
      } as const;
      return (await createToken(world.context, SYSTEM, request)).token;
    },
    /** Posts to a route of the agents' API. */
    async post(route: string, token: string, body: unknown, headers = {}) {
      const response = await fetch(`${world.url}/api/v1/agent/${route}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' || body instanceof Uint8Array ? (body as any) : JSON.stringify(body),
      });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },
    /** Enrolls a device. Its `report` sends `reportOf` with `usual` and then its own changes, and gives the reply. */
    async enroll(hostname: string, { organization, location, token: given, ...usual }: any = {}) {
      const enrollmentToken = given ?? (await world.enrollmentToken({ organization, location }));
      const { deviceId: id, token } = (await world.post('enroll', enrollmentToken, { hostname })).body;
      const report = async (changes = {}) => {
        const { status, body } = await world.post(
          'reports',
          token,
          reportOf(hostname, clock(), { ...usual, ...changes }),
        );
        if (status !== 200) throw new Error(`The report got ${status}: ${body.error.message}`);
        return body;
      };
      return { id, token, hostname, report };
    },
    /** Enrolls a device and sends its first report. */
    async device(hostname: string, usual = {}) {
      const device = await world.enroll(hostname, usual);
      await device.report();
      return device;
    },

    /** Starts a job for any goal, as if a person with every right and approval had. */
    startJob: (deviceId: string, goal) =>
      transact(world.context, async (tx) => {
        const job = newJob(deviceId, goal, 'person', 'Operator', clock());
        await tx.db.insertInto('jobs').values(job).execute();
        await beginJob(tx, SYSTEM, await deviceById(tx, deviceId), job);
      }),
    /** The device's latest job: its `state`, `note` and `attempts`. */
    job: async (deviceId: string) => (await recentJobs(world.context, deviceId))[0],
    /** What the vault holds for a device. */
    keys: async (deviceId: string) =>
      (await keysOfDevice(world.context, deviceId)).map((key) => ({
        keyId: key.key_id,
        password: passwordOf(world.context, key),
      })),
    setSecret: (kind, secret: string, level = {}) => setPolicySecret(world.context, SYSTEM, kind, level, secret),
    devices: () => world.context.db.selectFrom('devices').selectAll().orderBy('enrolled_at').orderBy('name').execute(),
    audit: (action = '') =>
      world.context.db.selectFrom('audit').selectAll().where('action', 'like', `${action}%`).orderBy('seq').execute(),
    /** Runs the built CLI on this installation. */
    cli: (args: string[], input = '') => drivewarden([...args, '--data', folder.path], { env, input }),

    /** Gives the bot's reply. Time passes first, so that a chatty test stays within Teams' limits. */
    async say(user: string, text: string, conversation = 'personal') {
      world.skip(2 * SECOND);
      const replies = await sandbox.say({ user, conversation, text });
      if (replies.length !== 1) throw new Error(`"${text}" got ${replies.length} replies.`);
      return replies[0];
    },
    /** Gives the words of the bot's reply. */
    ask: async (user: string, text: string, conversation?: string) => textOf(await world.say(user, text, conversation)),
    /** Presses a button of a message, or of a dialog that an earlier press gave. */
    async press(user: string, shown, title: string | RegExp, inputs = {}): Promise<any> {
      const { conversation, messageId = shown.id } = shown;
      const action = buttonOf(shown, title);
      const response = await sandbox.act({ user, conversation, messageId, action, inputs, inDialog: 'task' in shown });
      return { ...(response as object), conversation, messageId };
    },
    /** Gives an order that asks for confirmation, and confirms it if it is offered. */
    async confirm(user: string, text: string) {
      const question = await world.say(user, text);
      const button = buttonsOf(question).find(({ verb }) => verb === 'device.change');
      return button ? world.press(user, question, button.title) : question;
    },
    /** The messages that the bot posted by itself, as they stand now. */
    posts: (conversation = 'channel') =>
      sandbox.messages().filter((message) => message.conversation === conversation && !message.activity.replyToId),
    /** The one posted card that has these words. */
    card(words: string, conversation = 'channel') {
      const found = world.posts(conversation).filter((message) => !message.threadId && textOf(message).includes(words));
      if (found.length !== 1)
        throw new Error(`${found.length} cards say "${words}":\n${textOf(world.posts(conversation))}`);
      return found[0];
    },
  };

  onTestFinished(() => world.stop().then(sandbox.stop));
  await world.start(options.config ?? {});
  if (!options.brandNew) await transact(world.context, ({ db }) => writeMeta(db, 'first-device', true));
  if (options.subscribed !== false) await world.say('admin', 'subscribe', 'channel');
  return world;
}

export type World = Awaited<ReturnType<typeof createWorld>>;
