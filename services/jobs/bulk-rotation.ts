// Rotating the keys of many devices. The wish is kept for each key, so it reaches a device that is busy or away for months.
import { type SelectQueryBuilder, sql } from 'kysely';
import { authorize } from '../access/authorize.js';
import { withinScope } from '../access/scope.js';
import type { Actor, Scope } from '../access/types.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { ApprovalRequest, AwaitingApproval } from '../approvals/types.js';
import { writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { plural } from '../model/text.js';
import { DAY } from '../model/time.js';
import { policyFor } from '../settings/resolve-policy.js';
import { type Context, type Reader, transact } from '../store/context.js';
import { countOf } from '../store/page.js';
import type { Tables } from '../store/tables.js';
import type { RotationPreview, RotationProgress } from './types.js';

const ACTION = 'key.rotate-bulk';
const BATCH = 2000;
/** A rotation that has ended is shown for this long. */
const SHOWN_FOR = 35 * DAY;

/** The devices of a query. */
export interface DeviceSelection {
  id: string;
  /** Its filters, in words. */
  about: string;
  devices(scope: Scope): SelectQueryBuilder<Tables, 'devices', object>;
}

const currentKeys = (selection: DeviceSelection, scope: Scope) =>
  selection
    .devices(scope)
    .innerJoin('recovery_keys', 'recovery_keys.device_id', 'devices.id')
    .where('replaced_at', 'is', null);

const rotatable = (selection: DeviceSelection, scope: Scope) =>
  currentKeys(selection, scope).where('devices.source', '=', 'agent').where('revoked_at', 'is', null);

async function planOf(
  context: Context,
  actor: Actor,
  selection: DeviceSelection,
): Promise<{ scope: Scope; preview: RotationPreview; needed: ApprovalRequest | null }> {
  const scope = await authorize(context, actor, 'fix', { action: ACTION });
  const places = await rotatable(selection, scope)
    .select(['devices.organization', 'devices.location', sql<number>`count(distinct devices.id)`.as('devices')])
    .select((eb) => eb.fn.countAll<number>().as('keys'))
    .groupBy(['devices.organization', 'devices.location'])
    .execute();
  const total = (column: 'devices' | 'keys'): number => places.reduce((sum, place) => sum + place[column], 0);
  const [devices, keys] = [total('devices'), total('keys')];
  const leftOut = (await countOf(currentKeys(selection, scope))) - keys;
  if (keys === 0)
    throw new Failure(
      'not-found',
      `No key can be rotated: none of these devices (${selection.about}) has a key and an agent that may report.`,
    );
  const demandsApproval = places.some((place) => policyFor(context.config, place).approvals.bulk);
  const needed: ApprovalRequest = {
    subject: { kind: 'rotation', listId: selection.id },
    summary: `Rotate ${plural(keys, 'recovery key')} on ${plural(devices, 'device')}: ${selection.about}`,
    places: places.map(({ organization, location }) => ({ organization, location })),
  };
  const preview = {
    about: selection.about,
    devices,
    keys,
    leftOut,
    atOnce: context.config.rollout.maxDevices,
    needsApproval: false,
  };
  // Whoever can run the CLI can read the master key, and may have no Teams to get an approval in.
  return { scope, preview, needed: demandsApproval && actor.origin !== 'cli' ? needed : null };
}

export async function previewRotation(
  context: Context,
  actor: Actor,
  selection: DeviceSelection,
): Promise<RotationPreview> {
  const { preview, needed } = await planOf(context, actor, selection);
  return { ...preview, needsApproval: needed !== null && !(await usableApproval(context, actor, needed)) };
}

export async function startRotation(
  context: Context,
  actor: Actor,
  selection: DeviceSelection,
): Promise<RotationPreview | AwaitingApproval> {
  const { scope, preview, needed } = await planOf(context, actor, selection);
  const approval = needed && (await usableApproval(context, actor, needed));
  if (needed && !approval) return requestApproval(context, actor, needed);
  await transact(context, async (tx) => {
    const what = `${plural(preview.keys, 'key')} on ${plural(preview.devices, 'device')}: ${selection.about}`;
    const detail = [what, approval && (await useApproval(tx, approval))].filter(Boolean).join('; ');
    await writeAudit(tx, actor, { action: ACTION, detail });
  });
  // All are read first, since a key that replaces one of them must not be taken for one that is still to go.
  const keys = await rotatable(selection, scope).select('recovery_keys.id').execute();
  const wish = { asked_at: context.clock(), asked_by: actor.name, due_at: 0, tries: 0 };
  for (let first = 0; first < keys.length; first += BATCH) {
    const rows = keys.slice(first, first + BATCH).map(({ id }) => ({ id, ...wish }));
    await transact(context, ({ db }) =>
      db
        .insertInto('bulk_rotations')
        .values(rows)
        .onConflict((conflict) => conflict.column('id').doUpdateSet(wish))
        .execute(),
    );
  }
  return preview;
}

const wishesWithin = ({ db }: Reader, scope: Scope) =>
  db
    .selectFrom('bulk_rotations')
    .innerJoin('recovery_keys', 'recovery_keys.id', 'bulk_rotations.id')
    .innerJoin('devices', 'devices.id', 'recovery_keys.device_id')
    .where(withinScope(scope, 'devices'));

/** A job goes on after its rotation is cancelled. */
const HAS_JOB = `exists (select 1 from jobs where jobs.device_id = devices.id and jobs.finished_at is null
  and jobs.goal like '{"kind":"rotate"%' || recovery_keys.key_id || '%')`;
const IS_PENDING = `(due_at is not null or ${HAS_JOB})`;

/** Newest first. A key counts as replaced only once a report has shown its drive without it. */
export async function rotationProgress(context: Context, actor: Actor): Promise<RotationProgress[]> {
  const scope = await authorize(context, actor, 'view', { action: 'key.rotation-progress' });
  const among = (test: string) => sql<number>`count(case when ${sql.raw(test)} then 1 end)`;
  const all = await wishesWithin(context, scope)
    .select(['asked_at as askedAt', 'asked_by as askedBy', sql<number>`count(*)`.as('keys')])
    .select(among('replaced_at is not null').as('replaced'))
    .select(among(`replaced_at is null and ${IS_PENDING}`).as('waiting'))
    .select(among(`replaced_at is null and not ${IS_PENDING}`).as('stopped'))
    .groupBy(['asked_at', 'asked_by'])
    .orderBy('asked_at', 'desc')
    .execute();
  return all.filter(({ waiting, askedAt }) => waiting > 0 || askedAt > context.clock() - SHOWN_FOR);
}

/** Says how many keys now stay, and how many are still replaced because they have a job. */
export async function cancelRotation(context: Context, actor: Actor): Promise<string> {
  const action = 'key.rotate-cancel';
  const scope = await authorize(context, actor, 'fix', { action });
  return transact(context, async (tx) => {
    const waiting = wishesWithin(tx, scope).select('bulk_rotations.id').where('replaced_at', 'is', null);
    const withJob = waiting.where(sql.raw<boolean>(HAS_JOB));
    const [underWay, spared] = [await countOf(withJob), await countOf(withJob.where('due_at', 'is not', null))];
    const open = tx.db.updateTable('bulk_rotations').set({ due_at: null }).where('due_at', 'is not', null);
    const keys = Number((await open.where('id', 'in', waiting).executeTakeFirst()).numUpdatedRows) - spared;
    await writeAudit(tx, actor, { action, detail: plural(keys, 'key') });
    const cancelled = keys > 0 ? `The rotation of ${plural(keys, 'key')} is cancelled.` : 'No key was left to cancel.';
    return underWay > 0
      ? `${cancelled} Jobs for ${plural(underWay, 'key')} are already queued or running, and go on.`
      : cancelled;
  });
}
