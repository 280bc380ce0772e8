// npm run bench [-- throughput | queries | cadence | replicas | storage | largest]. docs/performance.md says what each figure means.

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { teamsSettingsOf } from '../cli/start-demo.js';
import { startSandbox } from '../sandbox/start-sandbox.js';
import { KB } from '../services/model/bytes.js';
import { DAY, SECOND } from '../services/model/time.js';
import { cadence, type Fleet, surge } from './cadence.js';
import { KINDS } from './fleet.js';
import { newSite, openSite, type Site } from './installation.js';
import { stallOfLargestReport } from './largest-report.js';
import { percentile } from './people.js';
import { type Server, startProcess } from './processes.js';
import { addHistory, timeQuestions } from './queries.js';
import { flood } from './reports.js';
import { seed } from './seed.js';
import { show } from './show.js';
import { databaseBytes, storageOverTime } from './storage.js';

const [SMALL, MEDIUM, LARGE] = [10_000, 100_000, 250_000];
const [CONNECTIONS, WARM_UP_SECONDS, ROUNDS, ROUND_SECONDS] = [32, 20, 5, 5];
/** Agents run every five minutes, so that is how a fleet comes back. One minute is far harder. */
const SURGE_SECONDS = [300, 60];
const POSTGRES = process.env.BENCH_DATABASE_URL;
const wanted = (part: string): boolean => process.argv.length === 2 || process.argv.includes(part);

const sandbox = await startSandbox({ port: 0 });
const { openIdMetadataUrl, tokenUrl, serviceUrl } = sandbox;
const teams = { ...teamsSettingsOf(sandbox), standIn: { openIdMetadataUrl, tokenUrl, serviceUrl } };
const receiver = createServer((request, response) => request.resume().on('end', () => response.end()));
await once(receiver.listen(0, '127.0.0.1'), 'listening');
const webhookUrl = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`;
const cleanUps: (() => unknown)[] = [sandbox.stop, () => receiver.close().closeAllConnections()];

/** A database of its own on the server that BENCH_DATABASE_URL names. */
async function newDatabase(server: string): Promise<string> {
  const [name, url] = [`drivewarden_bench_${randomBytes(4).toString('hex')}`, new URL(server)];
  const client = new pg.Client(server);
  await client.connect();
  await client.query(`create database ${name}`);
  cleanUps.push(() => client.query(`drop database ${name} with (force)`).then(() => client.end()));
  url.pathname = name;
  return url.href;
}

async function fleetOf(size: number, postgres?: string): Promise<Fleet> {
  // The history ends a day ago, which leaves each device room for 48 more reports.
  const [site, start] = [newSite(postgres && (await newDatabase(postgres)), webhookUrl), Date.now() - DAY];
  cleanUps.push(() => rmSync(site.folder, { recursive: true }));
  const context = await openSite(site);
  await seed(context, size, start);
  if (size === LARGE && !postgres)
    show('Storage with 14 days of history', (await databaseBytes(context)) / size / KB, 'KB a device', ['at most', 30]);
  await context.store.close();
  return { site, agents: { size, start, sent: 0 } };
}

async function serve({ site }: Fleet, name: 'server' | 'floor' = 'server'): Promise<Server> {
  const server = await startProcess(name, { ...site, teams });
  cleanUps.push(server.stop);
  if (name === 'floor') return server;
  sandbox.connect(server.url);
  await sandbox.say({ user: 'admin', conversation: 'channel', text: 'subscribe' });
  await untilQuiet(site);
  return server;
}

/** The new subscription and the webhook first get every open alert, which is not what is to be measured. */
async function untilQuiet(site: Site): Promise<void> {
  const { db, store } = await openSite(site);
  const unrouted = db.selectFrom('alerts').select('id').where('route_at', '=', 0).limit(1);
  do {
    await sleep(2 * SECOND);
    await store.write((writer) => writer.deleteFrom('webhook_events').execute());
  } while (await unrouted.executeTakeFirst());
  await store.close();
}

/** The contenders take turns, so that a change in the machine's mood meets them all. */
async function throughput(large: Fleet | undefined): Promise<void> {
  const small = await fleetOf(SMALL);
  const postgres = POSTGRES ? await fleetOf(SMALL, POSTGRES) : undefined;
  const contenders = [
    { fleet: { ...small, agents: { ...small.agents } }, server: await serve(small, 'floor'), rates: [] as number[] },
  ];
  for (const fleet of [small, large, postgres])
    if (fleet) contenders.push({ fleet, server: await serve(fleet), rates: [] });
  for (let round = -1; round < ROUNDS; round++) {
    for (const { server, fleet, rates } of contenders) {
      const perSecond = await flood(server.url, fleet.agents, CONNECTIONS, round < 0 ? WARM_UP_SECONDS : ROUND_SECONDS);
      if (round >= 0) rates.push(perSecond);
    }
  }
  const rateOf = (wanted?: Fleet): number =>
    percentile(contenders.find(({ fleet }) => fleet === wanted)?.rates ?? [], 0.5);
  const floor = rateOf(contenders[0]?.fleet);
  show('Floor', floor, 'a second');
  show('Reports, 10,000 devices', rateOf(small), 'a second');
  show('  against the floor', rateOf(small) / floor, '', ['at least', 0.55]);
  if (large) show('Reports, 250,000 devices', rateOf(large), 'a second');
  if (large) show('  cost against 10,000', rateOf(small) / rateOf(large), 'times', ['at most', 1.5]);
  if (postgres) show('Reports, 10,000 devices, PostgreSQL on these cores', rateOf(postgres), 'a second');
  if (postgres) show('  against SQLite', rateOf(postgres) / rateOf(small), '', ['at least', 0.6]);
  for (const { server } of contenders) await server.stop();
}

async function queries({ site }: Fleet): Promise<void> {
  const context = await openSite(site);
  await addHistory(context);
  for (const [question, time] of await timeQuestions(context))
    show(question.slice(0, 56), time, 'ms', ['at most', 1000]);
  await context.store.close();
}

try {
  if (wanted('queries')) await queries(await fleetOf(MEDIUM));
  const large = wanted('cadence') ? await fleetOf(LARGE) : undefined;
  if (wanted('throughput')) await throughput(large);
  if (large) {
    const server = await serve(large);
    await cadence(sandbox, large, [server]);
    for (const seconds of SURGE_SECONDS) await surge(sandbox, large, server, seconds);
    await server.stop();
  }
  if (POSTGRES && wanted('replicas')) {
    const fleet = await fleetOf(LARGE, POSTGRES);
    const servers = [await serve(fleet), await serve(fleet)];
    sandbox.connect(servers.map(({ url }) => url));
    await cadence(sandbox, fleet, servers);
    for (const server of servers) await server.stop();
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
