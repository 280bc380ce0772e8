// Turns the keys of a bulk rotation into jobs, no faster than the rollout takes them. One replica at a time runs this.
import { sql } from 'kysely';
import { lockDevice } from '../fleet/devices.js';
import { readState } from '../fleet/state.js';
import { DAY, HOUR, MINUTE } from '../model/time.js';
import { type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { countOf } from '../store/page.js';
import { reachableVolumes } from '../vault/track.js';
import { activeJob, newJob } from './jobs.js';
import { MAX_TRIES, rotationGoal } from './rotation.js';

const LOOK_AGAIN = 20 * MINUTE;

const dueWishes = ({ db, clock }: Reader) =>
  db
    .selectFrom('bulk_rotations')
    .innerJoin('recovery_keys', 'recovery_keys.id', 'bulk_rotations.id')
    .innerJoin('devices', 'devices.id', 'recovery_keys.device_id')
    .select(['bulk_rotations.id', 'asked_by', 'tries', 'key_id', 'replaced_at'])
    .select(['devices.id as deviceId', 'reported_at', 'retired_at'])
    .where('due_at', '<=', clock());

type Wish = Awaited<ReturnType<ReturnType<typeof dueWishes>['execute']>>[number];

async function putOff({ db }: Transaction, wishes: Wish[], due_at: number | null, tried = 0): Promise<void> {
  if (wishes.length === 0) return;
  const changes = { due_at, tries: sql<number>`tries + ${tried}` };
  await db
    .updateTable('bulk_rotations')
    .set(changes)
    // One that was cancelled since it was read stays cancelled.
    .where('due_at', 'is not', null)
    .where(
      'id',
      'in',
      wishes.map(({ id }) => id),
    )
    .execute();
}

const isOver = ({ replaced_at, retired_at }: Wish): boolean => replaced_at !== null || retired_at !== null;

async function queueFor(tx: Transaction, deviceId: string): Promise<void> {
  await lockDevice(tx, deviceId);
  const wishes = (await dueWishes(tx).where('devices.id', '=', deviceId).execute()).filter((wish) => !isOver(wish));
  await putOff(tx, wishes, tx.clock() + LOOK_AGAIN);
  if (await activeJob(tx, deviceId)) return;
  const volumes = reachableVolumes((await readState(tx, deviceId))?.volumes ?? []);
  await putOff(
    tx,
    wishes.filter(({ tries }) => tries >= MAX_TRIES),
    null,
  );
  const ready = wishes.filter(({ key_id, tries }) => tries < MAX_TRIES && volumes.has(key_id));
  if (!ready[0]) return;
  await tx.db
    .insertInto('jobs')
    .values(newJob(deviceId, rotationGoal(ready, volumes), 'bulk', ready[0].asked_by, tx.clock()))
    .execute();
  await putOff(tx, ready, tx.clock() + DAY, 1);
}

export async function queueRotations(context: Context): Promise<void> {
  const { db, config } = context;
  const due = await dueWishes(context).orderBy('due_at').limit(500).execute();
  if (due.length === 0) return;
  const lately = context.clock() - HOUR;
  const isAway = (wish: Wish): boolean => !isOver(wish) && (wish.reported_at ?? 0) <= lately;
  const [over, away] = [due.filter(isOver), due.filter(isAway)];
  if (over.length + away.length > 0)
    await transact(context, async (tx) => {
      await putOff(tx, over, null);
      await putOff(tx, away, tx.clock() + LOOK_AGAIN);
    });
  // A short queue leaves every other device free for other jobs until its turn has come.
  const queued = db
    .selectFrom('jobs')
    .innerJoin('devices', 'devices.id', 'jobs.device_id')
    .where('state', '=', 'queued');
  const rotating = queued.where('goal', 'like', '{"kind":"rotate"%').where('reported_at', '>', lately);
  const room = config.rollout.maxDevices - (await countOf(rotating));
  const present = new Set(due.filter((wish) => !isOver(wish) && !isAway(wish)).map(({ deviceId }) => deviceId));
  for (const deviceId of [...present].slice(0, Math.max(0, room)))
    await transact(context, (tx) => queueFor(tx, deviceId));
}
