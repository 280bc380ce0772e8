import type { AuditEvent } from '../audit/write.js';
import type { Goal } from '../model/step.js';
import type { Place } from '../settings/resolve-policy.js';
import type { Row } from '../store/tables.js';

export interface LimitRequest {
  /** Object IDs or addresses. */
  people: string[];
  perHour: number;
  hours: number;
}

export type ApprovalSubject =
  | { kind: 'reveal'; id: string }
  | { kind: 'job'; deviceId: string; goal: Goal }
  | { kind: 'bulk'; groupId: string }
  | { kind: 'rotation'; listId: string }
  | ({ kind: 'limit' } & LimitRequest);

export interface ApprovalRequest extends Pick<AuditEvent, 'device' | 'keyId' | 'reason'> {
  subject: ApprovalSubject;
  summary: string;
  /** An approver's role must cover all of them. */
  places: Place[];
  /** A bulk approval covers the alerts that were counted in it, and none that joined later. */
  alertIds?: string[];
}

export interface ApprovalView {
  id: string;
  request: ApprovalRequest;
  requester: string;
  approver: string | null;
  state: Row<'approvals'>['state'];
  expiresAt: number;
}

export interface AwaitingApproval {
  awaiting: ApprovalView;
}
