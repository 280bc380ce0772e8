import type { ApprovalSubject, ApprovalView } from '../services/approvals/types.js';
import { intentOf } from '../services/model/intent.js';
import { execute, openDialog } from './actions.js';
import { reasonInWords } from './audit.js';
import { type Card, card, type Element, fact, headline, type Moment, SMALL, type Tone, text } from './elements.js';
import { timeOf } from './words.js';

const STATES: Record<ApprovalView['state'], [Tone, string]> = {
  pending: ['warning', 'Approval needed'],
  approved: ['good', 'Approved'],
  denied: ['attention', 'Denied'],
  used: ['default', 'Approved and used'],
  expired: ['default', 'Expired'],
};

const RAISE = 'Raise the limit';

/** Opens the dialog that the requester came from. It does nothing more for anyone else than their role allows. */
function continueButton(subject: ApprovalSubject): Element {
  if (subject.kind === 'reveal') return openDialog('Continue', 'key.open', { id: subject.id });
  if (subject.kind === 'bulk') return openDialog('Continue', 'bulk.open', { id: subject.groupId });
  if (subject.kind === 'rotation') return execute('Continue', 'rotation.open', { id: subject.listId });
  if (subject.kind === 'limit') return execute(RAISE, 'limit.raise', { ...subject });
  const { deviceId: id, goal } = subject;
  return goal.kind === 'clean-up'
    ? openDialog('Continue', 'cleanup.open', { id, volumeId: goal.volumeId })
    : openDialog('Continue', 'job.open', { id, intent: intentOf(goal) });
}

export function approvalCard(
  { id, request, requester, approver, state, expiresAt }: ApprovalView,
  moment: Moment,
): Card {
  const [tone, label] = STATES[state];
  const decide = (title: string, decision: string): Element | false =>
    state === 'pending' && execute(title, 'approval.decide', { id, decision });
  return card(
    `${label}: ${request.summary}`,
    [
      headline(tone, label, request.summary),
      fact('Asked by', requester),
      request.reason && fact('Reason', reasonInWords(request.reason)),
      approver && fact(state === 'denied' ? 'Denied by' : 'Approved by', approver),
      (state === 'pending' || state === 'approved') && fact('Expires', timeOf(expiresAt, moment)),
      state === 'pending' &&
        text([`Someone other than ${requester} has to decide. Nothing happens until then.`, SMALL]),
      state === 'approved' &&
        text([
          `${requester} can now choose ${request.subject.kind === 'limit' ? `"${RAISE}"` : 'Continue'}, and use this approval once.`,
          SMALL,
        ]),
    ],
    [decide('Approve', 'approved'), decide('Deny', 'denied'), state === 'approved' && continueButton(request.subject)],
  );
}
