// Firmware that cannot take new Secure Boot certificates fails alike on every device of its model and BIOS version.
// So in bulk one device of each such group goes first, and a recovery boot stops the rest of the group.
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely';
import { SYSTEM } from '../access/actors.js';
import { writeAudit } from '../audit/write.js';
import { isProtected, systemVolume } from '../bitlocker/drives.js';
import { deviceById } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import type { Device, DeviceState } from '../fleet/types.js';
import type { Goal } from '../model/step.js';
import { plural } from '../model/text.js';
import { DAY, HOUR } from '../model/time.js';
import { tellAdmins } from '../outbox/notices.js';
import { type Context, type Transaction, transact } from '../store/context.js';
import type { Tables } from '../store/tables.js';

const KIND = 'secure-boot-certificates';
/** Matches the stored goal of every job that needs a pilot. */
export const PILOTED = `{"kind":"${KIND}"%`;
const RAN_UPDATE = '%"update-secure-boot"%';
const HALTED = 'Halted for';
const SUSPENDED = '%"suspend-protection"%';
/** As long as a job can stay queued. */
const MEMORY = 14 * DAY;

const tookStep = (eb: ExpressionBuilder<Tables, 'jobs'>, pattern: string): Expression<SqlBool> =>
  eb.or([eb('attempts', 'like', pattern), eb(eb.fn.coalesce('step', eb.val('')), 'like', pattern)]);

/** A drive without protection never asks for recovery, so it proves nothing for those that have it. */
function groupOf(state: DeviceState | undefined): string {
  const { model, biosVersion } = state?.device ?? {};
  const system = systemVolume(state?.volumes ?? [])?.bitLocker;
  const protection = system && isProtected(system) ? '' : ', without BitLocker';
  return `${model ?? 'Unknown model'}, BIOS ${biosVersion ?? 'unknown'}${protection}`;
}

/** Writes its group into each queued job's goal, so that a device's state is read once and not at every turn. */
async function assignGroups(context: Context): Promise<void> {
  const fresh = context.db.selectFrom('jobs').select(['id', 'device_id']).where('state', '=', 'queued');
  const jobs = await fresh
    .where('goal', '=', JSON.stringify({ kind: KIND }))
    .limit(200)
    .execute();
  if (jobs.length === 0) return;
  await transact(context, async (tx) => {
    for (const { id, device_id } of jobs) {
      const goal: Goal = { kind: KIND, group: groupOf(await readState(tx, device_id)) };
      await tx.db
        .updateTable('jobs')
        .set({ goal: JSON.stringify(goal) })
        .where('id', '=', id)
        .execute();
    }
  });
}

async function haltGroup(tx: Transaction, device: Device, goal: string, cause: string): Promise<void> {
  const { group } = JSON.parse(goal);
  if (!group) return;
  const note = `${HALTED} ${group}: ${device.hostname} ${cause}.`;
  const halted = await tx.db
    .updateTable('jobs')
    .set({ state: 'cancelled', note, finished_at: tx.clock(), step: null })
    .where('goal', '=', goal)
    .where('state', 'in', ['queued', 'running'])
    // A job that has begun the update, or suspended protection for it, has to see it through.
    .where((eb) => eb.not(eb.or([tookStep(eb, RAN_UPDATE), tookStep(eb, SUSPENDED)])))
    .returning('id')
    .execute();
  if (halted.length === 0) return;
  const text = `${note} The update was cancelled on ${plural(halted.length, 'device')}. Update their firmware before you try again.`;
  await writeAudit(tx, SYSTEM, { action: 'rollout.halt', device, detail: text });
  await tellAdmins(tx, `halt:${halted[0]?.id}`, device, {
    title: 'Secure Boot updates are halted for one model',
    text,
  });
}

/** Why earlier updates of these devices were halted, as far as their jobs are still kept. */
export async function earlierHalts({ db }: Context, deviceIds: string[]): Promise<string[]> {
  const halted = db.selectFrom('jobs').select('note').distinct().where('note', 'like', `${HALTED} %`);
  const jobs = await halted
    .where('device_id', 'in', ['', ...deviceIds])
    .orderBy('note')
    .limit(3)
    .execute();
  return jobs.flatMap(({ note }) => note ?? []);
}

/** For a device that has just started through recovery, during its update or in the days after it. */
export async function haltAfterRecovery(tx: Transaction, device: Device): Promise<void> {
  const own = tx.db.selectFrom('jobs').select('goal').where('device_id', '=', device.id).where('goal', 'like', PILOTED);
  const begun = own.where((eb) => tookStep(eb, RAN_UPDATE));
  for (const { goal } of await begun.where('expires_at', '>', tx.clock() - MEMORY).execute())
    await haltGroup(tx, device, goal, 'started through recovery after its update');
}

/** The IDs of queued jobs with this goal that may start now: a pilot for each group, and those whose pilot succeeded. */
export async function releasedJobs(context: Context, limit: number): Promise<string[]> {
  await assignGroups(context);
  const { db, clock } = context;
  const grouped = db.selectFrom('jobs').where('goal', 'like', `${PILOTED}"group"%`);
  const waiting = await grouped
    .innerJoin('devices', 'devices.id', 'jobs.device_id')
    .select(['jobs.id', 'goal', 'jobs.created_at'])
    .where('state', '=', 'queued')
    .where('reported_at', '>', clock() - HOUR)
    .orderBy('jobs.created_at')
    .execute();
  if (waiting.length === 0) return [];
  const busy = new Set((await grouped.select('goal').where('state', '=', 'running').execute()).map(({ goal }) => goal));
  const ended = await grouped
    .innerJoin('devices', 'devices.id', 'jobs.device_id')
    .select(['goal', 'state', 'device_id', 'finished_at', 'reported_at'])
    .where('state', 'in', ['done', 'expired'])
    .where('attempts', 'like', RAN_UPDATE)
    .where('finished_at', '>', clock() - MEMORY)
    .orderBy('finished_at')
    .execute();
  // A device that went on reporting while its job expired was only never restarted, which says nothing of its group.
  const telling = ended.filter(
    ({ state, finished_at, reported_at }) => state === 'done' || (reported_at ?? 0) < (finished_at ?? 0) - DAY,
  );
  const latest = new Map(telling.map((job) => [job.goal, job]));
  const released: string[] = [];
  for (const { id, goal, created_at } of waiting) {
    const pilot = latest.get(goal);
    const outcome = pilot && (pilot.finished_at ?? 0) >= created_at ? pilot.state : undefined;
    if (pilot && outcome === 'expired') {
      // A device that waits at the recovery screen cannot report it.
      await transact(context, async (tx) =>
        haltGroup(tx, await deviceById(tx, pilot.device_id), goal, 'did not come back from its update'),
      );
      return [];
    }
    if (outcome === 'done' || !busy.has(goal)) released.push(id);
    busy.add(goal);
    if (released.length >= limit) break;
  }
  return released;
}
