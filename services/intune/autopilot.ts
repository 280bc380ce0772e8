// Starting an Autopilot import, and telling people how it went.

import { SYSTEM } from '../access/actors.js';
import { authorizeGlobal } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { writeAudit } from '../audit/write.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import { postNotice, tellConversations } from '../outbox/notices.js';
import type { Notice } from '../outbox/types.js';
import { allTenants, type Tenant } from '../settings/tenants.js';
import { type Context, graphOf, type Reader, type Transaction, transact } from '../store/context.js';
import { perTenant, type Run, readMeta, writeMeta } from '../store/meta.js';
import type { Row } from '../store/tables.js';
import { importBatches } from './autopilot-batches.js';
import { meaningOf } from './autopilot-errors.js';
import { hashIdOf, queuedFor, tenantOfHash } from './hardware-hashes.js';
import { authorizeRun, type Errand, openRuns, underWaySince } from './runs.js';
import { problemOf, type Steps } from './steps.js';
import { about } from './sync-status.js';

export type HashState = Row<'hardware_hashes'>['state'];

export interface Tally extends Record<HashState, number> {
  /** The first of those that failed. */
  failures: { serial: string; meaning: string }[];
  /** Why the import stopped early. */
  problem: string | null;
}

export const stateWords: Record<HashState, string> = {
  imported: 'imported',
  registered: 'already registered',
  failed: 'failed',
  sending: 'in progress',
  waiting: 'waiting',
};

const SHOWN_FAILURES = 200;

/** Of all hashes, or of those that a tenant's run saw to their end and those that are left. */
async function tally({ db }: Reader, problem: string | null, run?: Run & { tenantId: string | null }): Promise<Tally> {
  const all = db.selectFrom('hardware_hashes');
  const hashes = run
    ? all
        .where((eb) => eb('state', 'in', ['waiting', 'sending']).or('run_id', '=', run.id))
        .where(queuedFor(run.tenantId))
    : all;
  const groups = await hashes
    .select(['state', (eb) => eb.fn.countAll<number>().as('count')])
    .groupBy('state')
    .execute();
  const counts = { imported: 0, registered: 0, failed: 0, sending: 0, waiting: 0 };
  for (const { state, count } of groups) counts[state] = count;
  const failed = hashes.select(['serial', 'error_code', 'error_name']).where('state', '=', 'failed');
  const failures = await failed.orderBy('id').limit(SHOWN_FAILURES).execute();
  return { ...counts, failures: failures.map((hash) => ({ serial: hash.serial, meaning: meaningOf(hash) })), problem };
}

export function describeTally(counts: Tally): string {
  const parts = Object.entries(stateWords).flatMap(([state, words]) => {
    const count = counts[state as HashState];
    return count > 0 ? `${count.toLocaleString('en-US')} ${words}` : [];
  });
  return parts.length > 0 ? `${parts.join(', ')}.` : 'No hardware hashes are waiting.';
}

/** Devices that failed alike share lines, so that a card has room for every cause. */
export function failureLines({ failures, failed }: Tally): string[] {
  const causes = [...new Set(failures.map(({ meaning }) => meaning))].map((meaning) => {
    const serials = failures.filter((failure) => failure.meaning === meaning).map(({ serial }) => serial);
    const more = serials.length > 5 ? ` and ${failed > failures.length ? 'more' : `${serials.length - 5} more`}` : '';
    return [meaning, `Serial: ${serials.slice(0, 5).join(', ')}${more}`];
  });
  const advice = '"drivewarden autopilot list --state failed" shows them all, and "autopilot retry" queues them again.';
  return failed > 0 ? [...causes.flat(), advice] : [];
}

/** The sum of several tenants' imports. */
export function totalTally(imports: { tenant: Tenant; result: Tally | Failure }[]): Tally {
  const total: Tally = { imported: 0, registered: 0, failed: 0, sending: 0, waiting: 0, failures: [], problem: null };
  const problems: string[] = [];
  for (const { tenant, result } of imports) {
    const problem = result instanceof Failure ? result.message : result.problem;
    if (problem) problems.push(about(tenant, problem));
    if (result instanceof Failure) continue;
    for (const state of Object.keys(stateWords) as HashState[]) total[state] += result[state];
    total.failures.push(...result.failures);
  }
  return { ...total, problem: problems.join(' ') || null };
}

async function* work(context: Context, graph: Graph, { id: tenantId }: Tenant, run: Run): Steps<Tally> {
  const problem = yield* problemOf(importBatches({ context, graph, tenantId, runId: run.id }));
  return tally(context, problem, { ...run, tenantId });
}

async function conclude(tx: Transaction, tenant: Tenant, run: Run, result: Tally): Promise<void> {
  const { problem, imported, registered, failed } = result;
  const text = about(tenant, [describeTally(result), problem].filter(Boolean).join(' '));
  await writeMeta(tx.db, perTenant('autopilot-problem', tenant.id), problem);
  await writeAudit(tx, SYSTEM, { action: 'autopilot.import', outcome: problem ? 'failed' : 'ok', detail: text });
  const ended = imported + registered + failed;
  if (ended === 0 && !problem) return;
  const notice: Notice = {
    title: `Autopilot import ${problem ? 'stopped' : 'finished'}`,
    text,
    lines: failureLines(result),
  };
  // A schedule meets the same problem every time, and once a day is enough to hear of it.
  const routine = ended === 0 && run.conversations.length === 0;
  const id = `${perTenant('autopilot', tenant.id)}:${routine ? Math.floor(tx.clock() / DAY) : run.id}`;
  await postNotice(tx, id, tenant, notice);
  await tellConversations(tx, id, run.conversations, notice);
}

export const autopilotImport: Errand<Tally> = { action: 'autopilot.import', tenants: allTenants, work, conclude };

async function withWork({ db }: Reader, tenants: Tenant[]): Promise<Tenant[]> {
  const all = db.selectFrom('hardware_hashes').select('id');
  const open = await all.where('state', 'in', ['waiting', 'sending']).execute();
  const staged = await all.where('staged_id', 'is not', null).execute();
  const busy = new Set([...open, ...staged].map(({ id }) => tenantOfHash(id)));
  return tenants.filter(({ id }) => busy.has(id));
}

export async function requestImport(context: Context, actor: Actor): Promise<'started' | 'joined' | 'idle'> {
  const tenants = await withWork(context, await authorizeRun(context, actor, autopilotImport));
  return tenants.length > 0 ? openRuns(context, actor, autopilotImport, tenants) : 'idle';
}

export async function scheduleImport(context: Context): Promise<void> {
  const tenants = allTenants(context.config).filter(({ id }) => graphOf(context, id));
  await openRuns(context, SYSTEM, autopilotImport, await withWork(context, tenants));
}

export async function autopilotStatus(
  context: Context,
  actor: Actor,
): Promise<Tally & { underWaySince: number | null }> {
  await authorizeGlobal(context, actor, { action: 'autopilot.read' });
  const problems: string[] = [];
  for (const tenant of allTenants(context.config)) {
    const problem = await readMeta(context.db, perTenant('autopilot-problem', tenant.id));
    if (problem) problems.push(about(tenant, problem));
  }
  return {
    ...(await tally(context, problems.join(' ') || null)),
    underWaySince: await underWaySince(context, autopilotImport),
  };
}

export async function listHashes(
  context: Context,
  actor: Actor,
  state?: HashState,
): Promise<
  Pick<
    Row<'hardware_hashes'>,
    'id' | 'serial' | 'state' | 'group_tag' | 'assigned_user' | 'added_at' | 'error_code' | 'error_name'
  >[]
> {
  await authorizeGlobal(context, actor, { action: 'autopilot.read' });
  const all = context.db
    .selectFrom('hardware_hashes')
    .select(['id', 'serial', 'state', 'group_tag', 'assigned_user', 'added_at', 'error_code', 'error_name']);
  return (state ? all.where('state', '=', state) : all).orderBy('id').execute();
}

/** Queues again the named devices, whatever their outcome was, or else all that failed. Gives how many. */
export async function retryHashes(context: Context, actor: Actor, serials: string[]): Promise<number> {
  const event = { action: 'autopilot.retry' };
  await authorizeGlobal(context, actor, event);
  const idsOf = (serial: string): string[] => allTenants(context.config).map(({ id }) => hashIdOf(id, serial));
  const ids = serials.flatMap(idsOf);
  return transact(context, async (tx) => {
    const ended = tx.db.updateTable('hardware_hashes').where('state', 'not in', ['waiting', 'sending']);
    const queued = await (ids.length > 0 ? ended.where('id', 'in', ids) : ended.where('state', '=', 'failed'))
      .set({ state: 'waiting', error_code: null, error_name: null })
      .returning('id')
      .execute();
    const unknown = serials.find((serial) => !queued.some(({ id }) => idsOf(serial).includes(id)));
    if (unknown !== undefined)
      throw new Failure(
        'not-found',
        `No import of ${unknown} has ended. "drivewarden autopilot list" shows the serial numbers.`,
      );
    if (queued.length > 0)
      await writeAudit(tx, actor, { ...event, detail: serials.join(', ') || plural(queued.length, 'failed device') });
    return queued.length;
  });
}
