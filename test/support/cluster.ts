// Real processes of the built bot, on their real schedule, with one sandbox as their Teams.
// The clock runs by itself, and `skip` moves it for all of them. Everything ends with the test.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { teamsSettingsOf, withSandboxRoles } from '../../cli/start-demo.js';
import { startSandbox } from '../../sandbox/start-sandbox.js';
import { dataFolder, initFolder } from '../../services/installation/data-folder.js';
import { openInstallation } from '../../services/installation/open.js';
import { MINUTE, SECOND } from '../../services/model/time.js';
import { configSchema } from '../../services/settings/config.js';
import type { Context } from '../../services/store/context.js';
import { buttonOf, textOf } from './cards.js';
import { scratchFolder } from './cli.js';

const MAIN = fileURLToPath(new URL('replica-main.mjs', import.meta.url));

/** Repeats the assertions until they hold. The limit is for a busy machine; no test waits for it. */
export const until = <Result>(assertions: () => Result | Promise<Result>) =>
  vi.waitFor(assertions, { timeout: 45 * SECOND, interval: 100 });

interface ClusterOptions {
  /** Without it, the one process uses SQLite. */
  databaseUrl?: string;
  config?: object;
  data?: string;
  graphUrl?: string;
}

export async function createCluster({ databaseUrl, config: settings = {}, data, graphUrl }: ClusterOptions = {}) {
  // It starts at 09:00 UTC, well away from the daily chores.
  let offset = Date.parse('2026-11-02T09:00:00Z') - Date.now();
  const clock = () => Date.now() + offset;
  const env = databaseUrl ? { DATABASE_URL: databaseUrl } : {};
  const folder = dataFolder(data ?? scratchFolder());
  const config = withSandboxRoles(configSchema.parse(settings));
  initFolder(folder, {});
  writeFileSync(folder.config, stringify({ ...settings, access: config.access }));
  const sandbox = await startSandbox({ port: 0, clock });
  onTestFinished(sandbox.stop);
  const { openIdMetadataUrl, tokenUrl, serviceUrl } = sandbox;
  const teams = { ...teamsSettingsOf(sandbox), standIn: { openIdMetadataUrl, tokenUrl, serviceUrl } };
  const replicas: Awaited<ReturnType<typeof load>>[] = [];

  /** A process that has loaded its code, and has not touched the database yet. */
  async function load() {
    // Replicas share the database, the settings and the master key, and nothing else.
    const own = databaseUrl ? dataFolder(scratchFolder()) : folder;
    if (databaseUrl) for (const file of ['config', 'masterKey'] as const) copyFileSync(folder[file], own[file]);
    const logFile = join(own.path, 'log');
    const log = openSync(logFile, 'a');
    const child = fork(MAIN, {
      execArgv: [],
      env: { PATH: process.env.PATH, ...env },
      stdio: ['ignore', log, 'inherit', 'ipc'],
    });
    closeSync(log);
    const exited = once(child, 'exit');
    const replica = {
      url: '',
      pid: child.pid!,
      folder: own,
      log: () => readFileSync(logFile, 'utf8'),
      alive: () => child.exitCode === null && child.signalCode === null,
      async signal(signal: 'SIGKILL' | 'SIGTERM') {
        child.kill(signal);
        await exited;
      },
      async tell(message?: object) {
        if (message) child.send(message);
        const died = exited.then(() =>
          Promise.reject(new Error(`A replica ended with ${child.exitCode ?? child.signalCode}.`)),
        );
        return (await Promise.race([once(child, 'message'), died]))[0];
      },
    };
    onTestFinished(() => replica.signal('SIGKILL'));
    await replica.tell();
    return replica;
  }

  const cluster = {
    sandbox,
    folder,
    clock,
    load,
    enrollmentToken: '',
    /** Those that run, in the order in which the sandbox numbers them. */
    running: () => replicas.filter(({ alive }) => alive()),
    async launch(replica: (typeof replicas)[number]) {
      const { port, enrollmentToken } = await replica.tell({ data: replica.folder.path, teams, graphUrl, offset });
      replica.url = `http://127.0.0.1:${port}`;
      cluster.enrollmentToken = enrollmentToken;
      replicas.push(replica);
      sandbox.connect(cluster.running().map(({ url }) => url));
      return replica;
    },
    /** Starts processes at the same moment. */
    async start(count = 1) {
      const loaded = await Promise.all(Array.from({ length: count }, () => load()));
      return Promise.all(loaded.map(cluster.launch));
    },
    async skip(time: number) {
      offset += time;
      await Promise.all(cluster.running().map((replica) => replica.tell({ offset })));
    },
    /** For limits that count by the calendar minute. */
    nextMinute: () => cluster.skip(MINUTE - (clock() % MINUTE)),

    /** Opens the database in this process, for as long as the work takes. */
    async look<Result>(work: (context: Context) => Promise<Result>) {
      const context = await openInstallation({ folder, env, config, clock, log: pino({ level: 'silent' }) });
      return work(context).finally(() => context.store.close());
    },

    async say(user: string, text: string, conversation = 'personal', replica = 0) {
      await cluster.skip(2 * SECOND);
      return (await sandbox.say({ user, conversation, text, replica }))[0];
    },
    /** Presses a button of a message, or of a dialog that an earlier press gave. */
    async press(replica: number, user: string, shown, title: string | RegExp, inputs = {}): Promise<any> {
      const place = { conversation: shown.conversation, messageId: shown.messageId ?? shown.id };
      const pressed = { action: buttonOf(shown, title), inputs, inDialog: 'task' in shown };
      return { ...((await sandbox.act({ user, replica, ...place, ...pressed })) as object), ...place };
    },
    /** The cards that the bot posted by itself and that have these words. */
    cards: (words: string) =>
      sandbox.messages().filter((one) => !one.activity.replyToId && !one.threadId && textOf(one).includes(words)),
    /** Resolves when every alert has been routed and the outbox is empty. Time passes, to spare Teams' limits. */
    delivered: () =>
      cluster.look(({ db }) =>
        until(async () => {
          await cluster.skip(SECOND / 4);
          await db.selectFrom('alerts').select('id').where('route_at', 'is not', null).executeTakeFirst().then(none);
          await db.selectFrom('posts').selectAll().where('due_at', 'is not', null).executeTakeFirst().then(none);
        }),
      ),
  };
  return cluster;
}

function none(row: unknown) {
  if (row) throw new Error(`Still waiting: ${JSON.stringify(row)}`);
}

export type Cluster = Awaited<ReturnType<typeof createCluster>>;
export type Replica = Awaited<ReturnType<Cluster['load']>>;
