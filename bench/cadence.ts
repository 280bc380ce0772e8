// A fleet at its real pace, and the same fleet coming back all at once, while someone uses the bot.
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sandbox } from '../sandbox/start-sandbox.js';
import { MB } from '../services/model/bytes.js';
import { MAX_WAIT_SECONDS } from '../services/model/protocol.js';
import { DAY, SECOND } from '../services/model/time.js';
import { type Context, transact } from '../services/store/context.js';
import { readMeta, writeMeta } from '../services/store/meta.js';
import type { Outcomes } from './agent-client.js';
import type { Load, Order } from './fleet-process.js';
import { openSite, type Site } from './installation.js';
import { percentile, useBot, type Waits } from './people.js';
import { type Server, startChild, type Vitals } from './processes.js';
import type { Agents } from './reports.js';
import { show, type Target } from './show.js';

/** The daily chores start within the first minute, and take up to another two beside this load. */
const CADENCE_SECONDS = 180;
const DAILY_CHORES = ['digest', 'vault', 'retention'];

export interface Fleet {
  site: Site;
  agents: Agents;
}

const longPollsOf = async ({ url }: Server): Promise<number> =>
  Number(/^drivewarden_long_polls (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text())?.[1]);

/** Processor time is that of all replicas. The other figures are the highest of any. */
async function vitalsOf(servers: Server[]): Promise<Vitals> {
  const all = await Promise.all(servers.map(({ vitals }) => vitals()));
  const most = (figure: keyof Vitals): number => Math.max(...all.map((one) => one[figure]));
  return {
    longestStall: most('longestStall'),
    peakMemory: most('peakMemory'),
    cpu: all.reduce((sum, { cpu }) => sum + cpu, 0),
  };
}

/** The milliseconds for which this machine's cores have worked, all together. */
const machineTime = (): number =>
  cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0);

/** The agents stay connected until `stop`. */
async function runFleet(
  sandbox: Sandbox,
  { agents }: Fleet,
  servers: Server[],
  order: Pick<Order, 'pace' | 'seconds'>,
): Promise<{
  load: Load;
  waits: Waits;
  vitals: Vitals;
  cores: { servers: number; machine: number };
  stop(): Promise<void>;
}> {
  const { answer, stop } = startChild('fleet', { ...order, agents, urls: servers.map(({ url }) => url) });
  await answer<'ready'>();
  await vitalsOf(servers);
  const [started, workedBefore, running] = [performance.now(), machineTime(), answer<Load>()];
  const [load, waits] = await Promise.all([running, useBot(sandbox, agents.size, running)]).catch(async (error) => {
    await stop();
    throw error;
  });
  agents.sent = load.agents.sent;
  const vitals = await vitalsOf(servers);
  const took = performance.now() - started;
  const cores = { servers: vitals.cpu / took, machine: (machineTime() - workedBefore) / took };
  return { load, waits, vitals, cores, stop };
}

function showFailures(all: Outcomes[], ...expected: string[]): void {
  const failed = all.flatMap(Object.entries).filter(([outcome]) => !expected.includes(outcome));
  const count = failed.reduce((sum, [, times]) => sum + times, 0);
  show('  failed requests', count, failed.map((one) => one.join(': ')).join(', '), ['at most', 0]);
}

function showWaits({ answers, summaries }: Waits): void {
  show(`  chat, button or reveal, median of ${answers.length}`, percentile(answers, 0.5), 'ms');
  show('  chat, button or reveal, p99', percentile(answers, 0.99), 'ms', ['at most', 250]);
  show(`  fleet summary, slowest of ${summaries.length}`, percentile(summaries, 1), 'ms');
}

async function choresDoneSince({ db }: Context, time: number): Promise<number> {
  const done = await Promise.all(DAILY_CHORES.map((name) => readMeta(db, `schedule:${name}`)));
  return done.filter((at = 0) => at > time).length;
}

export async function cadence(sandbox: Sandbox, fleet: Fleet, servers: Server[]): Promise<void> {
  const [{ site, agents }, context, yesterday] = [fleet, await openSite(fleet.site), Date.now() - DAY];
  const { size } = agents;
  await useBot(sandbox, size, sleep(3 * SECOND));
  // The digest, the vault check and retention fall due within the measured time.
  for (const name of DAILY_CHORES) await transact(context, ({ db }) => writeMeta(db, `schedule:${name}`, yesterday));
  const { load, waits, vitals, cores, stop } = await runFleet(sandbox, fleet, servers, {
    pace: 'cadence',
    seconds: CADENCE_SECONDS,
  });
  const longPolls = (await Promise.all(servers.map(longPollsOf))).reduce((sum, count) => sum + count);
  const nearly = (all: number): Target => ['at least', Math.floor(0.99 * all)];
  const title = `${size.toLocaleString('en-US')} devices on ${site.databaseUrl ? 'two replicas' : 'SQLite'}: reports`;
  show(title, (load.reports[200] ?? 0) / load.seconds, 'a second', nearly(size / 1800));
  show('  time to store one, p99', load.reportTime, 'ms');
  show('  check-ins', (load.checkIns[200] ?? 0) / load.seconds, 'a second', nearly(size / 300));
  show('  long polls', longPolls, '', nearly(size / 20));
  showFailures([load.reports, load.checkIns, load.polls], '200');
  show('  daily chores finished', await choresDoneSince(context, yesterday), '', ['at least', DAILY_CHORES.length]);
  show('  cores that Drivewarden kept busy', cores.servers);
  show('  cores that were busy in all', cores.machine);
  show('  peak memory', vitals.peakMemory / MB, 'MB', ['at most', 600]);
  show('  longest stall of the event loop', vitals.longestStall, 'ms');
  showWaits(waits);
  await context.store.close();
  await vitalsOf(servers);
  await stop();
  if (site.databaseUrl) return;
  await sleep((MAX_WAIT_SECONDS + 2) * SECOND);
  const { longestStall } = await vitalsOf(servers);
  show('  longest stall when every long poll drops', longestStall, 'ms', ['at most', 200]);
}

/** Every device reports once, as after an outage. Those turned away would come back later. */
export async function surge(sandbox: Sandbox, fleet: Fleet, server: Server, seconds: number): Promise<void> {
  const { load, waits, vitals, stop } = await runFleet(sandbox, fleet, [server], {
    pace: 'surge',
    seconds,
  });
  await stop();
  const size = fleet.agents.size.toLocaleString('en-US');
  show(`All ${size} report within ${load.seconds.toFixed(0)} seconds: accepted`, load.reports[200] ?? 0, '', [
    'at least',
    Math.round((fleet.agents.size * seconds) / 1800),
  ]);
  show('  shed with 429', load.reports[429] ?? 0);
  showFailures([load.reports], '200', '429');
  show('  peak memory', vitals.peakMemory / MB, 'MB', ['at most', 600]);
  showWaits(waits);
}
