// Takes the waiting hashes through Autopilot's staging area. All progress is in the table, so it resumes anywhere.

import { z } from 'zod';
import { isMissing } from '../graph/client.js';
import type { Graph } from '../graph/types.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { HOUR, SECOND } from '../model/time.js';
import { type Context, transact } from '../store/context.js';
import type { Row } from '../store/tables.js';
import { ALREADY_REGISTERED, TIMED_OUT, VANISHED } from './autopilot-errors.js';
import { hashIdOf, queuedFor } from './hardware-hashes.js';
import { patiently, type Steps } from './steps.js';

type Hash = Row<'hardware_hashes'>;
type Outcome = Pick<Hash, 'state'> & Partial<Pick<Hash, 'error_code' | 'error_name'>>;

interface Import {
  context: Context;
  graph: Graph;
  tenantId: string | null;
  runId: string;
}

const MAX_BATCH = 175;
const POLL_EVERY = 30 * SECOND;
const GIVE_UP_AFTER = 3 * HOUR;
const STAGING = '/v1.0/deviceManagement/importedWindowsAutopilotDeviceIdentities';
const permission = 'DeviceManagementServiceConfig.ReadWrite.All';

const entrySchema = z.object({ id: z.string().min(1), serialNumber: z.string(), importId: z.string().nullish() });
const progressSchema = z.object({
  state: z.object({
    deviceImportStatus: z.string(),
    deviceErrorCode: z.int().nullish(),
    deviceErrorName: z.string().nullish(),
  }),
});

const isRejection = (error: unknown): error is Failure => error instanceof Failure && error.code === 'invalid';
const pathOf = (stagedId: string | null): string => `${STAGING}/${encodeURIComponent(stagedId ?? '')}`;

async function update({ context }: Import, { id }: Pick<Hash, 'id'>, changes: Partial<Hash>): Promise<void> {
  await transact(context, ({ db }) => db.updateTable('hardware_hashes').set(changes).where('id', '=', id).execute());
}

const underWay = ({ context, tenantId }: Import): Promise<Hash[]> =>
  context.db
    .selectFrom('hardware_hashes')
    .selectAll()
    .where('state', '=', 'sending')
    .where(queuedFor(tenantId))
    .orderBy('id')
    .execute();

const unstaged = async (job: Import): Promise<Hash[]> =>
  (await underWay(job)).filter(({ staged_id }) => staged_id === null);

async function noteStaged(job: Import, hashes: Hash[], entries: z.infer<typeof entrySchema>[]): Promise<void> {
  const sent_at = job.context.clock();
  const ids = new Map(entries.map(({ serialNumber, id }) => [hashIdOf(job.tenantId, serialNumber), id]));
  const staged = hashes.filter(({ id }) => ids.has(id));
  await Promise.all(staged.map((hash) => update(job, hash, { staged_id: ids.get(hash.id), sent_at })));
}

const entriesIn = (items: unknown[]): z.infer<typeof entrySchema>[] =>
  items.flatMap((item) => entrySchema.safeParse(item).data ?? []);

/** An earlier request may have arrived although its reply did not. Its entries carry the ID of their run. */
async function findLostEntries(job: Import): Promise<void> {
  const hashes = await unstaged(job);
  if (hashes.length === 0) return;
  const runIds = new Set(hashes.map(({ run_id }) => run_id));
  for await (const page of job.graph.pages({ path: STAGING, permission }))
    await noteStaged(
      job,
      hashes,
      entriesIn(page).filter(({ importId }) => importId && runIds.has(importId)),
    );
}

async function post(job: Import, hashes: Hash[]): Promise<void> {
  const importedWindowsAutopilotDeviceIdentities = hashes.map((hash) => ({
    serialNumber: hash.serial,
    hardwareIdentifier: hash.hash,
    importId: hash.run_id,
    productKey: hash.product_key ?? undefined,
    groupTag: hash.group_tag ?? undefined,
    assignedUserPrincipalName: hash.assigned_user ?? undefined,
  }));
  const body = { importedWindowsAutopilotDeviceIdentities };
  const reply = await job.graph.request({ method: 'POST', path: `${STAGING}/import`, body, permission });
  await noteStaged(
    job,
    hashes,
    entriesIn(z.object({ value: z.array(z.unknown()) }).safeParse(reply).data?.value ?? []),
  );
}

/** One bad entry makes Graph reject a whole request, so a rejected one is halved until that entry stands alone. */
async function* stage(job: Import, ids: string[]): Steps {
  try {
    yield* patiently(async () => {
      await findLostEntries(job);
      const hashes = (await unstaged(job)).filter(({ id }) => ids.includes(id));
      if (hashes.length > 0) await post(job, hashes);
    });
  } catch (error) {
    if (!isRejection(error)) throw error;
    const [id, another] = ids;
    if (id && !another)
      return await update(job, { id }, { state: 'failed', error_name: error.message, run_id: job.runId });
    yield* stage(job, ids.slice(0, ids.length >> 1));
    yield* stage(job, ids.slice(ids.length >> 1));
  }
}

/** Undefined while Autopilot is still at work on it. */
async function outcomeOf({ context, graph }: Import, hash: Hash): Promise<Outcome | undefined> {
  const vanished = { state: 'failed', error_name: VANISHED } as const;
  if (hash.staged_id === null) return vanished;
  try {
    const state = progressSchema.safeParse(await graph.request({ path: pathOf(hash.staged_id), permission })).data
      ?.state;
    if (state?.deviceImportStatus === 'complete') return { state: 'imported' };
    if (state?.deviceErrorCode === ALREADY_REGISTERED) return { state: 'registered' };
    if (state?.deviceImportStatus === 'error') {
      const error_name = cleanText(state.deviceErrorName ?? '', 100) || null;
      return { state: 'failed', error_code: state.deviceErrorCode || null, error_name };
    }
  } catch (error) {
    if (isMissing(error)) return vanished;
    throw error;
  }
  return context.clock() - (hash.sent_at ?? 0) < GIVE_UP_AFTER ? undefined : { state: 'failed', error_name: TIMED_OUT };
}

/** One entry at a time: the batch has to wait for the slowest anyway, and so each poll is a single request. */
async function* follow(job: Import): Steps {
  for (const hash of await underWay(job)) {
    const poll = (): Steps<Outcome | undefined> => patiently(() => outcomeOf(job, hash));
    let outcome = yield* poll();
    for (; !outcome; outcome = yield* poll()) yield POLL_EVERY;
    await update(job, hash, { ...outcome, run_id: job.runId });
  }
}

/** Only entries that were made from here. One that Graph will not remove must not block every later import. */
async function* cleanUp(job: Import): Steps {
  const { db, log } = job.context;
  const left = db.selectFrom('hardware_hashes').select(['id', 'staged_id']).where('staged_id', 'is not', null);
  for (const hash of await left.where('state', '!=', 'sending').where(queuedFor(job.tenantId)).execute()) {
    try {
      yield* patiently(() => job.graph.request({ method: 'DELETE', path: pathOf(hash.staged_id), permission }));
    } catch (error) {
      if (isRejection(error)) log.warn(`Entry ${hash.staged_id} stays in Autopilot's staging area. ${error.message}`);
      else if (!isMissing(error)) throw error;
    }
    await update(job, hash, { staged_id: null });
  }
}

async function beginBatch({ context, tenantId, runId }: Import): Promise<void> {
  await transact(context, ({ db }) => {
    const waiting = db
      .selectFrom('hardware_hashes')
      .select('id')
      .where('state', '=', 'waiting')
      .where(queuedFor(tenantId));
    return db
      .updateTable('hardware_hashes')
      .set({ state: 'sending', run_id: runId })
      .where('id', 'in', waiting.where('staged_id', 'is', null).orderBy('id').limit(MAX_BATCH))
      .execute();
  });
}

export async function* importBatches(job: Import): Steps {
  for (;;) {
    yield* cleanUp(job);
    if ((await underWay(job)).length === 0) await beginBatch(job);
    const batch = await underWay(job);
    if (batch.length === 0) return;
    yield* stage(
      job,
      batch.map(({ id }) => id),
    );
    yield* follow(job);
  }
}
