import { refuse } from '../access/authorize.js';
import type { Actor } from '../access/types.js';
import { requestApproval, usableApproval, useApproval } from '../approvals/approvals.js';
import type { ApprovalRequest, AwaitingApproval } from '../approvals/types.js';
import { type AuditEvent, writeAudit } from '../audit/write.js';
import { deviceById, lockDevice } from '../fleet/devices.js';
import { authorizeUnlessOwner } from '../fleet/ownership.js';
import type { Device } from '../fleet/types.js';
import { fetchEntraKey } from '../graph/entra-key.js';
import { Failure } from '../model/errors.js';
import { cleanText } from '../model/text.js';
import { HOUR, MINUTE } from '../model/time.js';
import { postNotice, tellAdmins, tellPeople } from '../outbox/notices.js';
import type { Policy } from '../settings/policy.js';
import { policyFor } from '../settings/resolve-policy.js';
import { advisoryLock, type Context, type Reader, type Transaction, transact } from '../store/context.js';
import { countOf } from '../store/page.js';
import { keyById } from './find.js';
import { type KeyRow, passwordOf, updateKey } from './keys.js';
import { type KeyView, type RevealedKey, type RevealTerms, revealReasons } from './types.js';

const ACTION = 'key.reveal';

interface Target {
  key: KeyView;
  device: Device | undefined;
  policy: Policy;
  event: AuditEvent;
  /** Null when policy asks for none. */
  approval: ApprovalRequest | null;
}

/** The CLI is the way in when Teams, and with it every approver, is out of reach. */
const breaksGlass = (actor: Actor): boolean => actor.origin === 'cli';

async function authorizedTarget(context: Context, actor: Actor, id: string): Promise<Target> {
  const key = await keyById(context, id);
  const device = key.deviceId === null ? undefined : await deviceById(context, key.deviceId);
  const { hostname, organization, location } = key;
  const subject = { id: key.deviceId, hostname, organization, location };
  const event = { action: ACTION, device: subject, keyId: key.keyId };
  await authorizeUnlessOwner(context, actor, 'reveal', event, device);
  const policy = policyFor(context.config, device ?? { hostname, organization, location });
  const { reveal } = policy.approvals;
  // Nothing says what kind of machine an imported key belongs to, so it is treated as a server's.
  const needed = reveal === 'always' || (reveal === 'servers' && device?.role !== 'workstation');
  const summary = `Reveal key ${key.keyId.slice(0, 8)} of ${hostname}`;
  const approval: ApprovalRequest = {
    subject: { kind: 'reveal', id },
    summary,
    places: [subject],
    device: subject,
    keyId: key.keyId,
  };
  return { key, device, policy, event, approval: needed ? approval : null };
}

export async function revealTerms(context: Context, actor: Actor, id: string): Promise<RevealTerms> {
  const { key, policy, approval } = await authorizedTarget(context, actor, id);
  const needsApproval = approval !== null && !(await usableApproval(context, actor, approval));
  return { key, ticketPattern: policy.keys.ticketPattern, needsApproval };
}

function faultOf(reason: string, note: string, pattern: string | null): string | undefined {
  if (!Object.hasOwn(revealReasons, reason)) return `Choose a reason: ${Object.keys(revealReasons).join(', ')}.`;
  return pattern && !new RegExp(pattern, 'i').test(note)
    ? `The note must name a ticket that matches ${pattern}.`
    : undefined;
}

async function isOverLimit({ db, clock, config }: Reader, actor: Actor): Promise<boolean> {
  const lastHour = db
    .selectFrom('audit')
    .where('action', '=', ACTION)
    .where('at', '>', clock() - HOUR);
  const reveals = await countOf(lastHour.where('actor_id', '=', actor.id).where('outcome', '=', 'ok'));
  return !breaksGlass(actor) && reveals >= config.access.revealsPerHour;
}

async function refuseOverLimit(context: Context, actor: Actor, { key, event }: Target): Promise<never> {
  const limit = context.config.access.revealsPerHour;
  const text = `${actor.name} asked for more than ${limit} recovery keys within an hour, and was refused.`;
  const id = `limit:${actor.id}:${Math.floor(context.clock() / HOUR)}`;
  await transact(context, (tx) => tellAdmins(tx, id, key, { title: 'Reveal limit reached', text }));
  const message = `You have reached the limit of ${limit} keys an hour. The admins have been told.`;
  return refuse(context, actor, event, new Failure('limited', message));
}

const rowsUnder = ({ db }: Reader, keyId: string): Promise<KeyRow[]> =>
  db.selectFrom('recovery_keys').selectAll().where('key_id', '=', keyId).execute();

async function readPassword(context: Context, actor: Actor, { key, event }: Target): Promise<string> {
  try {
    if (key.keysHeldIn === 'entra') return await fetchEntraKey(context.graph, key.keyId);
    const row = (await rowsUnder(context, key.keyId)).find(({ id }) => id === key.id);
    const password = row && passwordOf(context, row);
    if (password) return password;
    throw new Failure('conflict', 'This stored key does not open. Try another key of the device, or restore a backup.');
  } catch (error) {
    if (error instanceof Failure)
      await transact(context, (tx) => writeAudit(tx, actor, { ...event, outcome: 'failed', detail: error.message }));
    throw error;
  }
}

/** The clones of one image share a password, so each of them has it replaced. */
async function markRevealed(tx: Transaction, { key, policy }: Target, password: string): Promise<number | null> {
  const grace = policy.keys.rotateAfterMinutes;
  const due = grace === null ? null : tx.clock() + Math.round(grace * MINUTE);
  let rotateAt: number | null = null;
  for (const row of await rowsUnder(tx, key.keyId)) {
    if (row.id !== key.id && passwordOf(tx, row) !== password) continue;
    await updateKey(tx, row, {
      revealed_at: tx.clock(),
      rotate_at: row.replaced_at === null ? (row.rotate_at ?? due) : null,
    });
    if (row.id === key.id) rotateAt = row.rotate_at;
  }
  return rotateAt;
}

async function announce(tx: Transaction, actor: Actor, { key, device, policy, approval }: Target): Promise<void> {
  const id = `reveal:${key.id}:${actor.id}:${tx.clock()}`;
  const notice = {
    title: 'Recovery key revealed',
    text: `${actor.name} saw key ${key.keyId.slice(0, 8)} of ${key.hostname}.`,
  };
  if (policy.keys.tellChannel || (approval && breaksGlass(actor))) await postNotice(tx, id, key, notice);
  if (policy.keys.tellOwner && device?.owner) await tellPeople(tx, id, [device.owner], notice);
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
  const fault = faultOf(request.reason, note, target.policy.keys.ticketPattern);
  if (fault) await refuse(context, actor, target.event, new Failure('invalid', fault));
  if (await isOverLimit(context, actor)) await refuseOverLimit(context, actor, target);
  const needed = breaksGlass(actor) ? null : target.approval;
  const approval = needed && (await usableApproval(context, actor, needed));
  if (needed && !approval) return requestApproval(context, actor, { ...needed, reason });

  const password = await readPassword(context, actor, target);
  const revealed = await transact(context, async (tx) => {
    if (target.device) await lockDevice(tx, target.device.id);
    await advisoryLock(tx, 'audit');
    // Counted again in turn, so that simultaneous requests cannot pass the limit together.
    if (await isOverLimit(tx, actor)) return undefined;
    await writeAudit(tx, actor, { ...target.event, detail: approval ? await useApproval(tx, approval) : undefined });
    await announce(tx, actor, target);
    const rotateAt = await markRevealed(tx, target, password);
    return { key: target.key, password, rotateAt: target.device?.source === 'agent' ? rotateAt : null };
  });
  return revealed ?? refuseOverLimit(context, actor, target);
}
