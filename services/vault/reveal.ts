import { refuse } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { AwaitingApproval } from '../approvals/types.js';
import { writeAudit } from '../audit/write.js';
import { hasAgent, lockDevice } from '../fleet/devices.js';
import { fetchEntraKey } from '../graph/entra-key.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { HOUR } from '../model/time.js';
import { postNotice, tellAdmins, tellChannelsOfOne, tellPeople } from '../outbox/notices.js';
import { advisoryLock, type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { perTenant, readMeta } from '../store/meta.js';
import { countOf } from '../store/page.js';
import { countOtherMachines, gracePeriodOf } from './homes.js';
import { passwordOf, secretIdOf, updateKey } from './keys.js';
import { limitOf } from './reveal-limit.js';
import { authorizedTarget, confirmOwner, REVEAL, type Target } from './reveal-rules.js';
import { holdsSecret, recordReveal } from './reveals.js';
import { graphHolding, intuneRecordOf } from './tenant.js';
import { type RevealedKey, type RevealTerms, revealReasons } from './types.js';

/** The CLI is the way in when Teams, and with it every approver, is out of reach. */
const breaksGlass = (actor: Actor): boolean => actor.origin === 'cli';

export async function revealTerms(context: Context, actor: Actor, id: string): Promise<RevealTerms> {
  const { key, homes, ticketPatterns, approval } = await authorizedTarget(context, actor, id);
  const needsApproval = approval !== null && !(await usableApproval(context, actor, approval));
  const otherHomes = countOtherMachines(homes, key);
  return { key, ticketPattern: ticketPatterns[0] ?? null, needsApproval, otherHomes };
}

function faultOf(reason: string, note: string, patterns: string[]): string | undefined {
  if (!Object.hasOwn(revealReasons, reason)) return `Choose a reason: ${Object.keys(revealReasons).join(', ')}.`;
  const unmet = patterns.find((pattern) => !new RegExp(pattern, 'i').test(note));
  return unmet && `The note must name a ticket that matches ${unmet}.`;
}

async function isOverLimit(context: Reader, actor: Actor): Promise<boolean> {
  const { db, clock } = context;
  const lastHour = db
    .selectFrom('audit')
    .where('action', '=', REVEAL)
    .where('at', '>', clock() - HOUR)
    .where('at', '<', clock() + HOUR);
  const reveals = await countOf(lastHour.where('actor_id', '=', actor.id).where('outcome', '=', 'ok'));
  return !breaksGlass(actor) && reveals >= (await limitOf(context, actor)).perHour;
}

async function refuseOverLimit(context: Context, actor: Actor, { key, event }: Target): Promise<never> {
  const limit = (await limitOf(context, actor)).perHour;
  const text = `${actor.name} asked for more than ${limit} recovery keys within an hour, and was refused. If many devices are locked out, say "raise reveal limit".`;
  const id = `limit:${actor.id}:${Math.floor(context.clock() / HOUR)}`;
  await transact(context, (tx) => tellAdmins(tx, id, key, { title: 'Reveal limit reached', text }));
  const message = `You have reached the limit of ${limit} keys an hour. The admins have been told, and can raise it.`;
  return refuse(context, actor, event, new Failure('limited', message));
}

async function readPassword(context: Context, actor: Actor, { key, row, homes, event }: Target): Promise<string> {
  try {
    if (key.keysHeldIn === 'entra')
      return await fetchEntraKey(await graphHolding(context, row, homes[0]?.device), key.keyId);
    const password = passwordOf(context, row);
    if (password) return password;
    throw new Failure('conflict', 'This stored key does not open. Try another key of the device, or restore a backup.');
  } catch (error) {
    if (error instanceof Failure)
      await transact(context, (tx) => writeAudit(tx, actor, { ...event, outcome: 'failed', detail: error.message }));
    throw error;
  }
}

/** Every device that has the password replaces it. Gives when that is due on this key's own device. */
async function markRevealed(tx: Transaction, { row, homes }: Target, password: string): Promise<number | null> {
  const reveal = { key_id: row.key_id, secret_id: secretIdOf(tx, password), revealed_at: tx.clock() };
  await updateKey(tx, row, { secret_id: reveal.secret_id });
  await recordReveal(tx, reveal);
  const grace = gracePeriodOf(homes);
  if (grace === null) return null;
  const due = reveal.revealed_at + grace;
  const onDrive = tx.db.updateTable('recovery_keys').where(holdsSecret(reveal)).where('replaced_at', 'is', null);
  const rows = await onDrive
    .set((eb) => ({ rotation_from: reveal.revealed_at, rotate_at: eb.fn.coalesce('rotate_at', eb.val(due)) }))
    .where('device_id', 'is not', null)
    .returning(['id', 'rotate_at'])
    .execute();
  return rows.find(({ id }) => id === row.id)?.rotate_at ?? null;
}

/** Each home hears of it under its own name for the machine. */
async function announce(tx: Transaction, actor: Actor, { key, homes, approval }: Target): Promise<void> {
  const id = `reveal:${key.id}:${actor.id}:${tx.clock()}`;
  const policies = homes.flatMap((home) => home.policies);
  const tellChannel = policies.some(({ keys }) => keys.tellChannel) || (approval && breaksGlass(actor));
  const tellOwner = policies.some(({ keys }) => keys.tellOwner);
  const { isRaised } = await limitOf(tx, actor);
  for (const home of homes) {
    const text = `${actor.name} saw key ${key.keyId.slice(0, 8)} of ${home.hostname}.`;
    const notice = { title: 'Recovery key revealed', text };
    const list = { title: 'More recovery keys were revealed', text: 'The limit is raised, so these share a notice.' };
    if (tellChannel && isRaised) await tellChannelsOfOne(tx, home, { kind: 'reveal', notice, list, line: text });
    else if (tellChannel) await postNotice(tx, id, home, notice);
    if (tellOwner && home.device?.owner) await tellPeople(tx, id, [home.device.owner], notice);
  }
}

/** Who will replace the key on its own device. */
async function rotatorOf(context: Context, { homes: [own] }: Target): Promise<RevealedKey['rotatedBy']> {
  const device = own?.device;
  if (device && hasAgent(device)) return 'agent';
  const record = device?.source === 'intune' && (await intuneRecordOf(context, device));
  if (!record) return null;
  const refused = await readMeta(context.db, perTenant('intune-rotation-refused', record.tenantId));
  return refused ? 'intune-refused' : 'intune';
}

/** The only way a password leaves the vault. Its audit entry has committed before this returns. */
export async function revealKey(
  context: Context,
  actor: Actor,
  request: { id: string; reason: string; note: string },
): Promise<RevealedKey | AwaitingApproval> {
  const target = await authorizedTarget(context, actor, request.id);
  const note = cleanText(request.note, 300);
  const reason = [request.reason, note].filter(Boolean).join(': ');
  target.event.reason = reason;
  const fault = faultOf(request.reason, note, target.ticketPatterns);
  if (fault) await refuse(context, actor, target.event, new Failure('invalid', fault));
  if (await isOverLimit(context, actor)) await refuseOverLimit(context, actor, target);
  await confirmOwner(context, actor, target);
  const needed = breaksGlass(actor) ? null : target.approval;
  const approval = needed && (await usableApproval(context, actor, needed));
  if (needed && !approval) return requestApproval(context, actor, { ...needed, reason });

  const password = await readPassword(context, actor, target);
  const rotatedBy = await rotatorOf(context, target);
  const revealed = await transact(context, async (tx) => {
    if (target.row.device_id) await lockDevice(tx, target.row.device_id);
    await advisoryLock(tx, 'audit');
    // Counted again in turn, so that simultaneous requests cannot pass the limit together.
    if (await isOverLimit(tx, actor)) return undefined;
    await writeAudit(tx, actor, { ...target.event, detail: approval ? await useApproval(tx, approval) : undefined });
    await announce(tx, actor, target);
    const rotateAt = await markRevealed(tx, target, password);
    return { key: target.key, password, rotatedBy, rotateAt: rotatedBy && rotateAt };
  });
  return revealed ?? refuseOverLimit(context, actor, target);
}
