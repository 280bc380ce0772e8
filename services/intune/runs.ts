// One run of an errand at a time in each tenant, among all replicas and commands. A run stays on record until it has
// ended, so after a restart it is begun again: an errand must be safe to repeat.

import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { MINUTE, SECOND } from '../model/time.js';
import { tellConversations } from '../outbox/notices.js';
import type { Config } from '../settings/config.js';
import { type Tenant, tenantName, tenantNamed } from '../settings/tenants.js';
import { advisoryLock, type Context, graphOf, type Reader, type Transaction, transact } from '../store/context.js';
import { holdLease, releaseLease } from '../store/leases.js';
import { perTenant, type Run, readMeta, readRuns, writeMeta } from '../store/meta.js';
import { allEnded, type Steps } from './steps.js';

export interface Errand<Result> {
  /** Its name in the audit log too. */
  action: string;
  tenants(config: Config): Tenant[];
  work(context: Context, graph: Graph, tenant: Tenant, run: Run): Steps<Result>;
  /** Commits together with the record of the run's first long pause. */
  paused?(tx: Transaction, run: Run): Promise<void>;
  /** Commits together with the end of the run, which is off the record by then. */
  conclude(tx: Transaction, tenant: Tenant, run: Run, result: Result): Promise<void>;
}

type Named = Pick<Errand<unknown>, 'action'>;

/** This process's part in an errand in one tenant. */
interface Worker {
  holder: string;
  leaseUntil: number;
  pausedUntil: number;
  cursor: { runId: string; organization: string; steps: Steps<unknown> } | null;
}

const LEASE = 2 * MINUTE;
const RENEW_AFTER = 20 * SECOND;
/** How long one call goes on taking steps, which is about how long a shutdown waits for it. */
const SLICE = 0.8 * SECOND;
/** A pause of this length goes on record, so that people can see why the run takes so long. */
const LONG_PAUSE = MINUTE;
const workers = new WeakMap<Context, Map<string, Worker>>();

function workerOf(context: Context, action: string): Worker {
  const all = workers.get(context) ?? new Map<string, Worker>();
  const worker = all.get(action) ?? { holder: randomUUID(), leaseUntil: 0, pausedUntil: 0, cursor: null };
  workers.set(context, all.set(action, worker));
  return worker;
}

async function holds(context: Context, action: string, worker: Worker): Promise<boolean> {
  const now = context.clock();
  if (now < worker.leaseUntil - LEASE + RENEW_AFTER) return true;
  // Another process may have worked meanwhile, so what this one remembers no longer counts.
  if (now >= worker.leaseUntil) worker.cursor = null;
  worker.leaseUntil = (await holdLease(context, action, worker.holder, LEASE)) ? now + LEASE : 0;
  return worker.leaseUntil > 0;
}

export const runOf = async ({ db }: Reader, { action }: Named, tenantId: string | null = null): Promise<Run | null> =>
  (await readMeta(db, `run:${perTenant(action, tenantId)}`)) ?? null;

/** When the oldest run that has not ended was asked for. */
export async function underWaySince({ db }: Reader, { action }: Named): Promise<number | null> {
  const times = [...(await readRuns(db, action)).values()].map(({ askedAt }) => askedAt);
  return times.length > 0 ? Math.min(...times) : null;
}

/** Gives the tenants that the errand is to run in: all, or that of one organization. */
export async function authorizeRun(
  context: Context,
  actor: Actor,
  errand: Errand<unknown>,
  organization?: string,
): Promise<Tenant[]> {
  await authorizeGlobal(context, actor, { action: errand.action });
  const all = errand.tenants(context.config);
  const tenants = organization ? [tenantNamed(all, organization)] : all;
  if (tenants.length === 0)
    throw new Failure('setup', 'intune.syncOwnTenant is off, and no organization has a tenantId.');
  if (tenants.every(({ id }) => graphOf(context, id))) return tenants;
  const fix = 'Set MicrosoftAppId, MicrosoftAppTenantId and MicrosoftAppPassword as for "serve". A demo has none.';
  throw new Failure('setup', `That needs Microsoft Graph credentials. ${fix}`);
}

/** Leaves the work to the schedule. Someone who asks while a run is under way hears of that one's end. */
export function openRuns(
  context: Context,
  actor: Actor,
  errand: Named,
  tenants: Tenant[],
): Promise<'started' | 'joined'> {
  const { action } = errand;
  return transact(context, async (tx) => {
    await advisoryLock(tx, action);
    const started: Tenant[] = [];
    for (const tenant of tenants) {
      const underWay = await runOf(tx, errand, tenant.id);
      const run = underWay ?? { id: randomUUID(), askedAt: tx.clock(), conversations: [] };
      const conversations = [...new Set(run.conversations.concat(actor.conversation?.id ?? []))];
      await writeMeta(tx.db, `run:${perTenant(action, tenant.id)}`, { ...run, conversations });
      if (!underWay) started.push(tenant);
    }
    if (started.length === 0) return 'joined';
    const names = started.some(({ id }) => id) ? ` for ${started.map(tenantName).join(', ')}` : '';
    await writeAudit(tx, actor, { action, detail: `started${names}` });
    return 'started';
  });
}

/** Changes the record of a run, unless that run has ended meanwhile. */
function amendRun(
  context: Context,
  { action }: Named,
  name: string,
  run: Run,
  change: (tx: Transaction, latest: Run) => Promise<void>,
): Promise<void> {
  return transact(context, async (tx) => {
    await advisoryLock(tx, action);
    const latest = await readMeta(tx.db, `run:${name}`);
    if (latest?.id === run.id) await change(tx, latest);
  });
}

/** Works for a moment on a tenant's open run, if it has one and no other process has that. Gives its result when it ends. */
export async function advanceIn<Result>(
  context: Context,
  errand: Errand<Result>,
  tenant: Tenant,
): Promise<Result | undefined> {
  const { clock } = context;
  const [name, graph] = [perTenant(errand.action, tenant.id), graphOf(context, tenant.id)];
  const run = graph && (await runOf(context, errand, tenant.id));
  const worker = workerOf(context, name);
  if (!graph || !run || !(await holds(context, name, worker))) return undefined;
  const { organization } = tenant;
  if (worker.cursor?.runId !== run.id || worker.cursor.organization !== organization)
    worker.cursor = { runId: run.id, organization, steps: errand.work(context, graph, tenant, run) };
  const steps = worker.cursor.steps as Steps<Result>;
  try {
    for (const end = performance.now() + SLICE; performance.now() < end && clock() >= worker.pausedUntil; ) {
      const step = await steps.next();
      if (step.done) {
        await amendRun(context, errand, name, run, async (tx, latest) => {
          await writeMeta(tx.db, `run:${name}`, null);
          await errand.conclude(tx, tenant, latest, step.value);
        });
        workers.get(context)?.delete(name);
        await releaseLease(context, name, worker.holder);
        return step.value;
      }
      const pausedUntil = clock() + step.value;
      worker.pausedUntil = pausedUntil;
      if (step.value >= LONG_PAUSE)
        await amendRun(context, errand, name, run, async (tx, latest) => {
          await writeMeta(tx.db, `run:${name}`, { ...latest, pausedUntil });
          if (latest.pausedUntil === undefined) await errand.paused?.(tx, latest);
        });
      await nextTurn();
    }
    return undefined;
  } catch (error) {
    Object.assign(worker, { cursor: null, pausedUntil: clock() + MINUTE });
    throw error;
  }
}

/** Works for a moment in every tenant at once. The run of a tenant that has left the settings is dropped. */
export async function advanceRun<Result>(context: Context, errand: Errand<Result>): Promise<void> {
  const runs = [...(await readRuns(context.db, errand.action))];
  const tenants = runs.length > 0 ? errand.tenants(context.config) : [];
  await allEnded<unknown>(
    runs.map(([name, run]) => {
      const tenant = tenants.find(({ id }) => perTenant(errand.action, id) === name);
      if (tenant) return advanceIn(context, errand, tenant);
      return amendRun(context, errand, name, run, async (tx, { conversations }) => {
        await writeMeta(tx.db, `run:${name}`, null);
        const text = 'A tenant was removed from the settings, so the work in it has stopped.';
        await tellConversations(tx, `dropped:${run.id}`, conversations, { title: 'Tenant removed', text });
      });
    }),
  );
}

async function finishIn<Result>(
  context: Context,
  actor: Actor,
  errand: Errand<Result>,
  tenant: Tenant,
): Promise<Result> {
  const name = perTenant(errand.action, tenant.id);
  const worker = workerOf(context, name);
  const taken = (): Failure =>
    new Failure('conflict', 'Another process is doing that now. If it was stopped, try again in two minutes.');
  if (!(await holds(context, name, worker))) throw taken();
  await openRuns(context, actor, errand, [tenant]);
  for (;;) {
    const result = await advanceIn(context, errand, tenant);
    if (result !== undefined) return result;
    if (worker.leaseUntil <= context.clock() || !(await runOf(context, errand, tenant.id))) throw taken();
    await sleep(Math.max(0, Math.min(SECOND, worker.pausedUntil - context.clock())));
  }
}

/**
 * For the command line. If the command is interrupted, a running server takes the runs over. Of several tenants, one that
 * another process is working in gives a `Failure` as its result.
 */
export async function runToEnd<Result>(
  context: Context,
  actor: Actor,
  errand: Errand<Result>,
  organization?: string,
): Promise<{ tenant: Tenant; result: Result | Failure }[]> {
  const tenants = await authorizeRun(context, actor, errand, organization);
  const kept = (error: unknown): Failure | Promise<never> =>
    error instanceof Failure && tenants.length > 1 ? error : Promise.reject(error);
  return allEnded(
    tenants.map(async (tenant) => ({ tenant, result: await finishIn(context, actor, errand, tenant).catch(kept) })),
  );
}
