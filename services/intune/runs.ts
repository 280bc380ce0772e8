// One run of an errand at a time, among all replicas and commands. A run stays on record until it has ended,
// so after a restart it is begun again: an errand must be safe to repeat.
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { MINUTE, SECOND } from '../model/time.js';
import { advisoryLock, type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { holdLease, releaseLease } from '../store/leases.js';
import { type Run, readMeta, writeMeta } from '../store/meta.js';
import type { Steps } from './steps.js';

export interface Errand<Result> {
  /** Its name in the audit log too. */
  action: string;
  work(context: Context, graph: Graph, run: Run): Steps<Result>;
  /** Commits together with the end of the run. */
  conclude(tx: Transaction, run: Run, result: Result): Promise<void>;
}

/** This process's part in an errand. */
interface Worker {
  holder: string;
  leaseUntil: number;
  pausedUntil: number;
  cursor: { runId: string; steps: Steps<unknown> } | null;
}

const LEASE = 2 * MINUTE;
const RENEW_AFTER = 20 * SECOND;
/** How long one call goes on taking steps, which is about how long a shutdown waits for it. */
const SLICE = 0.8 * SECOND;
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

export const runOf = async ({ db }: Reader, { action }: { action: string }): Promise<Run | null> =>
  (await readMeta(db, `run:${action}`)) ?? null;

export async function authorizeRun(context: Context, actor: Actor, { action }: { action: string }): Promise<void> {
  await authorizeGlobal(context, actor, { action });
  if (context.graph) return;
  const fix = 'Set MicrosoftAppId, MicrosoftAppTenantId and MicrosoftAppPassword as for "serve". A demo has none.';
  throw new Failure('setup', `That needs Microsoft Graph credentials. ${fix}`);
}

/** Leaves the work to the schedule. Someone who asks while a run is under way hears of that one's end. */
export function openRun(context: Context, actor: Actor, errand: { action: string }): Promise<'started' | 'joined'> {
  const { action } = errand;
  return transact(context, async (tx) => {
    await advisoryLock(tx, action);
    const underWay = await runOf(tx, errand);
    const run = underWay ?? { id: randomUUID(), askedAt: tx.clock(), conversations: [] };
    const conversations = [...new Set(run.conversations.concat(actor.conversation?.id ?? []))];
    await writeMeta(tx.db, `run:${action}`, { ...run, conversations });
    if (!underWay) await writeAudit(tx, actor, { action, detail: 'started' });
    return underWay ? 'joined' : 'started';
  });
}

async function closeRun<Result>(context: Context, errand: Errand<Result>, run: Run, result: Result): Promise<void> {
  await transact(context, async (tx) => {
    await advisoryLock(tx, errand.action);
    const latest = await runOf(tx, errand);
    if (latest?.id !== run.id) return;
    await errand.conclude(tx, latest, result);
    await writeMeta(tx.db, `run:${errand.action}`, null);
  });
}

/** Works for a moment on the open run, if there is one and no other process has it. Gives its result when it ends. */
export async function advanceRun<Result>(context: Context, errand: Errand<Result>): Promise<Result | undefined> {
  const { graph, clock } = context;
  const run = graph && (await runOf(context, errand));
  const worker = workerOf(context, errand.action);
  if (!graph || !run || !(await holds(context, errand.action, worker))) return undefined;
  if (worker.cursor?.runId !== run.id) worker.cursor = { runId: run.id, steps: errand.work(context, graph, run) };
  const steps = worker.cursor.steps as Steps<Result>;
  try {
    for (const end = performance.now() + SLICE; performance.now() < end && clock() >= worker.pausedUntil; ) {
      const step = await steps.next();
      if (step.done) {
        await closeRun(context, errand, run, step.value);
        workers.get(context)?.delete(errand.action);
        await releaseLease(context, errand.action, worker.holder);
        return step.value;
      }
      worker.pausedUntil = clock() + step.value;
      await nextTurn();
    }
    return undefined;
  } catch (error) {
    Object.assign(worker, { cursor: null, pausedUntil: clock() + MINUTE });
    throw error;
  }
}

/** For the command line. If the command is interrupted, a running server takes the run over. */
export async function runToEnd<Result>(context: Context, actor: Actor, errand: Errand<Result>): Promise<Result> {
  await authorizeRun(context, actor, errand);
  const worker = workerOf(context, errand.action);
  const taken = (): Failure =>
    new Failure('conflict', 'Another process is doing that now. If it was stopped, try again in two minutes.');
  if (!(await holds(context, errand.action, worker))) throw taken();
  await openRun(context, actor, errand);
  for (;;) {
    const result = await advanceRun(context, errand);
    if (result !== undefined) return result;
    if (worker.leaseUntil <= context.clock()) throw taken();
    await sleep(Math.max(0, Math.min(SECOND, worker.pausedUntil - context.clock())));
  }
}
