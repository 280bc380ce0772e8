// npm run bench [-- throughput | queries | cadence | storage | largest]. docs/performance.md says what each figure means.

import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { teamsSettingsOf } from '../cli/start-demo.js';
import { startSandbox } from '../sandbox/start-sandbox.js';
import { KB, MB } from '../services/model/bytes.js';
import { DAY, SECOND } from '../services/model/time.js';
import { transact } from '../services/store/context.js';
import { writeMeta } from '../services/store/meta.js';
import { keepCadence, surge } from './cadence.js';
import { KINDS } from './fleet.js';
import { newSite, openSite, type Site } from './installation.js';
import { stallOfLargestReport } from './largest-report.js';
import { percentile, useBot, type Waits } from './people.js';
import { type Server, startProcess } from './processes.js';
import { addHistory, timeQuestions } from './queries.js';
import { type Agents, agentsOf, flood } from './reports.js';
import { seed } from './seed.js';
import { databaseBytes, storageOverTime } from './storage.js';

const [SMALL, LARGE] = [10_000, 100_000];
const [CONNECTIONS, ROUNDS, ROUND_SECONDS] = [32, 3, 8];
const SURGE_SECONDS = 60;
const wanted = (part: string): boolean => process.argv.length === 2 || process.argv.includes(part);

type Target = [bound: 'at least' | 'at most', limit: number];

function show(figure: string, value: number, unit = '', target?: Target): void {
  const met = target && (target[0] === 'at least' ? value >= target[1] : value <= target[1]);
  const verdict = target ? `  (${target.join(' ')}: ${met ? 'met' : 'MISSED'})` : '';
  console.log(
    `${figure.padEnd(58)}${value.toFixed(value < 10 && !Number.isInteger(value) ? 2 : 0).padStart(8)} ${unit}${verdict}`,
  );
}

const sandbox = await startSandbox({ port: 0 });
const { openIdMetadataUrl, tokenUrl, serviceUrl } = sandbox;
const teams = { ...teamsSettingsOf(sandbox), standIn: { openIdMetadataUrl, tokenUrl, serviceUrl } };
const cleanUps: (() => unknown)[] = [sandbox.stop];

interface Fleet {
  site: Site;
  agents: Agents;
}

async function fleetOf(size: number, databaseUrl?: string): Promise<Fleet> {
  // The history ends a day ago, which leaves each device room for 48 more reports.
  const [site, start] = [newSite(databaseUrl), Date.now() - DAY];
  cleanUps.push(() => rmSync(site.folder, { recursive: true }));
  const context = await openSite(site);
  await seed(context, size, start);
  if (size === LARGE)
    show('Storage of 100,000 devices with 14 days', (await databaseBytes(context)) / size / KB, 'KB a device', [
      'at most',
      30,
    ]);
  await context.store.close();
  return { site, agents: agentsOf(size, start) };
}

async function serve({ site }: Fleet, name: 'server' | 'floor' = 'server'): Promise<Server> {
  const server = await startProcess(name, { ...site, teams });
  cleanUps.push(server.stop);
  if (name === 'floor') return server;
  sandbox.connect(server.url);
  await sandbox.say({ user: 'admin', conversation: 'channel', text: 'subscribe' });
  return server;
}

/** The contenders take turns, so that a change in the machine's mood meets them all. */
async function throughput(large: Fleet): Promise<void> {
  const small = await fleetOf(SMALL);
  const postgres = process.env.BENCH_DATABASE_URL ? [await fleetOf(SMALL, process.env.BENCH_DATABASE_URL)] : [];
  const contenders = [{ server: await serve(small, 'floor'), agents: agentsOf(SMALL, 0), rates: [] as number[] }];
  for (const fleet of [small, large, ...postgres])
    contenders.push({ server: await serve(fleet), agents: fleet.agents, rates: [] });
  for (let round = -1; round < ROUNDS; round++) {
    for (const { server, agents, rates } of contenders) {
      const perSecond = await flood(server.url, agents, CONNECTIONS, round < 0 ? 4 : ROUND_SECONDS);
      if (round >= 0) rates.push(perSecond);
    }
  }
  const [floor = 0, atSmall = 0, atLarge = 0, onPostgres] = contenders.map(({ rates }) => percentile(rates, 0.5));
  show('Floor', floor, 'a second');
  show('Full reports, 10,000 devices', atSmall, 'a second');
  show('  against the floor', atSmall / floor, '', ['at least', 0.4]);
  show('Full reports, 100,000 devices', atLarge, 'a second');
  show('  cost against 10,000', atSmall / atLarge, 'times', ['at most', 1.5]);
  if (onPostgres) show('Full reports, 10,000 devices, PostgreSQL on these cores', onPostgres, 'a second');
  for (const { server } of contenders) await server.stop();
}

async function queries({ site }: Fleet): Promise<void> {
  const context = await openSite(site);
  await addHistory(context);
  for (const [question, time] of await timeQuestions(context))
    show(question.slice(0, 56), time, 'ms', ['at most', 1000]);
  await context.store.close();
}

/** The targets are for the fleet's usual pace. */
function showWaits({ answers, summaries }: Waits, withTargets: boolean): void {
  const atMost = (limit: number): Target | undefined => (withTargets ? ['at most', limit] : undefined);
  show(`  chat, button or reveal, p99 of ${answers.length}`, percentile(answers, 0.99), 'ms', atMost(250));
  show(`  fleet summary, slowest of ${summaries.length}`, percentile(summaries, 1), 'ms', atMost(1000));
}

async function cadence(fleet: Fleet): Promise<void> {
  const server = await serve(fleet);
  await useBot(sandbox, LARGE, sleep(3 * SECOND));
  // The digest, the vault check and retention fall due within the measured time.
  const context = await openSite(fleet.site);
  for (const name of ['digest', 'vault', 'retention'])
    await transact(context, ({ db }) => writeMeta(db, `schedule:${name}`, Date.now() - DAY));
  await context.store.close();
  await server.vitals();
  const [started, running] = [performance.now(), keepCadence(server, fleet.agents, 90)];
  const [held, waits] = await Promise.all([running, useBot(sandbox, LARGE, running)]);
  show('100,000 devices at their cadence: reports', held.reportsPerSecond, 'a second', ['at least', 55]);
  show('  check-ins', held.checkInsPerSecond, 'a second', ['at least', 330]);
  show('  long polls', held.longPolls, '', ['at least', 4950]);
  show('  failed requests', held.failures, '', ['at most', 0]);
  show('  share of one core', (100 * held.cpu) / (performance.now() - started), '%');
  show('  peak memory', held.peakMemory / MB, 'MB', ['at most', 400]);
  show('  longest stall of the event loop', held.longestStall, 'ms', ['at most', 200]);
  showWaits(waits, true);

  const surging = surge(server.url, fleet.agents, SURGE_SECONDS);
  const [{ accepted, shed, failures }, meanwhile] = await Promise.all([surging, useBot(sandbox, LARGE, surging)]);
  show(`All 100,000 report within ${SURGE_SECONDS} seconds: accepted`, accepted);
  show('  shed with 429', shed);
  show('  failed requests', failures, '', ['at most', 0]);
  showWaits(meanwhile, false);
}

try {
  if (wanted('throughput') || wanted('queries') || wanted('cadence')) {
    const large = await fleetOf(LARGE);
    if (wanted('queries')) await queries(large);
    if (wanted('throughput')) await throughput(large);
    if (wanted('cadence')) await cadence(large);
  }
  if (wanted('largest')) {
    const stall = await stallOfLargestReport(await serve(await fleetOf(KINDS)));
    show('Largest allowed report: longest stall of the event loop', stall, 'ms', ['at most', 200]);
  }
  if (wanted('storage')) {
    const days = [60, 120, 180];
    for (const [index, bytes] of (await storageOverTime(days)).entries())
      show(`Storage after ${days[index]} days`, bytes / KB, 'KB a device', ['at most', 30]);
  }
} finally {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
}
