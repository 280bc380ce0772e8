// Two-person approval: for one requester, one target and one use.

import { randomUUID } from 'node:crypto';
import { rolesOf } from '../access/actors.js';
import { authorize, refuse } from '../access/authorize.js';
import { anyOf, areasOf, covers, EVERYWHERE, inScope } from '../access/scope.js';
import type { Actor, Permission, Person } from '../access/types.js';
import { type AuditEvent, writeAudit } from '../audit/write.js';
import { Failure } from '../model/errors.js';
import { MINUTE } from '../model/time.js';
import { chatsOrUnopened, holdersOf } from '../outbox/notices.js';
import { enqueue, PRIORITY, refreshPosts } from '../outbox/outbox.js';
import { channelsFor, readChannels } from '../outbox/subscriptions.js';
import { policyFor } from '../settings/resolve-policy.js';
import { advisoryLock, type Context, type Reader, type Transaction, transact } from '../store/context.js';
import type { Row } from '../store/tables.js';
import type { ApprovalRequest, ApprovalView, AwaitingApproval } from './types.js';

type Approval = Row<'approvals'>;

/** No organization has this name, so only the top level of the policy applies to it. */
const NO_PLACE = { organization: '', location: '' };

/** An approver needs the right to do the thing themselves. For a higher limit, that is to reveal keys everywhere. */
const permissionFor = ({ subject }: ApprovalRequest): Permission =>
  subject.kind === 'reveal' || subject.kind === 'limit' ? 'reveal' : 'fix';

function mayApprove(holder: Pick<Actor, 'roles'>, request: ApprovalRequest): boolean {
  const areas = areasOf(holder, permissionFor(request));
  if (request.subject.kind === 'limit') return covers(areas, EVERYWHERE);
  return request.places.every((place) => inScope(anyOf(areas), place));
}

/** A group may have other members than the requester. */
function hasApprover({ config }: Reader, requester: Actor, request: ApprovalRequest): boolean {
  const { grants } = config.access;
  const holders = new Set(
    grants.flatMap(({ users, groups }) => [...users, ...groups]).filter((id) => id !== requester.id),
  );
  return [...holders].some((id) => {
    const held = grants.filter(({ users, groups }) => users.includes(id) || groups.includes(id));
    return mayApprove({ roles: held.map((grant) => ({ ...grant, group: null })) }, request);
  });
}

const personOf = ({ id, name, addresses, guest }: Actor): string => JSON.stringify({ id, name, addresses, guest });

const eventOf = (action: string, { device, keyId, reason, summary }: ApprovalRequest): AuditEvent => ({
  action,
  device,
  keyId,
  reason,
  detail: summary,
});

function viewOf(row: Approval, now: number): ApprovalView {
  const lapsed = row.expires_at <= now && (row.state === 'pending' || row.state === 'approved');
  return {
    id: row.id,
    request: JSON.parse(row.request),
    requester: JSON.parse(row.requester).name,
    approver: row.approver && JSON.parse(row.approver).name,
    state: lapsed ? 'expired' : row.state,
    expiresAt: row.expires_at,
  };
}

const rowById = ({ db }: Reader, id: string): Promise<Approval> =>
  db
    .selectFrom('approvals')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirstOrThrow(() => new Failure('not-found', 'That request is not known.'));

export const approvalView = async (context: Reader, id: string): Promise<ApprovalView> =>
  viewOf(await rowById(context, id), context.clock());

const inState = (
  { db, clock }: Reader,
  actor: Actor,
  request: ApprovalRequest,
  state: Approval['state'],
): Promise<Approval[]> =>
  db
    .selectFrom('approvals')
    .selectAll()
    .where('requester_id', '=', actor.id)
    .where('target', '=', JSON.stringify(request.subject))
    .where('state', '=', state)
    .where('expires_at', '>', clock())
    .execute();

/** Moves an approval on, unless someone else just did or it has expired. */
async function advance(tx: Transaction, id: string, from: Approval['state'], to: Partial<Approval>): Promise<void> {
  const open = tx.db.updateTable('approvals').set(to).where('id', '=', id).where('state', '=', from);
  const { numUpdatedRows } = await open.where('expires_at', '>', tx.clock()).executeTakeFirst();
  if (!numUpdatedRows) throw new Failure('conflict', `That request is already ${(await approvalView(tx, id)).state}.`);
  await refreshPosts(tx, 'approval', id);
}

/** An approval of this very request, whose approver still has the right to give it. */
export async function usableApproval(
  context: Context,
  actor: Actor,
  request: ApprovalRequest,
): Promise<ApprovalView | undefined> {
  for (const row of await inState(context, actor, request, 'approved')) {
    const approver: Person = JSON.parse(row.approver ?? '');
    if (mayApprove(await rolesOf(context, approver), request)) return viewOf(row, context.clock());
  }
  return undefined;
}

/** Spends it in the action's own transaction, and gives the words for the action's audit entry. */
export async function useApproval(tx: Transaction, approval: ApprovalView): Promise<string> {
  await advance(tx, approval.id, 'approved', { state: 'used' });
  return `approved by ${approval.approver}`;
}

/** Asking again while a request is pending gives that request, and posts nothing. */
export function requestApproval(context: Context, actor: Actor, request: ApprovalRequest): Promise<AwaitingApproval> {
  return transact(context, async (tx) => {
    await advisoryLock(tx, 'audit');
    const [pending] = await inState(tx, actor, request, 'pending');
    if (pending) return { awaiting: viewOf(pending, tx.clock()) };
    const { places } = request;
    if (places.length !== 1 && !hasApprover(tx, actor, request)) {
      const named = places.slice(0, 10).map(({ organization, location }) => `${organization}/${location}`);
      throw new Failure(
        'conflict',
        `This needs an approver whose role covers ${named.join(' and ') || 'every organization'}, and nobody else has one. Ask an admin.`,
      );
    }
    const policies =
      places.length > 0 ? places.map((place) => policyFor(tx.config, place)) : [policyFor(tx.config, NO_PLACE)];
    const minutes = Math.min(...policies.map(({ approvals }) => approvals.expireAfterMinutes));
    const row: Approval = {
      id: randomUUID(),
      request: JSON.stringify(request),
      target: JSON.stringify(request.subject),
      requester_id: actor.id,
      requester: personOf(actor),
      approver: null,
      state: 'pending',
      created_at: tx.clock(),
      expires_at: tx.clock() + Math.round(minutes * MINUTE),
    };
    await tx.db.insertInto('approvals').values(row).execute();
    await writeAudit(tx, actor, eventOf('approval.request', request));
    const channels = channelsFor(await readChannels(tx), 'approval', request.places).map(({ id }) => id);
    const approvers = holdersOf(tx.config, permissionFor(request), request.places).filter((id) => id !== actor.id);
    const own = actor.conversation ? [actor.conversation.id] : [];
    for (const conversation of new Set([...channels, ...(await chatsOrUnopened(tx, approvers)), ...own])) {
      await enqueue(tx, { conversation, kind: 'approval', ref: row.id, priority: PRIORITY.critical });
    }
    return { awaiting: viewOf(row, tx.clock()) };
  });
}

export async function decideApproval(
  context: Context,
  actor: Actor,
  id: string,
  state: 'approved' | 'denied',
): Promise<void> {
  const row = await rowById(context, id);
  const request: ApprovalRequest = JSON.parse(row.request);
  const event = eventOf(state === 'approved' ? 'approval.grant' : 'approval.deny', request);
  const deny = (message: string): Promise<never> => refuse(context, actor, event, new Failure('denied', message));
  const own = row.requester_id === actor.id;
  if (own && state === 'approved') await deny('You are not allowed to approve your own request. A second person must.');
  if (!own) await authorize(context, actor, permissionFor(request), event);
  if (!own && !mayApprove(actor, request))
    await deny('You are not allowed to do that: your role does not cover every device in it.');
  await transact(context, async (tx) => {
    await advance(tx, id, 'pending', { state, approver: personOf(actor) });
    await writeAudit(tx, actor, { ...event, detail: `${request.summary}, for ${JSON.parse(row.requester).name}` });
  });
}

/** Ends the open approvals that expire by then, and gives their number. */
export async function endApprovals(tx: Transaction, by: number): Promise<number> {
  const open = tx.db.updateTable('approvals').set({ state: 'expired' }).where('state', 'in', ['pending', 'approved']);
  const ended = await open.where('expires_at', '<=', by).returning('id').execute();
  for (const { id } of ended) await refreshPosts(tx, 'approval', id);
  return ended.length;
}

export const expireApprovals = (context: Context): Promise<number> =>
  transact(context, (tx) => endApprovals(tx, tx.clock()));
