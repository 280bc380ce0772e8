// Finding stored alerts.

import type { SelectQueryBuilder } from 'kysely';
import { withinScope } from '../access/scope.js';
import type { Scope } from '../access/types.js';
import { Failure } from '../model/errors.js';
import type { Reader } from '../store/context.js';
import type { Tables } from '../store/tables.js';
import type { Alert, AlertView, PlacedAlert } from './types.js';

export type AlertQuery = SelectQueryBuilder<Tables, 'alerts' | 'devices', PlacedAlert>;

export const alertById = ({ db }: Reader, id: string): Promise<Alert> =>
  db
    .selectFrom('alerts')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirstOrThrow(() => new Failure('not-found', 'That alert is no longer kept.'));

export const alertsWithin = ({ db }: Reader, scope: Scope): AlertQuery =>
  db
    .selectFrom('alerts')
    .innerJoin('devices', 'devices.id', 'alerts.device_id')
    .selectAll('alerts')
    .select(['hostname', 'organization', 'location', 'source', 'former_names'])
    .where(withinScope(scope, 'devices'));

export const groupMembers = (context: Reader, scope: Scope, groupId: string): AlertQuery =>
  alertsWithin(context, scope).where(
    'alerts.id',
    'in',
    context.db.selectFrom('alert_posts').select('alert_id').where('post_id', '=', groupId),
  );

export const alertViewOf = (alert: Alert): AlertView => ({
  id: alert.id,
  deviceId: alert.device_id,
  kind: alert.kind,
  subject: alert.subject,
  cause: alert.cause,
  severity: alert.severity,
  summary: alert.summary,
  openedAt: alert.opened_at,
  resolvedAt: alert.resolved_at,
  resolution: alert.resolution,
  acknowledgedBy: alert.acknowledged_by,
  assignee: alert.assignee,
  note: alert.note === null ? null : { text: alert.note, by: alert.note_by ?? '' },
  snoozedBy: alert.snoozed_by,
  snoozedUntil: alert.snoozed_until,
});
