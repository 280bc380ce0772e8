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
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { type Run, readMeta, writeMeta } from '../store/meta.js';
import type { Row } from '../store/tables.js';
import { importBatches } from './autopilot-batches.js';
import { meaningOf } from './autopilot-errors.js';
import { authorizeRun, type Errand, openRun, runOf } from './runs.js';
import { problemOf, type Steps } from './steps.js';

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

/** Of all hashes, or of those that a run saw to their end and those that are left. */
async function tally({ db }: Reader, problem: string | null, run?: Run): Promise<Tally> {
  const all = db.selectFrom('hardware_hashes');
  const hashes = run ? all.where((eb) => eb('state', 'in', ['waiting', 'sending']).or('run_id', '=', run.id)) : all;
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

async function* work(context: Context, graph: Graph, run: Run): Steps<Tally> {
  return tally(context, yield* problemOf(importBatches({ context, graph, runId: run.id })), run);
}

async function conclude(tx: Transaction, run: Run, result: Tally): Promise<void> {
  const { problem, imported, registered, failed } = result;
  const text = [describeTally(result), problem].filter(Boolean).join(' ');
  await writeMeta(tx.db, 'autopilot-problem', problem);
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
  const id = `autopilot:${routine ? Math.floor(tx.clock() / DAY) : run.id}`;
  await postNotice(tx, id, tx.config.intune, notice);
  await tellConversations(tx, id, run.conversations, notice);
}

export const autopilotImport: Errand<Tally> = { action: 'autopilot.import', work, conclude };

async function hasWork({ db }: Reader): Promise<boolean> {
  const any = db.selectFrom('hardware_hashes').select('id').limit(1);
  const open = await any.where('state', 'in', ['waiting', 'sending']).executeTakeFirst();
  return (open ?? (await any.where('staged_id', 'is not', null).executeTakeFirst())) !== undefined;
}

export async function requestImport(context: Context, actor: Actor): Promise<'started' | 'joined' | 'idle'> {
  await authorizeRun(context, actor, autopilotImport);
  return (await hasWork(context)) ? openRun(context, actor, autopilotImport) : 'idle';
}

export async function scheduleImport(context: Context): Promise<void> {
  if (context.graph && (await hasWork(context))) await openRun(context, SYSTEM, autopilotImport);
}

export async function autopilotStatus(
  context: Context,
  actor: Actor,
): Promise<Tally & { underWaySince: number | null }> {
  await authorizeGlobal(context, actor, { action: 'autopilot.read' });
  const problem = (await readMeta(context.db, 'autopilot-problem')) ?? null;
  return {
    ...(await tally(context, problem)),
    underWaySince: (await runOf(context, autopilotImport))?.askedAt ?? null,
  };
}

export async function listHashes(
  context: Context,
  actor: Actor,
  state?: HashState,
): Promise<
  Pick<
    Row<'hardware_hashes'>,
    'serial' | 'state' | 'group_tag' | 'assigned_user' | 'added_at' | 'error_code' | 'error_name'
  >[]
> {
  await authorizeGlobal(context, actor, { action: 'autopilot.read' });
  const all = context.db
    .selectFrom('hardware_hashes')
    .select(['serial', 'state', 'group_tag', 'assigned_user', 'added_at', 'error_code', 'error_name']);
  return (state ? all.where('state', '=', state) : all).orderBy('id').execute();
}

/** Queues again the named devices, whatever their outcome was, or else all that failed. Gives how many. */
export async function retryHashes(context: Context, actor: Actor, serials: string[]): Promise<number> {
  const event = { action: 'autopilot.retry' };
  await authorizeGlobal(context, actor, event);
  const ids = serials.map((serial) => serial.trim().toLowerCase());
  return transact(context, async (tx) => {
    const ended = tx.db.updateTable('hardware_hashes').where('state', 'not in', ['waiting', 'sending']);
    const queued = await (ids.length > 0 ? ended.where('id', 'in', ids) : ended.where('state', '=', 'failed'))
      .set({ state: 'waiting', error_code: null, error_name: null })
      .returning('id')
      .execute();
    const unknown = serials.find((_, n) => !queued.some(({ id }) => id === ids[n]));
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
